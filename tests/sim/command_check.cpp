#include "sim/command_check.hpp"

namespace regbridge::sim {

void CommandCheck::fired(Token token) {
  auto& command = commands_[token];
  const bool is_first = command.outputs.empty();
  command.outputs.resize(plan_.model.outputs.size());
  for (std::size_t output = 0; !command.is_accepted && output < command.outputs.size(); ++output) {
    auto tokens = outputs_.expected_by_command(output);
    auto& known = command.outputs[output];
    if (!is_first && tokens && known) {
      known->merge(*tokens);
    } else {
      known = is_first ? tokens : std::nullopt;
    }
  }
}

void CommandCheck::note_other_write(std::size_t output, Token token) {
  for (auto& [fired, command] : commands_) {
    if (auto& tokens = command.outputs[output]; tokens && !command.is_accepted) {
      tokens->insert(token);
    }
  }
}

void CommandCheck::answered(Token token, Exception exception, bool is_final) {
  auto& command = commands_.at(token);
  if (is_final && exception == Exception::none && command.runs == 0 &&
      plan_.model.command.value().is_confirmed) {
    world_.fail(Guarantee::commands_run_once, plan_.name,
                fmt::format("command {} is reported as done, but has not run", token));
  }
  if (is_final && exception == Exception::no_path && command.runs > 0) {
    world_.fail(Guarantee::commands_run_once, plan_.name,
                fmt::format("command {} is reported as not sent, but has run", token));
  }
  command.is_accepted = command.is_accepted || exception == Exception::none;
}

void CommandCheck::has_run(Token token, bool outputs_are_sure,
                           const std::function<bool(std::size_t)>& objected_lately) {
  world_.note(plan_.name, "device: runs command {}", token);
  ++world_.tally.commands_run;
  const auto found = commands_.find(token);
  if (found == commands_.end() || ++found->second.runs > found->second.runs_allowed) {
    world_.fail(
        Guarantee::commands_run_once, plan_.name,
        fmt::format("command {} runs {}", token, found == commands_.end() ? "unasked" : "again"));
    return;
  }
  for (std::size_t output = 0; outputs_are_sure && output < plan_.model.outputs.size(); ++output) {
    auto tokens = found->second.outputs[output];
    // What the check has learnt since, such as a watchdog that may have run out, counts too.
    const auto held = outputs_.held(output);
    // A fail-safe value that has failed stops no command.
    const auto failsafe = outputs_.failsafe_of(output);
    const bool is_failing_failsafe =
        failsafe && objected_lately(output) &&
        (outputs_.written(output).contains(*failsafe) || (tokens && tokens->contains(*failsafe)));
    const bool is_excused =
        !outputs_.expected(output) ||
        (outputs_.failsafe_of(output) == held && outputs_.written(output).contains(held)) ||
        is_failing_failsafe;
    if (tokens && !tokens->contains(held) && !is_excused) {
      world_.fail(Guarantee::commands_run_once, plan_.name,
                  fmt::format("command {} runs with output {} at {}, but was fired with {{{}}}",
                              token, output, held, fmt::join(*tokens, ", ")));
    }
  }
}

void CommandCheck::allow_one_more_run() {
  for (auto& [token, command] : commands_) {
    command.runs_allowed = command.runs + 1;
    command.is_accepted = false;
  }
}

}  // namespace regbridge::sim
