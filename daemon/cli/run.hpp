// `regbridge run`: the process around the gateway.
#pragma once

#include <functional>

#include "config/config.hpp"

namespace regbridge {

struct Listening {
  std::vector<Endpoint> modbus;
  std::vector<Endpoint> http;
};

/// Runs until SIGTERM or SIGINT, and returns the exit code. `load` gives the configuration, at the
/// start and at each SIGHUP, or throws std::runtime_error. `started` is called once the devices are
/// online.
int run_gateway(const std::function<Config()>& load, bool simulate,
                const std::function<void(const Listening&)>& started = {});

}  // namespace regbridge
