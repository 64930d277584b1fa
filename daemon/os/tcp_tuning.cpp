#include "os/tcp_tuning.hpp"

#include <netinet/in.h>
#include <netinet/tcp.h>
#include <sys/socket.h>

#include <algorithm>

namespace regbridge {

void tune_tcp(int socket, Duration timeout) {
  const auto set = [socket](int level, int option, std::int64_t number) {
    const auto value = static_cast<int>(number);
    ::setsockopt(socket, level, option, &value, sizeof value);
  };
  const auto seconds = timeout / 1s;
  set(IPPROTO_TCP, TCP_NODELAY, 1);
  set(SOL_SOCKET, SO_KEEPALIVE, 1);
  set(IPPROTO_TCP, TCP_KEEPIDLE, std::max<std::int64_t>(seconds / 2, 1));
  set(IPPROTO_TCP, TCP_KEEPINTVL, std::max<std::int64_t>(seconds / 8, 1));
  set(IPPROTO_TCP, TCP_USER_TIMEOUT, timeout / 1ms);
}

}  // namespace regbridge
