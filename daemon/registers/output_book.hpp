// The rules of outputs: what masters wrote, and how much of it the device is known to have.
#pragma once

#include <deque>
#include <map>

#include "api/device.hpp"
#include "registers/memory.hpp"

namespace regbridge {

/// What one write would do to one output.
struct OutputEdit {
  std::size_t output = 0;
  /// The whole output after the write.
  Words words;
  Value value;
  /// Per element: the write covers it; it has to go to the device.
  std::vector<bool> touched;
  std::vector<bool> due;
  /// First halves of 32-bit values that wait for their last register, by offset.
  std::map<std::size_t, std::uint16_t> halves;
  /// For a text, the registers that the write has set.
  std::vector<bool> covered;

  [[nodiscard]] bool needs_device() const { return std::ranges::count(due, true) > 0; }
};

class OutputBook {
 public:
  /// With `queued`, a value that waits to be sent counts as written.
  OutputBook(const std::vector<OutputSpec>& specs, const PointMap& map, Memory& memory,
             bool queued);

  /// Changes nothing. Empty if a value is not allowed.
  [[nodiscard]] std::optional<OutputEdit> plan(const Slice& slice, const Write& write) const;
  /// All outputs as they would be after `edits`, with only those edits due.
  [[nodiscard]] Outputs preview(const std::vector<OutputEdit>& edits) const;
  /// Makes an edit the state: `confirmed` by the device, or still to be sent.
  void commit(const OutputEdit& edit, bool confirmed, Time now);
  /// The edit failed on the wire, so the device may hold either value. With `undo`, the earlier one
  /// is sent again.
  void doubt(const OutputEdit& edit, bool undo);

  /// Queued commands keep their place among the writes. What is written while one waits can be read
  /// at once, but reaches the device's side of the book only when that command has finished.
  void command_queued() { stages_.emplace_back(); }
  void command_finished();

  [[nodiscard]] bool any_due() const;
  /// All outputs, with what is due. That counts as being sent until `settle`.
  Outputs take_due();
  enum class Delivery { confirmed, refused, failed };
  void settle(Delivery delivery);

  void observe(std::size_t output, const Value& value, Time now);
  struct Elements {
    std::size_t begin = 0;
    std::size_t end = SIZE_MAX;
  };
  void forget(std::size_t output, Elements elements);
  void resend(std::size_t output);
  void forget_all();
  void resend_all();
  /// Resends those that only masters change.
  void refresh();

  void save(Memento& memento) const;
  /// Takes the rows that fit its outputs, which are then due.
  void load(Memento& memento);

 private:
  enum class Hold : std::uint8_t {
    unset,     ///< No master has written it.
    due,       ///< To be sent.
    sending,   ///< Between take_due and settle.
    held,      ///< The device has confirmed it: a repeat is not sent.
    doubtful,  ///< The device may have another value: a repeat is sent.
  };
  struct Entry {
    const OutputSpec* spec;
    std::size_t point;
    /// By which a repeat is recognised.
    Value written;
    /// What the device should have: `written`, or the operator's later entry.
    Value wanted;
    /// A text's registers as they were written, with what stands behind its NUL.
    Words text;
    std::vector<Hold> holds;
    std::map<std::size_t, std::uint16_t> halves;
  };
  using Entries = std::vector<Entry>;
  /// All that was written between one queued command and the next, by output.
  using Stage = std::map<std::size_t, OutputEdit>;

  /// A text is one element.
  static bool same_element(const Value& left, const Value& right, std::size_t index);
  static void copy_element(Value& to, const Value& from, std::size_t index);
  /// Puts the write's words into the edit, and returns the elements that they complete.
  std::vector<bool> merge(const Slice& slice, const Write& write, OutputEdit& edit) const;
  [[nodiscard]] Value blank(const Entry& entry) const;
  /// Writing one forgets the other.
  [[nodiscard]] bool are_rivals(std::size_t output, std::size_t other) const;
  /// Whether an element has to be sent: to a device in this state, and after all stages.
  [[nodiscard]] bool is_news(const Entry& entry, const Value& value, std::size_t index) const;
  [[nodiscard]] bool is_news(const OutputEdit& edit, std::size_t index) const;
  [[nodiscard]] bool is_staged(std::size_t output, std::size_t index,
                               std::vector<bool> OutputEdit::*how) const;
  void stage(const OutputEdit& edit);
  /// The staged edit as it is for a device in this state, since the command may have undone a value
  /// that it repeats, or the rest of a text.
  [[nodiscard]] OutputEdit unstaged(OutputEdit edit, const Entries& entries) const;
  /// These change the device's side only.
  void take(Entries& entries, const OutputEdit& edit, Hold hold) const;
  void clear(Entry& entry, Elements elements) const;
  void apply(const OutputEdit& edit, Hold hold);
  /// Stores it for masters to read, but for the elements that a stage has in this way.
  void show(std::size_t output, Value value, std::vector<bool> OutputEdit::*staged);
  [[nodiscard]] bool fits(const Entry& entry, const Values& row) const;

  Memory& memory_;
  bool queued_;
  Entries entries_;
  /// One behind each queued command.
  std::deque<Stage> stages_;
};

}  // namespace regbridge
