#pragma once

#include "api/adapter.hpp"

namespace regbridge::uaclip {

/// A Passo microterminal that runs Uaclip Padrão.
const AdapterType& adapter_type();

}  // namespace regbridge::uaclip
