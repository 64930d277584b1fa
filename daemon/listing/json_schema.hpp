// `regbridge schema`: a JSON Schema for editors, from the declarations that parse the file.
#pragma once

#include "config/load.hpp"

namespace regbridge {

std::string json_schema(const AdapterTypes& types);

}  // namespace regbridge
