// The simulated display's battery-backed clock.
#pragma once

#include <chrono>
#include <optional>
#include <string>

#include "api/bytes.hpp"
#include "api/time.hpp"

namespace regbridge::agte_hmi {

/// Its fields are binary: year (2), month, day, weekday, hour, minute, second.
class SimulatedClock {
 public:
  /// Starts the clock at the first second of 2000, unless it is already running.
  void start(Time now);
  /// False, and nothing changes, unless `fields` are a real date and time.
  bool set(Time now, ByteView fields);

  [[nodiscard]] Bytes fields(Time now) const;
  [[nodiscard]] std::string text(Time now) const;
  [[nodiscard]] std::uint8_t weekday(Time now) const;

 private:
  [[nodiscard]] std::chrono::sys_seconds reading(Time now) const;

  std::optional<Time> set_at_;
  std::chrono::sys_seconds set_to_ = std::chrono::sys_days{std::chrono::year{2000} / 1 / 1};
  /// The weekday is a separate counter, which need not agree with the date.
  std::chrono::weekday weekday_set_ = std::chrono::Saturday;
};

}  // namespace regbridge::agte_hmi
