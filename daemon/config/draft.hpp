// A unit's adapter, with all that it has declared.
#pragma once

#include "api/setup.hpp"
#include "config/config.hpp"

namespace regbridge {

struct DeclaredUnit {
  DeclaredUnit(const DeviceConfig& device, std::size_t position, const PortConfig& port,
               PortState& port_state) {
    const auto placement = device.placement(position, port);
    Setup setup(placement, port_state, blueprint);
    adapter = device.type->create(setup);
    for (auto& output : blueprint.points.outputs) {
      if (output.target.empty() && blueprint.bus_address) {
        output.target = "address " + std::to_string(*blueprint.bus_address);
      }
    }
  }

  Blueprint blueprint;
  std::unique_ptr<Adapter> adapter;
};

/// A unit whose adapter is never run. It only shows what the unit would declare.
struct Draft : private PortState, DeclaredUnit {
  Draft(const DeviceConfig& device, std::size_t position, const PortConfig& port)
      : DeclaredUnit(device, position, port, *this) {}
  Draft(const Draft&) = delete;
};

}  // namespace regbridge
