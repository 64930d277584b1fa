#include "writes/shared_points.hpp"

namespace regbridge {

SharedPoints::SharedPoints(Declarations declarations, const PointRules& rules, const Policy& policy,
                           UnitStatus& status, std::uint16_t last_sequence, Hooks hooks, Time now)
    : status_(status),
      hooks_(std::move(hooks)),
      image_(std::move(declarations), rules, status, last_sequence),
      writes_(image_, policy, now) {}

SharedPoints::Access::~Access() {  // NOLINT(bugprone-exception-escape)
  writes.publish();
  auto& status = points_.status_;
  // In this order, so that nobody sees the fail-safe in force and nothing undelivered too early.
  status.undelivered = writes.view().count_undelivered(writes.owed);
  status.failsafe = writes.upkeep.watchdog().state() == Watchdog::State::expired;
  const auto waiting = std::ranges::count_if(writes.entries(), [](const WriteEntry& entry) {
    return !entry.is_answered() && !entry.is_on_the_wire();
  });
  if (waiting != points_.waiting_) {
    points_.hooks_.count_waiting(waiting - std::exchange(points_.waiting_, waiting));
  }
  auto answers = writes.take_answers();
  lock_.unlock();
  for (auto& [answer, result] : answers) {
    answer(std::move(result));
  }
}

ReadResult SharedPoints::read(const Range& range, Time now, std::span<std::uint16_t> out) {
  if (image_.rules.reads_feed_watchdog && image_.has(range, false)) {
    note_read(now);
  }
  const std::lock_guard lock(mutex_);
  return image_.read(range, now, out);
}

void SharedPoints::read_together(std::span<Part> parts, Time now) {
  if (image_.rules.reads_feed_watchdog && !parts.empty()) {
    note_read(now);
  }
  const std::lock_guard lock(mutex_);
  for (auto& part : parts) {
    part.result = image_.read(part.range, now, part.words);
  }
}

void SharedPoints::note_read(Time now) {
  if (lock().writes.upkeep.note_read(now)) {
    hooks_.wake();
  }
}

}  // namespace regbridge
