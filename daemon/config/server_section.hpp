// The `modbus:` and `http:` sections.
#pragma once

#include "config/config.hpp"
#include "config/source_text.hpp"

namespace regbridge {

void read_servers(const Setting& file, const std::string& folder, Config& config,
                  Problems& problems);

}  // namespace regbridge
