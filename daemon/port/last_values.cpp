#include "port/last_values.hpp"

#include <spdlog/spdlog.h>

namespace regbridge {
namespace {

using OwedRound = WriteQueue::Round;

/// For an adapter that asks to be called again later.
constexpr Duration postponement = 20ms;

}  // namespace

void LastValues::add(PointUnit& unit, const std::vector<Write>& failsafe) {
  const bool was_away = !is_started(unit.state());
  unit.stop(failsafe);
  recipients_.push_back({.unit = &unit,
                         .has_failsafe = !failsafe.empty(),
                         .was_away = was_away,
                         .needs_start = was_away,
                         .failures = (was_away ? 1 : 0) + (failsafe.empty() ? 1 : 0)});
}

LastValues::Step LastValues::next(Time now) const {
  Step step;
  int fewest_failures = 0;
  for (const auto& each : recipients_) {
    if (each.was_away && !each.has_failsafe) {
      continue;
    }
    const auto access = each.unit->points().lock();
    const auto& owed = access.writes.owed;
    const auto due =
        std::max(owed.next(OwedRound::first).value_or(owed.next(OwedRound::retry).value_or(never)),
                 each.not_before);
    step.due = std::min(step.due, due);
    if (due <= now && (step.unit == nullptr || each.failures < fewest_failures)) {
      step.unit = each.unit;
      fewest_failures = each.failures;
    }
  }
  return step;
}

Status LastValues::send(PointUnit& unit, Duration time_left) {
  auto& recipient = *std::ranges::find(recipients_, &unit, &Recipient::unit);
  std::size_t elements = 0;
  for (const auto& each : recipients_) {
    elements += each.unit->status().undelivered;
  }
  // A try that gets no answer has to leave time for the others. A device that is only slow gets
  // the time that it usually needs.
  const auto usual = recipient.was_away ? 0s : unit.reply_time() * 5 / 4;
  const auto budget =
      elements > 1 || recipient.needs_start ? std::max(time_left / 2, usual) : time_left;
  const bool is_first = unit.points().lock().writes.owed.next(OwedRound::first).has_value();
  auto status = std::exchange(recipient.needs_start, false)
                    ? unit.start_adapter(budget)
                    : unit.transfer(is_first ? OwedRound::first : OwedRound::retry, budget);
  recipient.failures += status ? 0 : 1;
  recipient.not_before = status.is(Fault::later) ? unit.now() + postponement : Time{};
  return status;
}

void LastValues::report() {
  for (const auto& each : std::exchange(recipients_, {})) {
    const auto& label = each.unit->label();
    const auto access = each.unit->points().lock();
    const auto is_owed = [&](Origin origin) {
      return access.writes.owed.any([&](const auto& owed) { return owed.origin == origin; });
    };
    if (is_owed(Origin::queued)) {
      spdlog::warn("device {} is stopped before it has taken all queued writes", label);
    }
    if (is_owed(Origin::failsafe)) {
      spdlog::warn("device {}: its fail-safe values could not be delivered", label);
    } else if (each.has_failsafe && !each.unit->has_contact()) {
      spdlog::warn("device {} does not answer, so it may have missed its fail-safe values", label);
    } else if (each.has_failsafe) {
      spdlog::info("device {}: its fail-safe values have been sent", label);
    }
  }
}

}  // namespace regbridge
