// Finds mistakes in TLS files that OpenSSL loads without complaint, and that lock masters out.
#pragma once

#include <string>
#include <vector>

#include "config/config.hpp"

namespace regbridge {

/// Each with its cause and remedy. The files have to be ones that TlsContext accepts.
std::vector<std::string> certificate_problems(const TlsConfig& config);

}  // namespace regbridge
