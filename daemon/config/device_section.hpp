// The `devices:` section.
#pragma once

#include "api/setup.hpp"
#include "config/document.hpp"
#include "config/load.hpp"

namespace regbridge {

/// Adds the devices to a configuration that has its servers and ports.
void read_devices(const Node& devices, const AdapterTypes& types, const std::string& folder,
                  Config& config, Problems& problems);

/// A unit's adapter that is never run, for what it declares.
struct Draft {
  Draft(const DeviceConfig& device, std::size_t position, const PortConfig& port);
  Draft(const Draft&) = delete;

  PortState state;
  Blueprint blueprint;
  std::unique_ptr<Adapter> adapter;
};

}  // namespace regbridge
