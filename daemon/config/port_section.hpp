// The `ports:` section.
#pragma once

#include "config/config.hpp"
#include "config/source_text.hpp"

namespace regbridge {

/// Returns one port for each entry, even an entry with problems, so that devices can still refer to
/// it.
std::vector<PortConfig> read_ports(const Setting& ports, Problems& problems);

/// Fills in a missing baud rate or format from the adapters on the port. Call this after the
/// devices have been read.
void complete_line_settings(const Setting& ports, Config& config, Problems& problems);

}  // namespace regbridge
