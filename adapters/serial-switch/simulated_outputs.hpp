// The 32 digital outputs. Blinking and the test pattern follow from the time, and need no timer.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>

#include "api/time.hpp"

namespace regbridge::serial_switch {

class SimulatedOutputs {
 public:
  static constexpr std::size_t count = 32;
  static constexpr int first_port = 22;
  /// In SW_Seq order: the odd ports from 53 down, then the even ones from 52 down.
  using Flags = std::array<bool, count>;

  static int port_at(std::size_t position);
  static std::optional<std::size_t> position_of(int port);

  [[nodiscard]] Flags levels(Time now) const;
  [[nodiscard]] const Flags& blinking() const { return blinking_; }
  [[nodiscard]] bool testing() const { return test_start_.has_value(); }
  /// When the test cycle that is running at `now` is over.
  [[nodiscard]] Time cycle_end(Time now) const;

  /// A blinking output keeps the level until its next edge.
  void set(std::size_t position, bool level, Time now);
  /// Replaces the blink before it. The outputs go high first.
  void blink(const Flags& which, Duration interval, Time now);
  /// The outputs stay as they are at that moment.
  void end_blink(Time now);
  void start_test(Time now);
  /// All low, with no blink and no test.
  void clear() { *this = {}; }

 private:
  [[nodiscard]] std::int64_t edges(Time now) const { return (now - blink_start_) / interval_; }

  Flags levels_{};
  Flags blinking_{};
  Time blink_start_;
  Duration interval_ = 100ms;
  /// The last edge of the blink that `levels_` takes into account.
  std::int64_t applied_edge_ = 0;
  std::optional<Time> test_start_;
};

}  // namespace regbridge::serial_switch
