// Counts a unit's failed tries: when it is offline, and when it is tried again.
#pragma once

#include <algorithm>

#include "api/result.hpp"

#include "registers/rules.hpp"

namespace regbridge {

class Health {
 public:
  explicit Health(const Policy& policy) : policy_(policy) {}

  void answered() {
    strikes_ = 0;
    backoff_ = {};
  }

  /// A garbled reply weighs half as much as silence: something is there.
  void failed(Fault fault) {
    strikes_ = std::min(strikes_ + (fault == Fault::timeout ? 2 : 1), 1000);
  }

  [[nodiscard]] bool exhausted() const { return strikes_ >= 2 * policy_.offline_after; }

  /// The time from one attempt to the next: 1 s, then twice as long each time, up to the limit.
  Duration back_off() {
    backoff_ = std::min(std::max<Duration>(2 * backoff_, 1s), policy_.max_backoff);
    return backoff_;
  }

 private:
  const Policy& policy_;
  int strikes_ = 0;
  Duration backoff_{};
};

}  // namespace regbridge
