#pragma once

#include "registers/access.hpp"
#include "registers/status.hpp"

namespace regbridge {

/// The device options that decide how a unit's points are read and written.
struct PointRules {
  Encoding encoding;
  Address status_address = default_status_address;
  /// Serve the last value of a reading in place of exception 0B.
  bool hold_stale = false;
  /// The age limit of polled readings, if it is not to follow from their interval.
  std::optional<Duration> stale_after;
  bool restore = true;
  bool trigger_on_every_write = false;
  /// Writes are answered before the device has them.
  bool queued_writes = false;
  std::size_t event_capacity = 1024;
  /// How long masters may stay away before `failsafe` is applied. Zero turns the watchdog off.
  Duration watchdog{};
  bool reads_feed_watchdog = false;
  std::vector<Write> failsafe;
};

/// The device options that decide how its port treats it.
struct Policy {
  Duration timeout{};
  int retries = 0;
  bool retry_writes = false;
  int offline_after = 0;
  Duration max_backoff{};
  Duration deadline{};
  /// Zero turns refreshing off.
  Duration refresh{};
  bool failsafe_on_shutdown = false;
  bool retain = false;
};

}  // namespace regbridge
