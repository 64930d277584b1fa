#pragma once

#include "api/adapter.hpp"

namespace regbridge::serial_switch {

/// The Cleverthings SSW3216-USB.
const AdapterType& adapter_type();

}  // namespace regbridge::serial_switch
