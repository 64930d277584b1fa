// The `ports:` section.
#pragma once

#include "config/config.hpp"
#include "config/source_text.hpp"

namespace regbridge {

/// One for each entry, also where there are problems, so that devices can still name them.
std::vector<PortConfig> read_ports(const Setting& ports, Problems& problems);

/// Once the devices are known: baud and format, where left out, come from their adapters.
void complete_line_settings(const Setting& ports, Config& config, Problems& problems);

}  // namespace regbridge
