#include "writes/output_view.hpp"

namespace regbridge {

void OutputView::update() {
  auto changes = image_.outputs.take_changes();
  for (const auto output : changes.retained) {
    image_.memory.note_change(image_.map.outputs[output]);
  }
  if (std::exchange(is_stale_, false) || !changes.shown.empty() || !changes.retained.empty()) {
    changes.shown.merge(replayed_);
    replay();
    changes.shown.insert(replayed_.begin(), replayed_.end());
  }
  for (const auto output : changes.shown) {
    const auto& entry = table().entries()[output];
    image_.memory.store(entry.point, entry.words);
  }
}

void OutputView::replay() {
  ahead_.reset();
  in_queue_.clear();
  for (const auto& entry : entries_) {
    if (entry.is_answered() && !entry.plan.outputs.empty()) {
      auto& ahead = ahead_ ? *ahead_ : ahead_.emplace(image_.outputs);
      for (const auto& edit : entry.edits_for(image_, ahead)) {
        ahead.apply(edit, SyncState::owed, true);
        for (std::size_t index = 0; index < edit.touched.size(); ++index) {
          if (edit.touched[index]) {
            in_queue_.insert({edit.output, index});
          }
        }
      }
    }
  }
  replayed_ = ahead_ ? ahead_->take_changes().shown : std::set<std::size_t>{};
}

bool OutputView::waits_in_queue(Element element) const {
  return in_queue_.contains(element) && table().state(element) == SyncState::owed;
}

std::size_t OutputView::count_undelivered(const OwedValues& owed) const {
  auto count = std::ranges::count_if(
      owed.entries(), [](const auto& each) { return each.second.origin != Origin::refresh; });
  for (const auto output : replayed_) {
    count += std::ranges::count_if(table().driven(output), [&](Element element) {
      return table().state(element) == SyncState::owed && owed.find(element) == nullptr;
    });
  }
  return static_cast<std::size_t>(count);
}

}  // namespace regbridge
