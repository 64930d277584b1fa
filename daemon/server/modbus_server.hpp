// The Modbus-TCP server: every master's connection, on one thread.
#pragma once

#include <list>

#include "metrics/server_stats.hpp"
#include "server/listener.hpp"
#include "server/router.hpp"

namespace regbridge {

class ModbusServer {
 public:
  ModbusServer(EventLoop& loop, ModbusConfig config, Router& router, ServerStats& stats);
  ~ModbusServer();

  [[nodiscard]] std::vector<Endpoint> addresses() const { return listener_.addresses(); }
  /// Applies `idle_timeout`. To be called about once a second.
  void close_idle_connections(Time now);

 private:
  class Connection;

  void admit(Listener::Accepted accepted);
  void read_soon(std::shared_ptr<Connection> connection);
  void make_room();

  EventLoop& loop_;
  const ModbusConfig config_;
  Router& router_;
  ServerStats& stats_;
  /// The one that has been idle longest comes first.
  std::list<std::shared_ptr<Connection>> connections_;
  std::vector<std::shared_ptr<Connection>> readers_;
  bool warned_of_limit_ = false;
  Listener listener_;
};

}  // namespace regbridge
