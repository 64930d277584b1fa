// Keeps images in the state file, on a thread of its own. Nothing that it does can fail or block
// for long: without a working file, the gateway goes on and says so. Thread-safe.
#pragma once

#include <condition_variable>
#include <list>
#include <thread>

#include "metrics/tally.hpp"
#include "registers/image.hpp"
#include "state/state_file.hpp"

namespace regbridge {

class Keeper {
 public:
  /// Simulated devices have rows of their own, which must never reach a real one.
  explicit Keeper(bool simulated = false) : prefix_(simulated ? "simulated " : "") {}
  ~Keeper();

  /// Opens this file in place of the one before; none if the path is empty.
  void use(const std::string& path);

  /// What the file has for this unit.
  Memento recall(const std::string& unit);
  /// `identity` is for its `adapter_row`.
  void keep(const std::string& unit, Values identity, Image& image);
  /// Before the image goes. What it last held stays in the file.
  void release(Image& image);
  /// Drops the rows of all the device's units but these, since they would be stale if they were
  /// ever used again.
  void prune(const std::string& device, const std::vector<std::string>& units);

  /// Calls back, on any thread, when all changes so far are on the disk.
  void when_saved(std::function<void()> call);
  void await_saved();
  /// Stops waiting for a disk that hangs. To be called about once a second.
  void give_up_overdue();

  /// Why changes are not being saved; empty if they are.
  [[nodiscard]] std::string failure() const;
  [[nodiscard]] std::uint64_t commits() const { return commits_.value(); }

 private:
  struct Entry {
    std::string unit;
    Values identity;
    Image* image;
    std::atomic<bool> changed = true;
    /// Nothing until the image's rows have replaced those that the unit had.
    std::optional<Image::Saved> saved;
  };

  void run();
  void note_change();
  void collect(Entry& entry);
  /// Makes it the latest, and has it saved if it is new.
  void put(const std::string& unit, const std::string& row, std::optional<Values> values);
  /// Returns the failure, if any.
  std::string save();
  void settle(std::unique_lock<std::mutex>& lock, std::uint64_t up_to, const std::string& failure);

  const std::string prefix_;
  Counter commits_;

  /// Held while the file is used.
  std::mutex file_mutex_;
  std::string path_;
  std::unique_ptr<StateFile> file_;

  /// Held while images are looked at.
  std::mutex roster_mutex_;
  std::list<Entry> roster_;
  /// Every unit's latest, whether it is on the disk or not.
  Mementos latest_;
  Revisions unsaved_;

  mutable std::mutex mutex_;
  std::condition_variable wakeup_;
  std::uint64_t changes_ = 0;
  std::uint64_t settled_ = 0;
  std::deque<std::pair<std::uint64_t, std::function<void()>>> waiting_;
  Time saving_since_ = never;
  std::string failure_;
  bool stopping_ = false;
  std::thread thread_;
};

/// The row that says whose the others are: the adapter's name, and the unit id.
inline constexpr const char* adapter_row = "adapter";

}  // namespace regbridge
