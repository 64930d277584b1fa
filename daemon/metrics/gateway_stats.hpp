// What the gateway counts of its reloads.
#pragma once

#include "metrics/tally.hpp"

namespace regbridge {

struct GatewayStats {
  Counter reloads;
  Counter refused_reloads;
  /// True if the last reload was refused, so the file on disk differs from the running
  /// configuration.
  std::atomic<bool> last_reload_refused = false;
};

}  // namespace regbridge
