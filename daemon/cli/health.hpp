// `regbridge health`: /healthz for a container's health check, which then needs no HTTP client.
#pragma once

#include "config/config.hpp"

namespace regbridge {

/// Returns the gateway's answer if it is healthy. Otherwise throws std::runtime_error.
std::string ask_health(const Config& config);

}  // namespace regbridge
