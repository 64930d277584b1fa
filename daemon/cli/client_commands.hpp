// The command line of `get`, `set`, `watch` and `scan`.
#pragma once

#include <CLI/CLI.hpp>

#include "config/config.hpp"

namespace regbridge {

/// Each runs when it has been parsed. `file` gets their FILE, which `load` reads.
void add_client_commands(CLI::App& app, std::string& file, const std::function<Config()>& load);

}  // namespace regbridge
