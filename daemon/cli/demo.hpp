// `regbridge demo`.
#pragma once

#include "cli/run.hpp"

namespace regbridge {

/// config/demo.yaml, built into the program.
std::string_view demo_configuration();

/// Commands to try: the file's comment lines that start with "#>", with the ports filled in.
std::string demo_guide(const Listening& listening);

}  // namespace regbridge
