// The running gateway: ports, servers and simulators, put together from a configuration.
#pragma once

#include "http/http_server.hpp"
#include "server/modbus_server.hpp"
#include "simulation/simulation.hpp"

namespace regbridge {

class Gateway {
 public:
  /// Listens, and only then opens the ports, since opening one can reset its device. Throws
  /// std::runtime_error if it cannot listen.
  Gateway(const Config& config, bool simulate);
  ~Gateway();

  [[nodiscard]] std::vector<Endpoint> modbus_addresses() const { return modbus_.addresses(); }
  [[nodiscard]] std::vector<Endpoint> http_addresses() const { return http_.addresses(); }

  /// Calls back once every unit that has points is online, or when the patience is used up.
  void when_online(Duration patience, std::function<void()> call);
  /// Serves until SIGTERM or SIGINT.
  void run();

 private:
  [[nodiscard]] HttpResponse serve(const HttpRequest& request) const;
  /// The threads that have stopped making progress.
  [[nodiscard]] std::vector<std::string> stalled() const;

  // In this order, since each part uses only those above it.
  std::size_t open_files_;
  EventLoop loop_;
  std::atomic<Time> last_tick_ = Clock::now();
  ServerStats stats_;
  std::unique_ptr<Simulation> simulation_;
  std::vector<std::unique_ptr<Port>> ports_;
  Router router_;
  ModbusServer modbus_;
  HttpServer http_;
};

}  // namespace regbridge
