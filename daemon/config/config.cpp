#include "config/config.hpp"

namespace regbridge {

std::string Endpoint::text() const {
  const bool ipv6 = host.find(':') != std::string::npos;
  return (ipv6 ? "[" + host + "]" : host) + ":" + std::to_string(port);
}

Duration SerialConfig::character_time() const {
  const unsigned bits = 1 + data_bits + (parity == Parity::none ? 0 : 1) + stop_bits;
  return Duration(1s) * bits / baud;
}

}  // namespace regbridge
