// The outputs as masters see them. A write that has been answered may still wait behind a command.
// Masters read it all the same, so the view is the output table with those writes played onto it.
#pragma once

#include "writes/owed_values.hpp"
#include "writes/write_entry.hpp"

namespace regbridge {

class OutputView {
 public:
  OutputView(Image& image, const WriteEntries& entries) : image_(image), entries_(entries) {}

  [[nodiscard]] const OutputTable& table() const { return ahead_ ? *ahead_ : image_.outputs; }

  /// A write that has been answered has joined or left the queue.
  void note_queue_change() { is_stale_ = true; }
  /// Copies what has changed into the registers.
  void update();
  [[nodiscard]] std::size_t count_undelivered(const OwedValues& owed) const;
  /// Whether the element's value comes from an answered write that has not taken effect yet.
  [[nodiscard]] bool waits_in_queue(Element element) const;

 private:
  void replay();

  Image& image_;
  const WriteEntries& entries_;
  /// There is none while no answered write waits.
  std::optional<OutputTable> ahead_;
  /// The outputs that those writes change.
  std::set<std::size_t> replayed_;
  std::set<Element> in_queue_;
  bool is_stale_ = false;
};

}  // namespace regbridge
