#pragma once

#include "api/adapter.hpp"

namespace regbridge::modbus {

/// The adapter for any Modbus slave. It forwards requests, or polls the slave into the image if the
/// device has `points`.
const AdapterType& adapter_type();

}  // namespace regbridge::modbus
