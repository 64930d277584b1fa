// What the image does while its masters stay away.
#include "registers/image.hpp"

namespace regbridge {

Time Image::watch(Time now) {
  if (rules_.watchdog == 0s) {
    return never;
  }
  const std::lock_guard lock(mutex_);
  fed_ = fed_.value_or(now);
  if (!status_.failsafe && now >= *fed_ + rules_.watchdog) {
    apply_failsafe_locked(now);
  }
  return (status_.failsafe ? now : *fed_) + rules_.watchdog;
}

std::optional<Time> Image::last_fed() const {
  const std::lock_guard lock(mutex_);
  return rules_.watchdog > 0s ? fed_ : std::nullopt;
}

void Image::resume_watch(Time fed, bool failsafe, Time now) {
  {
    const std::lock_guard lock(mutex_);
    fed_ = fed;
  }
  if (failsafe && rules_.watchdog > 0s) {
    apply_failsafe(now);
  }
  watch(now);
}

void Image::apply_failsafe(Time now) {
  const std::lock_guard lock(mutex_);
  apply_failsafe_locked(now);
}

// The values become the outputs' state, so a master that returns with its old ones changes them.
void Image::apply_failsafe_locked(Time now) {
  status_.failsafe = true;
  // Queued commands would hold the values up, or undo them.
  drop_runs_locked();
  for (const auto& write : rules_.failsafe) {
    for (auto& edit : plan_locked(write).outputs) {
      edit.due = edit.touched;  // also where the operator may have changed them
      outputs_.commit(edit, false, now);
    }
  }
}

}  // namespace regbridge
