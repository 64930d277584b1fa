// The list of adapters that are built into the program.
#pragma once

#include "api/adapter.hpp"

namespace regbridge {

std::vector<const AdapterType*> built_in_adapters();

}  // namespace regbridge
