// The `devices:` section.
#pragma once

#include "api/setup.hpp"
#include "config/document.hpp"
#include "config/load.hpp"

namespace regbridge {

/// Adds the devices to a configuration that has its servers and ports.
void read_devices(const Node& devices, const AdapterTypes& types, Config& config,
                  Problems& problems);

/// What a unit's adapter declares. Its handlers must not be called: the adapter is gone.
Blueprint draft(const DeviceConfig& device, std::size_t position, const PortConfig& port);

}  // namespace regbridge
