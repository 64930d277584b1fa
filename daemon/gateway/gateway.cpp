#include "gateway/gateway.hpp"

#include <spdlog/spdlog.h>
#include <sys/resource.h>

#include <csignal>

#include "http/exposition.hpp"
#include "http/simulator_api.hpp"
#include "version.hpp"

namespace regbridge {
namespace {

constexpr Duration stall_limit = 10s;

std::unique_ptr<Transport> make_transport(const Config& config, std::size_t index,
                                          Simulation* simulation) {
  auto port = config.ports[index];
  if (simulation != nullptr) {
    port.serial.direction = Direction::hardware;
    port.serial.path = "the simulated port";
    port.tcp.reset();
    return make_serial_transport(port, [=] { return simulation->connect(index); });
  }
  return port.tcp ? make_tcp_transport(port)
                  : make_serial_transport(port, [path = port.serial.path] { return path; });
}

std::vector<std::unique_ptr<Port>> make_ports(const Config& config, Simulation* simulation) {
  std::vector<std::unique_ptr<Port>> ports;
  for (std::size_t index = 0; index < config.ports.size(); ++index) {
    std::vector<DeviceConfig> devices;
    std::ranges::copy_if(config.devices, std::back_inserter(devices),
                         [index](const auto& device) { return device.port == index; });
    if (devices.empty()) {
      spdlog::warn("port {} has no device and stays closed", config.ports[index].name);
    } else {
      ports.push_back(std::make_unique<Port>(config.ports[index], devices,
                                             make_transport(config, index, simulation)));
    }
  }
  return ports;
}

rlim_t raise_open_file_limit() {
  rlimit limit{};
  ::getrlimit(RLIMIT_NOFILE, &limit);
  limit.rlim_cur = limit.rlim_max;
  ::setrlimit(RLIMIT_NOFILE, &limit);
  ::getrlimit(RLIMIT_NOFILE, &limit);
  return limit.rlim_cur;
}

/// Masters never get so many descriptors that a port could not be opened again.
ModbusConfig within_open_file_limit(const Config& config, std::size_t open_files) {
  const auto reserved = 32 + HttpServer::max_clients + 8 * config.ports.size();
  const auto available = std::max(open_files, reserved + 1) - reserved;
  auto modbus = config.modbus;
  if (available < modbus.max_clients) {
    spdlog::warn("there are open files for {} masters only, not {}: raise 'ulimit -n' to {}",
                 available, modbus.max_clients, modbus.max_clients + reserved);
    modbus.max_clients = available;
  }
  return modbus;
}

}  // namespace

Gateway::Gateway(const Config& config, bool simulate)
    : open_files_(raise_open_file_limit()),
      simulation_(simulate ? std::make_unique<Simulation>(config) : nullptr),
      ports_(make_ports(config, simulation_.get())),
      router_(ports_, config.modbus.gateway_unit, Clock::now()),
      modbus_(loop_, within_open_file_limit(config, open_files_), router_, stats_),
      http_(config.http_listen, [this](const HttpRequest& request) { return serve(request); }) {
  loop_.on_signals({SIGTERM, SIGINT}, [this](int) { loop_.stop(); });
  loop_.every(1s, [this] {
    last_tick_ = Clock::now();
    modbus_.close_idle_connections(last_tick_);
    return true;
  });
  spdlog::info("regbridge {} is running{}", version, simulate ? " with simulated devices" : "");
  for (const auto& address : modbus_addresses()) {
    spdlog::info("Modbus-TCP is on {}", address.text());
  }
  for (const auto& address : http_addresses()) {
    spdlog::info("HTTP is on {}", address.text());
  }
  for (const auto& port : ports_) {
    port->start();
  }
}

Gateway::~Gateway() {
  for (const auto& port : ports_) {
    port->stop();
  }
}

void Gateway::when_online(Duration patience, std::function<void()> call) {
  loop_.every(50ms, [this, give_up = Clock::now() + patience, call = std::move(call)] {
    for (const auto& port : ports_) {
      for (const auto& unit : port->units()) {
        if (unit->image() != nullptr && !unit->status().online && Clock::now() < give_up) {
          return true;
        }
      }
    }
    call();
    return false;
  });
}

void Gateway::run() { loop_.run(); }

std::vector<std::string> Gateway::stalled() const {
  const auto long_ago = Clock::now() - stall_limit;
  std::vector<std::string> names;
  if (last_tick_.load() < long_ago) {
    names.emplace_back("the Modbus server");
  }
  for (const auto& port : ports_) {
    if (port->last_progress() < long_ago) {
      names.push_back("port " + port->config().name);
    }
  }
  return names;
}

HttpResponse Gateway::serve(const HttpRequest& request) const {
  if (simulation_ && request.path.starts_with(simulator_api_path)) {
    return serve_simulators(*simulation_, request);
  }
  if (request.path != "/metrics" && request.path != "/healthz") {
    return {.status = 404, .body = "not found: try /metrics or /healthz\n"};
  }
  if (request.method != "GET") {
    return {.status = 405, .body = "use GET\n"};
  }
  if (request.path == "/metrics") {
    return {200, "text/plain; version=0.0.4; charset=utf-8", expose_metrics(stats_, ports_)};
  }
  const auto names = stalled();
  if (!names.empty()) {
    return {.status = 503, .body = fmt::format("stalled: {}\n", fmt::join(names, ", "))};
  }
  return {.body = "ok\n"};
}

}  // namespace regbridge
