// Saves the points of units with `retain`, on a thread of its own. No call waits for the disk or
// fails: without a working file, the gateway goes on and says so. Thread-safe.
#pragma once

#include <deque>

#include "host/host.hpp"
#include "metrics/tally.hpp"
#include "state/storage.hpp"
#include "state/unit_rows.hpp"

namespace regbridge {

class StateStore {
 public:
  /// Simulated devices have rows of their own, which must never reach a real one.
  StateStore(Host& host, StorageOpener open, bool simulated);
  /// Saves what is left.
  ~StateStore();

  // For the server's thread.
  /// Has this file opened in the background. True once `use` would not have to wait for that.
  bool prepare(const std::string& path);
  /// Goes over to this file, or to none if the path is empty. Opens it unless it is prepared.
  void use(const std::string& path);

  /// What the file has for this unit.
  UnitSnapshot recall(const std::string& unit);
  /// `identity` is for its `adapter_row`. `on_saved` is called whenever `saved` has caught up with
  /// changes of these points.
  void attach(const std::string& unit, Values identity, SharedPoints& points,
              std::function<void()> on_saved);
  /// Before the points are destroyed. What they last held stays in the file.
  void detach(SharedPoints& points);
  /// Drops the rows of all the device's units but these, since they would be stale if they were
  /// ever used again.
  void prune(const std::string& device, const std::vector<std::string>& units);
  /// Stops waiting for a disk that hangs. To be called about once a second.
  void give_up_overdue();

  // For any thread.
  /// Nobody has to wait for the changes up to this one. While the file fails, that is all of them.
  [[nodiscard]] ChangeNumber saved() const { return saved_; }
  /// Calls back, on any thread, once `saved` has reached this change.
  void when_saved(ChangeNumber change, std::function<void()> call);
  /// Why changes are not being saved. Empty if they are.
  [[nodiscard]] std::string failure() const;
  [[nodiscard]] std::uint64_t commits() const { return commits_.value(); }

 private:
  struct File {
    std::string path;
    /// Null while it cannot be opened. Once the file is in use, only the store's thread touches it.
    std::unique_ptr<Storage> storage;
    std::string open_failure;
    /// Every unit's newest rows, whether they are on the disk or not.
    UnitSnapshots latest;
    StorageChanges unsaved;
  };
  struct Attached {
    std::string unit;
    Values identity;
    SharedPoints* points;
    std::function<void()> on_saved;
    std::atomic<ChangeNumber> last_change = 0;
    /// The last change that `collect` has taken, and the last that `on_saved` was called for.
    ChangeNumber collected = 0;
    ChangeNumber reported = 0;
    /// Nothing until these points' rows have replaced those that the unit had in the file.
    std::optional<ExportedRows> exported;
  };

  [[nodiscard]] std::shared_ptr<File> open_file(const std::string& path) const;
  void start_thread();
  void run();
  void open_wanted_file();
  ChangeNumber count_change(Attached* unit = nullptr);
  void collect(Attached& unit);
  /// Makes the row the latest, and has it saved if it is new.
  void put(const std::string& unit, const std::string& row, std::optional<Values> values);
  /// Returns the failure, if any.
  std::string save(File& file);
  /// Records how saving has ended, and calls those who have waited for it.
  void settle(ChangeNumber up_to, const std::string& failure);

  Host& host_;
  const StorageOpener open_;
  const std::string prefix_;
  Counter commits_;

  /// Guards the rows. It is taken before a unit's lock.
  std::mutex rows_mutex_;
  std::list<Attached> attached_;
  std::shared_ptr<File> file_ = std::make_shared<File>();
  /// Files that a reload has replaced, with rows still to be written to them.
  std::vector<std::shared_ptr<File>> former_files_;
  std::optional<std::string> wanted_path_;
  std::shared_ptr<File> prepared_;

  /// Guards the progress of saving. It is taken last.
  mutable std::mutex mutex_;
  ChangeNumber changes_ = 0;
  ChangeNumber written_ = 0;
  std::atomic<ChangeNumber> saved_ = 0;
  std::multimap<ChangeNumber, std::function<void()>> waiting_;
  Time saving_since_ = never;
  std::string failure_;
  bool stopping_ = false;

  std::unique_ptr<Signal> wakeup_;
  std::unique_ptr<Thread> thread_;
};

}  // namespace regbridge
