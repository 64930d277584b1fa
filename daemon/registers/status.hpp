// The status block that every unit has.
#pragma once

#include <array>
#include <atomic>

#include "api/point.hpp"

namespace regbridge {

inline constexpr Address default_status_address = 9000;
/// Addresses kept for the block, of which `status_size` are in use.
inline constexpr std::size_t status_stride = 16;
inline constexpr std::size_t status_size = 7;

/// The values of `status.last_error`.
enum class LastError : std::uint16_t { none, no_answer, bad_reply, refused, port_not_open };

/// Read by any thread.
struct UnitStatus {
  std::atomic<bool> online = false;
  std::atomic<LastError> last_error = LastError::none;
  std::atomic<Time> last_answer = never;
  std::atomic<std::uint64_t> restarts = 0;
  std::atomic<std::uint64_t> errors = 0;
  std::atomic<bool> failsafe = false;
  /// Elements of outputs whose value is owed to the device.
  std::atomic<std::size_t> undelivered = 0;

  [[nodiscard]] std::array<std::uint16_t, status_size> registers(Time now) const;
};

/// One field for each of UnitStatus::registers.
std::vector<Field> status_fields(Address first);

}  // namespace regbridge
