// A unit's adapter that is never run, for what it declares.
#pragma once

#include "api/setup.hpp"
#include "config/config.hpp"

namespace regbridge {

struct Draft {
  Draft(const DeviceConfig& device, std::size_t position, const PortConfig& port) {
    const auto placement = device.placement(position, port);
    Setup setup(placement, state, blueprint);
    adapter = device.type->create(setup);
  }
  Draft(const Draft&) = delete;

  PortState state;
  Blueprint blueprint;
  std::unique_ptr<Adapter> adapter;
};

}  // namespace regbridge
