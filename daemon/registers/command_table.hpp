// The registers of a unit's commands: when a write fires a command, and how its end is shown.
#pragma once

#include <map>
#include <set>

#include "registers/memory.hpp"

namespace regbridge {

/// The values of `NAME.result`. They follow the exception that the write gets, if it gets one.
enum class CommandResult : std::uint16_t {
  success = 0,
  invalid = 3,
  refused = 4,
  not_sent = 6,
  unconfirmed = 11,
};

/// A command that has been fired.
struct Run {
  std::size_t command = 0;
  std::uint16_t trigger = 0;
  Values arguments;
};

/// What one write would do to the commands.
struct CommandEdit {
  /// New words for arguments and the trigger, by point.
  std::map<std::size_t, Words> stores;
  /// There is at most one, since a read-only register follows each trigger.
  std::optional<Run> run;
};

class CommandTable {
 public:
  CommandTable(const std::vector<CommandSpec>& specs, const PointMap& map, Memory& memory,
               bool every_write)
      : specs_(specs), map_(map), memory_(memory), every_write_(every_write) {}

  /// Adds one slice of a write to `edit`, in order of address. False if a value is not allowed.
  [[nodiscard]] bool plan(const Slice& slice, const Write& write, CommandEdit& edit) const;
  /// Adds a run of the command to `edit`. False if its arguments are not allowed.
  [[nodiscard]] bool plan_run(std::size_t command, std::uint16_t trigger, CommandEdit& edit) const;
  /// Stores the arguments and the trigger. After that, the same trigger fires no more.
  void commit(const CommandEdit& edit);
  /// Shows how a run that a trigger fired has ended.
  void finish(const Run& run, CommandResult result, const Values& results);
  /// The same for a CommandCall. Once a master has written the command's trigger, the registers are
  /// that master's, and this changes nothing.
  void finish_call(const Run& run, CommandResult result, const Values& results);
  /// What the command has returned, as its registers would hold it.
  [[nodiscard]] std::vector<Words> encode_results(std::size_t command, const Values& results) const;
  /// Has the command's rows saved again. Returns the number of that change.
  ChangeNumber note_change(std::size_t command);

  void save(UnitSnapshot& snapshot) const;
  /// After `save`, for a run that has not ended. If the gateway dies now, its trigger is used up.
  void save_unfinished(UnitSnapshot& snapshot, const CommandEdit& edit) const;
  /// Takes the rows that fit out of the snapshot.
  void load(UnitSnapshot& snapshot);

 private:
  void show_result(std::size_t command, std::uint16_t done, CommandResult result,
                   const Values& results);
  void save_point(UnitSnapshot& snapshot, std::size_t point, const Words& words) const;

  const std::vector<CommandSpec>& specs_;
  const PointMap& map_;
  Memory& memory_;
  bool every_write_;
  /// The commands whose trigger a master has written.
  std::set<std::size_t> used_by_masters_;
};

}  // namespace regbridge
