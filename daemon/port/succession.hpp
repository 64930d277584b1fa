// What the next configuration takes over of a running port.
#pragma once

#include "units/point_unit.hpp"

namespace regbridge {

/// None if the configuration has no port with just these settings.
std::vector<DeviceConfig> devices_on(const PortConfig& port, const Config& config);

/// Nothing if the unit goes on, or if a successor takes over all that has to be made safe.
/// Otherwise the unit has to be shut down, with these fail-safe values: those of
/// `failsafe_on_shutdown` whose outputs the next configuration no longer drives.
std::optional<std::vector<Write>> shutdown_values(const PointUnit& unit, const PortConfig& port,
                                                  const Config& next);

}  // namespace regbridge
