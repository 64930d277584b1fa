// `regbridge run`: the process around the gateway.
#pragma once

#include <functional>

#include "config/config.hpp"

namespace regbridge {

struct Listening {
  std::vector<Endpoint> modbus;
  std::vector<Endpoint> http;
};

/// Runs until SIGTERM or SIGINT, and returns the exit code. `started` is called once the devices
/// are online.
int run_gateway(const Config& config, bool simulate,
                const std::function<void(const Listening&)>& started = {});

}  // namespace regbridge
