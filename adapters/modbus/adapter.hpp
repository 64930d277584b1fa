#pragma once

#include "api/adapter.hpp"

namespace regbridge::modbus {

/// Any Modbus slave: its requests forwarded, or with `points`, polled into the image.
const AdapterType& adapter_type();

}  // namespace regbridge::modbus
