#pragma once

#include "api/adapter.hpp"

namespace regbridge::saia_d290 {

/// The Saia PCD7.D290 text terminal.
const AdapterType& adapter_type();

}  // namespace regbridge::saia_d290
