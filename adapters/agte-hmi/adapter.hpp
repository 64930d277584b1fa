#pragma once

#include "api/adapter.hpp"

namespace regbridge::agte_hmi {

/// The AGTE IHM 3.4 touch display.
const AdapterType& adapter_type();

}  // namespace regbridge::agte_hmi
