// What of the image outlasts a reload or, under `retain`, the gateway.
#include <utility>

#include "registers/image.hpp"

namespace regbridge {

Revision Image::save_since(Saved& saved) const {
  Memento rows;
  Revision revision;
  saved.entries.resize(events_.size());
  {
    const std::lock_guard lock(mutex_);
    outputs_.save(rows);
    commands_.save(rows, announced_);
    if (announced_.run) {
      commands_.save_unfinished(rows, *announced_.run);
    }
    for (const auto& queued : runs_) {
      commands_.save_unfinished(rows, queued.run);
    }
    for (std::size_t index = 0; index < events_.size(); ++index) {
      events_[index].save_head(rows);
      events_[index].save_entries(revision, saved.entries[index]);
    }
    if (!progress_.empty()) {
      rows[progress_row] = progress_;
    }
  }
  for (const auto& name : std::exchange(saved.rows, {})) {
    revision[name] = std::nullopt;
  }
  for (auto& [name, values] : rows) {
    saved.rows.push_back(name);
    revision[name] = std::move(values);
  }
  return revision;
}

Memento Image::save() const {
  Memento memento;
  Saved nothing;
  for (auto& [name, values] : save_since(nothing)) {
    memento[name] = std::move(values.value());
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
