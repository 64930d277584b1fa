// The gateway's figures in Prometheus's text format.
#pragma once

#include "metrics/gateway_stats.hpp"
#include "metrics/server_stats.hpp"
#include "port/port.hpp"

namespace regbridge {

std::string expose_metrics(const ServerStats& server, const GatewayStats& gateway,
                           const StateStore& store,
                           const std::vector<std::unique_ptr<Port>>& ports);

}  // namespace regbridge
