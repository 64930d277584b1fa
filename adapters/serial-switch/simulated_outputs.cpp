#include "serial-switch/simulated_outputs.hpp"

#include <algorithm>

namespace regbridge::serial_switch {
namespace {

// A test cycle takes ports 22 to 53 low, one at each step, and then takes them high.
constexpr Duration test_step = 100ms;
constexpr int steps_per_walk = 32;
constexpr Duration test_cycle = 2 * steps_per_walk * test_step;

}  // namespace

int SimulatedOutputs::port_at(std::size_t position) {
  return (position < 16 ? 53 : 52) - 2 * static_cast<int>(position % 16);
}

std::optional<std::size_t> SimulatedOutputs::position_of(int port) {
  for (std::size_t position = 0; position < count; ++position) {
    if (port_at(position) == port) {
      return position;
    }
  }
  return std::nullopt;
}

SimulatedOutputs::Flags SimulatedOutputs::levels(Time now) const {
  Flags levels = levels_;
  for (std::size_t position = 0; position < count; ++position) {
    if (test_start_) {
      const auto since_first_low =
          (now - *test_start_) / test_step - (port_at(position) - first_port);
      if (since_first_low >= 0) {
        levels[position] = since_first_low / steps_per_walk % 2 == 1;
      }
    } else if (blinking_[position] && edges(now) > applied_edge_) {
      levels[position] = edges(now) % 2 == 0;
    }
  }
  return levels;
}

Time SimulatedOutputs::cycle_end(Time now) const {
  return now + test_cycle - (now - test_start_.value()) % test_cycle;
}

void SimulatedOutputs::set(std::size_t position, bool level, Time now) {
  levels_ = levels(now);
  applied_edge_ = edges(now);
  levels_.at(position) = level;
}

void SimulatedOutputs::blink(const Flags& which, Duration interval, Time now) {
  end_blink(now);
  blinking_ = which;
  blink_start_ = now;
  interval_ = std::max<Duration>(interval, 1ms);
  applied_edge_ = -1;
}

void SimulatedOutputs::end_blink(Time now) {
  levels_ = levels(now);
  blinking_ = {};
}

void SimulatedOutputs::start_test(Time now) {
  end_blink(now);
  test_start_ = now;
}

}  // namespace regbridge::serial_switch
