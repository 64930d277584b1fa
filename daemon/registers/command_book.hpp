// The rules of commands: when a write fires one, and how its end is shown.
#pragma once

#include "registers/memory.hpp"

namespace regbridge {

/// The values of `NAME.result`. They follow the exception that the write gets, where there is one.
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
  std::vector<std::pair<std::size_t, Words>> stores;
  /// At most one, since a read-only register follows each trigger.
  std::optional<Run> run;
};

class CommandBook {
 public:
  CommandBook(const std::vector<CommandSpec>& specs, const PointMap& map, Memory& memory,
              bool every_write)
      : specs_(specs), map_(map), memory_(memory), every_write_(every_write) {}

  /// Adds one slice of a write to `edit`, in order of address. False if a value is not allowed.
  [[nodiscard]] bool plan(const Slice& slice, const Write& write, CommandEdit& edit) const;
  /// Stores the arguments and the trigger, after which the same trigger fires no more.
  void commit(const CommandEdit& edit);
  void finish(const Run& run, CommandResult result, const Values& results);

  /// `running` is an edit that is about to go on the wire, and is saved as if committed.
  void save(Memento& memento, const CommandEdit& running) const;
  /// After that, for a run that has not ended: its trigger may not show it.
  void save_unfinished(Memento& memento, const Run& run) const;
  void load(Memento& memento);

 private:
  [[nodiscard]] std::optional<Values> arguments(std::size_t command, const CommandEdit& edit) const;

  const std::vector<CommandSpec>& specs_;
  const PointMap& map_;
  Memory& memory_;
  bool every_write_;
};

}  // namespace regbridge
