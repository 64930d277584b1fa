// A terminal that runs the configuration's `dialog` in a loop, and yields a record for each pass.
#pragma once

#include "api/setup.hpp"

namespace regbridge::uaclip {

std::vector<Option> dialog_options();
std::unique_ptr<Adapter> make_dialog(Setup& setup);

}  // namespace regbridge::uaclip
