#pragma once

#include "config/load.hpp"

namespace regbridge {

/// The whole program, with these adapters. Returns the exit code.
int run_command_line(int argc, const char* const* argv, const AdapterTypes& types);

}  // namespace regbridge
