#include "config/endpoint.hpp"

#include <arpa/inet.h>

#include <algorithm>

#include "api/text.hpp"

namespace regbridge {
namespace {

bool is_host_name(std::string_view host) {
  const auto in_name = [](unsigned char each) {
    return std::isalnum(each) != 0 || each == '.' || each == '-' || each == '_';
  };
  // Digits and dots alone are a mistyped address.
  return std::ranges::all_of(host, in_name) &&
         host.find_first_not_of("0123456789.") != std::string_view::npos;
}

}  // namespace

Endpoint reachable(Endpoint listening) {
  listening.host = listening.host == "0.0.0.0" ? "127.0.0.1"
                   : listening.host == "::"    ? "::1"
                                               : listening.host;
  return listening;
}

bool is_ip_address(const std::string& host) {
  in6_addr parsed{};
  return ::inet_pton(AF_INET, host.c_str(), &parsed) == 1 ||
         ::inet_pton(AF_INET6, host.substr(0, host.find('%')).c_str(), &parsed) == 1;
}

std::optional<Network> parse_network(std::string_view text) {
  const auto parts = split(text, '/');
  const std::string host(split(parts[0], '%')[0]);
  const bool ipv6 = host.find(':') != std::string::npos;
  const std::int64_t bits = ipv6 ? 128 : 32;
  const auto prefix = parts.size() == 2 ? parse_integer(parts[1]).value_or(-1) : bits;
  Network network{.prefix = static_cast<std::size_t>(128 - bits + prefix)};
  const bool good =
      parts.size() <= 2 && prefix >= 0 && prefix <= bits &&
      ::inet_pton(AF_INET6, (ipv6 ? host : "::ffff:" + host).c_str(), network.address.data()) == 1;
  return good ? std::optional{network} : std::nullopt;
}

std::optional<Endpoint> parse_endpoint(std::string_view text,
                                       std::optional<std::uint16_t> default_port) {
  const bool bracketed = text.starts_with('[') && text.find(']') != std::string_view::npos;
  const auto host_end = bracketed ? text.find(']') + 1 : std::min(text.find(':'), text.size());
  const std::string host(bracketed ? text.substr(1, host_end - 2) : text.substr(0, host_end));
  const auto rest = text.substr(host_end);
  std::optional<std::int64_t> port = default_port;
  if (!rest.empty()) {
    port = rest[0] == ':' ? parse_integer(rest.substr(1)) : std::nullopt;
  }
  if (!port || *port < 0 || *port > 0xFFFF || !(is_ip_address(host) || is_host_name(host))) {
    return std::nullopt;
  }
  return Endpoint{host, static_cast<std::uint16_t>(*port)};
}

}  // namespace regbridge
