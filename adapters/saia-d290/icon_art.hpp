// Icons drawn as text in the configuration.
#pragma once

#include <map>

#include "api/setup.hpp"
#include "saia-d290/codec.hpp"

namespace regbridge::saia_d290 {

Option icons_option();
/// Reads the configured icons, keyed by number. Rejects invalid ones.
std::map<int, Icon> read_icons(Setup& setup);

}  // namespace regbridge::saia_d290
