// Everything that has to go to one unit's device: writes and commands in the order of their
// arrival, and the values that are owed to it. Not thread-safe.
//
// A write takes effect when it reaches the head of the queue. `write_mode` decides only when its
// sender is answered. A write that has been answered makes its values owed. Any other write is
// sent, and changes the outputs only if the device takes it.
#pragma once

#include "writes/output_upkeep.hpp"
#include "writes/output_view.hpp"

namespace regbridge {

class WriteQueue {
 public:
  using Round = OwedValues::Round;
  /// An answer that is ready, to be given once the lock is released.
  using Answer = std::pair<std::function<void(WriteResult)>, WriteResult>;
  /// Why a request cannot go to the device now.
  struct Obstacles {
    Exception unreachable = Exception::none;
    bool port_is_full = false;
  };

  WriteQueue(Image& image, const Policy& policy, Time now);

  /// True if the port's worker has something new to do.
  bool submit(WriteRequest request, Obstacles obstacles, Time now);
  /// What these writes would be refused with, if they came one after the other.
  [[nodiscard]] Exception check(const std::vector<Write>& writes) const;

  /// Runs the watchdog and the refresh, and ends requests that must not be sent any more. Returns
  /// when to call it again.
  Time expire(Exception unreachable, Time now);
  /// Since when this round's next transfer has waited, or until when it pauses. `saved` is the
  /// latest change that is on the disk.
  [[nodiscard]] std::optional<Time> next(Round round, ChangeNumber saved) const;
  /// Nothing if `next` has nothing. Otherwise, `finish` has to follow.
  std::optional<Transfer> take(Round round, ChangeNumber saved);
  void finish(const TransferResult& result, Time now);

  /// Ends the waiting requests with exception 0A. Returns how many queued commands were among them.
  std::size_t cancel_all(Time now);
  /// Ends all requests and takes no more. These values and the promised ones stay to be delivered.
  void shut_down(const std::vector<Write>& failsafe, Time now);

  /// Brings the registers up to date.
  void publish();
  std::vector<Answer> take_answers() { return std::exchange(answers_, {}); }

  [[nodiscard]] const WriteEntries& entries() const { return entries_; }
  [[nodiscard]] const OutputView& view() const { return view_; }

  OwedValues owed;
  OutputUpkeep upkeep;

 private:
  using State = WriteEntry::State;

  [[nodiscard]] Exception obstacle_for(const WriteEntry& entry, Obstacles obstacles) const;
  [[nodiscard]] bool answers_at_once(const WriteEntry& entry) const;
  void acknowledge(WriteEntry entry, Time now);
  void drop_overwritten(const WriteEntry& newer);

  /// Lets entries at the head take effect, as far as that needs no transfer.
  void advance(Time now);
  /// False if the head has to wait for a transfer.
  bool advance_waiting_head(Time now);
  bool advance_armed_head();
  void apply_outputs(WriteEntry& entry, Time now);
  [[nodiscard]] bool head_is_ready(ChangeNumber saved) const;
  void finish_outputs(const TransferResult& result, Time now);
  void finish_command(const TransferResult& result);

  void answer(WriteRequest& request, WriteResult result, bool has_changed);
  /// Answers the sender if it still waits, and removes the entry.
  void end(WriteEntries::iterator entry, WriteResult result);
  /// Ends an entry unsent. The outputs of a write that has been answered stay.
  void cancel(WriteEntries::iterator entry, Exception exception);
  /// Cancels the entries for which `reason` gives an exception.
  void cancel_each(const std::function<Exception(const WriteEntry&)>& reason, Time now);

  Image& image_;
  const Policy& policy_;
  WriteEntries entries_;
  OutputView view_;
  std::vector<Answer> answers_;
};

}  // namespace regbridge
