#include "metrics/port_stats.hpp"

#include <algorithm>

namespace regbridge {

void Utilisation::add(Time from, Time to) {
  const std::lock_guard lock(mutex_);
  while (from < to) {
    const auto number = from.time_since_epoch() / 1s;
    const Time end = std::min(to, Time{std::chrono::seconds(number + 1)});
    auto& second = seconds_[static_cast<std::size_t>(number) % seconds_.size()];
    if (second.number != number) {
      second = {.number = number};
    }
    second.busy += end - from;
    from = end;
  }
}

double Utilisation::ratio(Time now) const {
  const auto current = now.time_since_epoch() / 1s;
  Duration busy{};
  const std::lock_guard lock(mutex_);
  for (const auto& second : seconds_) {
    if (second.number < current && second.number >= current - window_seconds) {
      busy += second.busy;
    }
  }
  return to_seconds(busy) / window_seconds;
}

}  // namespace regbridge
