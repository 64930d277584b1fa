#include "registers/event_queue.hpp"

namespace regbridge {

bool EventQueue::raise(const Values& fields) {
  std::vector<Words> encoded;
  for (std::size_t index = 0; index < points_.last.size(); ++index) {
    encoded.push_back(memory_.encoded(points_.last[index], fields.at(index)));
    memory_.store(points_.last[index], encoded.back());
  }
  count(points_.count);
  if (!has_room()) {
    count(points_.lost);
    return false;
  }
  queue_.push_back(std::move(encoded));
  if (queue_.size() == 1) {
    show_oldest();
  }
  memory_.store_word(points_.pending, static_cast<std::uint16_t>(queue_.size()));
  return true;
}

void EventQueue::acknowledge(std::uint16_t sequence) {
  memory_.store_word(points_.ack, sequence);
  if (!queue_.empty() && sequence == memory_.word(points_.sequence)) {
    queue_.pop_front();
    show_oldest();
    memory_.store_word(points_.pending, static_cast<std::uint16_t>(queue_.size()));
  }
}

void EventQueue::show_oldest() {
  if (!queue_.empty()) {
    // Never the number that stands in `ack`: a master that writes it every scan would remove the
    // event unseen.
    do {
      ++last_sequence_;
    } while (last_sequence_ == 0 || last_sequence_ == memory_.word(points_.ack));
  }
  memory_.store_word(points_.sequence, queue_.empty() ? std::uint16_t{0} : last_sequence_);
  for (std::size_t index = 0; index < points_.oldest.size(); ++index) {
    const auto point = points_.oldest[index];
    memory_.store(point, queue_.empty() ? memory_.encoded(point, {}) : queue_.front()[index]);
  }
}

void EventQueue::count(std::size_t point) {
  memory_.store_word(point, static_cast<std::uint16_t>(memory_.word(point) + 1));
}

}  // namespace regbridge
