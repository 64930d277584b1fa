// Listening sockets, for the Modbus and the HTTP server.
#pragma once

#include "config/config.hpp"
#include "os/descriptor.hpp"
#include "server/event_loop.hpp"

namespace regbridge {

class Listener {
 public:
  struct Accepted {
    Descriptor socket;
    Endpoint peer;
  };

  /// `key` names the option in messages. Throws std::runtime_error, with cause and remedy, if an
  /// address cannot be had.
  Listener(EventLoop& loop, const std::vector<Endpoint>& addresses, const std::string& key,
           const std::function<void(Accepted)>& accepted);
  ~Listener();

  /// With the port that the system chose where 0 was asked for.
  [[nodiscard]] std::vector<Endpoint> addresses() const;

 private:
  class Acceptor;
  std::vector<std::unique_ptr<Acceptor>> acceptors_;
};

}  // namespace regbridge
