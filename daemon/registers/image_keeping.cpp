// The parts of the image that concern its masters' absence and its own: fail-safe and retention.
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

void Image::apply_failsafe(Time now) {
  const std::lock_guard lock(mutex_);
  apply_failsafe_locked(now);
}

// The values become the outputs' state, so a master that returns with its old ones changes them.
void Image::apply_failsafe_locked(Time now) {
  status_.failsafe = true;
  for (const auto& write : rules_.failsafe) {
    for (auto& edit : plan_locked(write).outputs) {
      edit.due = edit.touched;  // also where the operator may have changed them
      outputs_.commit(edit, false, now);
    }
  }
}

Memento Image::save() const {
  Memento memento;
  const std::lock_guard lock(mutex_);
  outputs_.save(memento);
  commands_.save(memento, announced_);
  for (const auto& event : events_) {
    event.save(memento);
  }
  if (!progress_.empty()) {
    memento[progress_row] = progress_;
  }
  return memento;
}

Memento Image::load(Memento memento) {
  const std::lock_guard lock(mutex_);
  outputs_.load(memento);
  commands_.load(memento);
  for (auto& event : events_) {
    event.load(memento);
  }
  if (auto row = memento.extract(progress_row)) {
    progress_ = std::move(row.mapped());
  }
  return memento;
}

void Image::on_change(std::function<void()> call) {
  const std::lock_guard lock(mutex_);
  memory_.on_change = std::move(call);
}

void Image::announce(const WritePlan& plan) {
  const std::lock_guard lock(mutex_);
  announced_ = plan.command;
  memory_.on_change();
}

void Image::note_progress(Values progress) {
  const std::lock_guard lock(mutex_);
  if (progress != progress_) {
    progress_ = std::move(progress);
    memory_.on_change();
  }
}

}  // namespace regbridge
