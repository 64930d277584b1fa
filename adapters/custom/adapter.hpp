#pragma once

#include "api/adapter.hpp"

namespace regbridge::custom {

/// Any device whose protocol is described in YAML.
const AdapterType& adapter_type();

}  // namespace regbridge::custom
