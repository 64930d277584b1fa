// A device's `failsafe:`.
#pragma once

#include "api/setup.hpp"
#include "config/config.hpp"
#include "config/source_text.hpp"

namespace regbridge {

/// Converts the fail-safe values to writes, and checks that the device's image accepts them.
std::vector<Write> read_failsafe(const DeviceConfig& device, const Blueprint& blueprint,
                                 Problems& problems);

}  // namespace regbridge
