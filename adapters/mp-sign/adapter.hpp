#pragma once

#include "api/adapter.hpp"

namespace regbridge::mp_sign {

/// The DTP LED signs of MP Electronics.
const AdapterType& adapter_type();

}  // namespace regbridge::mp_sign
