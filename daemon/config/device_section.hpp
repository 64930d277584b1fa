// The `devices:` section.
#pragma once

#include "config/document.hpp"
#include "config/load.hpp"

namespace regbridge {

/// Adds the devices to a configuration that has its servers and ports.
void read_devices(const Node& devices, const AdapterTypes& types, const std::string& folder,
                  Config& config, Problems& problems);

}  // namespace regbridge
