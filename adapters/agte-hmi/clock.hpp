// The display's real-time clock.
#pragma once

#include "api/setup.hpp"

namespace regbridge::agte_hmi {

/// Declares the reading `clock`, its poll, and the command `set_clock`.
void declare_clock(Setup& setup);

}  // namespace regbridge::agte_hmi
