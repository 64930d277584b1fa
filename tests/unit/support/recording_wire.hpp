// The far end of a simulator's line, on virtual time.
#pragma once

#include <algorithm>
#include <deque>
#include <utility>

#include "api/simulator.hpp"

namespace regbridge::test {

class RecordingWire : public Wire {
 public:
  [[nodiscard]] Time now() const override { return now_; }

  void transmit(ByteView bytes, Duration delay) override {
    const Time last = queue_.empty() ? now_ : queue_.back().first;
    queue_.emplace_back(std::max(last, now_ + delay), to_bytes(bytes));
  }

  /// Lets time pass, and returns what the simulator has transmitted by then.
  Bytes run(Simulator& simulator, Duration duration) {
    const Time end = now_ + duration;
    while (simulator.next_wake() <= end) {
      now_ = std::max(now_, simulator.next_wake());
      simulator.wake(*this);
    }
    now_ = end;
    Bytes heard;
    for (; !queue_.empty() && queue_.front().first <= end; queue_.pop_front()) {
      append(heard, queue_.front().second);
    }
    return heard;
  }

  /// Sends a byte at a time, and returns what comes back within `wait`.
  Bytes ask(Simulator& simulator, ByteView request, Duration wait = 500ms) {
    for (const auto& byte : request) {
      simulator.receive(*this, {&byte, 1});
    }
    return run(simulator, wait);
  }

 private:
  Time now_ = Time{} + 1h;
  std::deque<std::pair<Time, Bytes>> queue_;
};

}  // namespace regbridge::test
