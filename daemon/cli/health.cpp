#include "cli/health.hpp"

#include <netdb.h>
#include <sys/socket.h>

#include "api/text.hpp"
#include "config/endpoint.hpp"
#include "os/descriptor.hpp"

namespace regbridge {

std::string ask_health(const Config& config) {
  if (config.http_listen.empty()) {
    throw std::runtime_error("HTTP is turned off: give 'http.listen' an address");
  }
  const auto address = reachable(config.http_listen[0]);
  const addrinfo hints{.ai_flags = AI_NUMERICHOST, .ai_socktype = SOCK_STREAM};
  addrinfo* found = nullptr;
  if (::getaddrinfo(address.host.c_str(), std::to_string(address.port).c_str(), &hints, &found) !=
      0) {
    throw std::runtime_error(address.text() + " is no address of this machine");
  }
  const std::unique_ptr<addrinfo, void (*)(addrinfo*)> peer(found, ::freeaddrinfo);
  const Descriptor socket(::socket(peer->ai_family, SOCK_STREAM, 0));
  const timeval limit{.tv_sec = 3};
  for (const int option : {SO_SNDTIMEO, SO_RCVTIMEO}) {
    ::setsockopt(socket.get(), SOL_SOCKET, option, &limit, sizeof limit);
  }
  constexpr std::string_view request = "GET /healthz HTTP/1.0\r\n\r\n";
  std::string response(4096, '\0');
  const bool sent = ::connect(socket.get(), peer->ai_addr, peer->ai_addrlen) == 0 &&
                    ::send(socket.get(), request.data(), request.size(), MSG_NOSIGNAL) > 0;
  const auto size = sent ? ::recv(socket.get(), response.data(), response.size(), MSG_WAITALL) : -1;
  if (size < 0) {
    throw std::runtime_error("no answer from " + address.text() + " (" + errno_text() +
                             "): is the gateway running?");
  }
  response.resize(static_cast<std::size_t>(size));
  const auto body =
      escaped(trim(response.substr(std::min(response.find("\r\n\r\n"), response.size()))));
  if (body != "ok") {
    throw std::runtime_error(address.text() + " says: " + body);
  }
  return "ok\n";
}

}  // namespace regbridge
