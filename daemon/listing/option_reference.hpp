// `regbridge options`: the configuration's reference, from the declarations that parse it.
#pragma once

#include "config/load.hpp"

namespace regbridge {

/// "file", "port", "device", "layout", and the adapters' names.
std::vector<std::string> reference_topics(const AdapterTypes& types);

/// A Markdown table for one of those topics.
std::string option_reference(std::string_view topic, const AdapterTypes& types);

}  // namespace regbridge
