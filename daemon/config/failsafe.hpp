// A device's `failsafe:`.
#pragma once

#include "api/setup.hpp"
#include "config/config.hpp"
#include "config/source_text.hpp"

namespace regbridge {

/// Its values as writes that the device's image is known to take.
std::vector<Write> read_failsafe(const DeviceConfig& device, const Blueprint& blueprint,
                                 Problems& problems);

}  // namespace regbridge
