// The rules of one event: a bounded queue whose oldest entry is shown until it is acknowledged.
#pragma once

#include <deque>

#include "registers/memory.hpp"

namespace regbridge {

class EventQueue {
 public:
  /// Sequence numbers begin after `last_sequence`.
  EventQueue(const PointMap::Event& points, Memory& memory, std::size_t capacity,
             std::uint16_t last_sequence)
      : points_(points), memory_(memory), capacity_(capacity), last_sequence_(last_sequence) {}

  /// When the queue is full the new event is the one lost: the oldest may be in a master's hands.
  bool raise(const Values& fields);
  void acknowledge(std::uint16_t sequence);
  [[nodiscard]] bool has_room() const { return queue_.size() < capacity_; }

  /// Each of the oldest as its fields, by point.
  [[nodiscard]] std::vector<std::map<std::size_t, Value>> oldest(std::size_t most) const;

  /// Its entries are numbered from the first ever, so that each keeps its row while the queue
  /// moves.
  struct Numbers {
    std::uint64_t begin = 0;
    std::uint64_t end = 0;
  };

  /// All but the entries.
  void save_head(UnitSnapshot& snapshot) const;
  /// The entries that have come and gone since `saved`, which is brought up to date.
  void save_entries(RowChanges& rows, Numbers& saved) const;
  /// Takes its rows, unless the event's fields have changed since.
  void load(UnitSnapshot& snapshot);

 private:
  [[nodiscard]] std::string row_name() const;
  [[nodiscard]] std::string field_names() const;
  [[nodiscard]] Values values_of(const std::vector<Words>& entry) const;
  /// Nothing if the values do not fit the fields.
  [[nodiscard]] std::optional<std::vector<Words>> entry_of(const Values& values) const;
  void show_oldest();
  void show();
  void count(std::size_t point);

  const PointMap::Event& points_;
  Memory& memory_;
  std::size_t capacity_;
  std::uint16_t last_sequence_;
  std::deque<std::vector<Words>> queue_;
  /// Entries removed so far, and so the number of the oldest.
  std::uint64_t removed_ = 0;
};

}  // namespace regbridge
