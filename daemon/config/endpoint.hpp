#pragma once

#include "config/config.hpp"

namespace regbridge {

/// Parses HOST:PORT or [IPV6]:PORT. The port may be left out if `default_port` is set.
std::optional<Endpoint> parse_endpoint(std::string_view text,
                                       std::optional<std::uint16_t> default_port);

/// The address at which a program on this machine finds a server that listens on `listening`.
Endpoint reachable(Endpoint listening);

bool is_ip_address(const std::string& host);
/// ADDRESS/PREFIX, or one address.
std::optional<Network> parse_network(std::string_view text);

}  // namespace regbridge
