// What the gateway counts of its reloads.
#pragma once

#include "metrics/tally.hpp"

namespace regbridge {

struct GatewayStats {
  Counter reloads;
  Counter refused_reloads;
  /// The file on the disk is not what is running.
  std::atomic<bool> last_reload_refused = false;
};

}  // namespace regbridge
