// The monotonic time that adapters and simulators are given. They never read a clock themselves.
#pragma once

#include <chrono>

namespace regbridge {

using Clock = std::chrono::steady_clock;
using Time = Clock::time_point;
using Duration = Clock::duration;
using namespace std::chrono_literals;

inline constexpr Time never = Time::max();

constexpr double to_seconds(Duration duration) {
  return std::chrono::duration<double>(duration).count();
}

}  // namespace regbridge
