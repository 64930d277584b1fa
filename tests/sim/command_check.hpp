// Holds the commands that a device runs against those that were fired: guarantee 4.
#pragma once

#include "sim/output_check.hpp"

namespace regbridge::sim {

class CommandCheck {
 public:
  CommandCheck(World& world, const DevicePlan& plan, OutputCheck& outputs)
      : world_(world), plan_(plan), outputs_(outputs) {}

  /// A request that may fire the command has been sent. A PLC repeats it every scan.
  void fired(Token token);
  /// Another master writes an output, which may get ahead of a command that is on its way.
  void note_other_write(std::size_t output, Token token);
  /// `is_final` says that the answer tells how the run has ended.
  void answered(Token token, Exception exception, bool is_final);
  /// `outputs_are_sure` is false while the gateway may not know yet that the device has lost them.
  void has_run(Token token, bool outputs_are_sure,
               const std::function<bool(std::size_t output)>& objected_lately);
  [[nodiscard]] bool was_run(Token token) const { return commands_.at(token).runs > 0; }
  /// For when the gateway has forgotten its triggers: one that a PLC leaves standing fires again.
  void allow_one_more_run();

 private:
  struct Command {
    int runs = 0;
    int runs_allowed = 1;
    /// For each output, what it has to be when the command runs.
    std::vector<std::optional<OutputCheck::Tokens>> outputs;
    /// The gateway has taken it, so that a repeat does not fire it.
    bool is_accepted = false;
  };

  World& world_;
  const DevicePlan& plan_;
  OutputCheck& outputs_;
  std::map<Token, Command> commands_;
};

}  // namespace regbridge::sim
