// The command line of `get`, `set`, `watch` and `scan`.
#pragma once

#include <CLI/CLI.hpp>

#include "config/config.hpp"

namespace regbridge {

/// Adds the subcommands. Each runs as soon as it has been parsed. Its FILE argument is stored in
/// `file`, which `load` reads.
void add_client_commands(CLI::App& app, std::string& file, const std::function<Config()>& load);

}  // namespace regbridge
