// The terminal's commands, as masters see them.
#pragma once

#include "api/setup.hpp"

namespace regbridge::saia_d290::spec {

CommandSpec clear();
CommandSpec home();
CommandSpec move_cursor();
CommandSpec delete_line();
CommandSpec clear_keys();
CommandSpec factory_restart();
CommandSpec step_contrast();
CommandSpec load_icon();
CommandSpec write_at();
CommandSpec broadcast();

}  // namespace regbridge::saia_d290::spec
