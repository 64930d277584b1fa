// `regbridge get`, `set` and `watch`: a master on libmodbus that knows the configuration's names.
// Each prints to standard output, and throws std::runtime_error with cause and remedy.
#pragma once

#include "config/config.hpp"

namespace regbridge {

/// Each name is a point, or a prefix that selects a device, a command or an event. Returns false if
/// a point could not be read.
bool get_points(const Config& config, const Endpoint& gateway,
                const std::vector<std::string>& names);

/// POINT VALUE..., POINT=VALUE..., or COMMAND ARGUMENT=VALUE...
void set_points(const Config& config, const Endpoint& gateway,
                const std::vector<std::string>& words);

struct Watching {
  Duration interval{};
  bool acknowledge = false;
  /// Stop after this many lines; 0 means never.
  std::size_t lines = 0;
};
void watch_points(const Config& config, const Endpoint& gateway,
                  const std::vector<std::string>& names, const Watching& how);

}  // namespace regbridge
