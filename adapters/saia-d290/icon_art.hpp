// Icons drawn as text in the configuration.
#pragma once

#include <map>

#include "api/setup.hpp"
#include "saia-d290/codec.hpp"

namespace regbridge::saia_d290 {

Option icons_option();
/// By number. Rejects what is no icon.
std::map<int, Icon> read_icons(Setup& setup);

}  // namespace regbridge::saia_d290
