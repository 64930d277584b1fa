// The `layouts:` section.
#pragma once

#include "config/config.hpp"
#include "config/source_text.hpp"

namespace regbridge {

/// Call this only if the configuration's devices have no problems.
std::vector<LayoutSpec> read_layouts(const Setting& layouts, const Config& config,
                                     Problems& problems);

}  // namespace regbridge
