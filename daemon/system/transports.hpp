// Real serial ports and TCP connections.
#pragma once

#include "config/config.hpp"
#include "link/transport.hpp"

namespace regbridge {

/// Gives the serial device's path, each time the port is opened.
using Locator = std::function<Result<std::string>()>;

std::unique_ptr<Transport> make_serial_transport(const PortConfig& port, Locator locate);
std::unique_ptr<Transport> make_tcp_transport(const PortConfig& port);

}  // namespace regbridge
