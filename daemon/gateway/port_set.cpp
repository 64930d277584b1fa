#include "gateway/port_set.hpp"

#include <spdlog/spdlog.h>

namespace regbridge {
namespace {

/// None if the configuration has no port with just these settings.
std::vector<DeviceConfig> devices_on(const PortConfig& port, const Config& config) {
  std::vector<DeviceConfig> devices;
  std::ranges::copy_if(config.devices, std::back_inserter(devices),
                       [&](const auto& device) { return config.ports[device.port] == port; });
  return devices;
}

std::unique_ptr<Transport> make_transport(PortConfig port, Simulation* simulation) {
  if (simulation != nullptr) {
    port.serial.direction = Direction::hardware;
    port.serial.path = "the simulated port";
    port.tcp.reset();
    return make_serial_transport(
        port, [simulation, name = port.name] { return simulation->connect(name); });
  }
  return port.tcp ? make_tcp_transport(port)
                  : make_serial_transport(port, [path = port.serial.path] { return path; });
}

/// What a closed port knew: a reply that is still owed may come after the line has been opened
/// anew.
struct Bequest {
  PortConfig from;
  PortState state;
};

/// Several tcp ports may have one address, and then the name decides.
PortState take_state(std::vector<Bequest>& bequests, const PortConfig& heir) {
  const auto same_line = [&](const Bequest& each) {
    return each.from.location() == heir.location();
  };
  auto found = std::ranges::find_if(bequests, [&](const Bequest& each) {
    return same_line(each) && each.from.name == heir.name;
  });
  found = found != bequests.end() ? found : std::ranges::find_if(bequests, same_line);
  if (found == bequests.end()) {
    return {};
  }
  auto state = std::move(found->state);
  bequests.erase(found);
  return state;
}

}  // namespace

PortSet::~PortSet() {
  for (const auto& port : ports_) {
    port->stop();
  }
}

bool PortSet::prepare_for(const Config& config) {
  if (gathering_.resumed && std::ranges::none_of(ports_, &Port::halted)) {
    return false;
  }
  gathering_.resumed = false;
  gathering_.until = gathering_.until.value_or(Clock::now() + gathering_.patience);
  std::vector<Port*> halted;
  bool ready = true;
  for (const auto& port : ports_) {
    if (port->has_just(devices_on(port->config(), config))) {
      continue;
    }
    if (port->halt()) {
      halted.push_back(port.get());
    } else {
      ready = false;
    }
  }
  if (ready) {
    gathering_ = {};
  } else if (!halted.empty() && Clock::now() >= *gathering_.until) {
    std::ranges::for_each(halted, &Port::start);
    gathering_ = {.patience = 2 * gathering_.patience, .resumed = true};
  }
  return ready;
}

void PortSet::switch_to(const Config& config) {
  Mementos inheritance;
  std::vector<Bequest> bequests;
  for (const auto& port : ports_) {
    if (port->halted()) {
      inheritance.merge(port->retire_all_but(devices_on(port->config(), config)));
    }
    if (port->devices().empty() && devices_on(port->config(), config).empty()) {
      bequests.push_back({port->config(), port->bequeath()});
    }
  }
  std::erase_if(ports_,
                [&](const auto& port) { return devices_on(port->config(), config).empty(); });
  keeper_.use(config.state);
  if (simulation_ != nullptr) {
    simulation_->configure(config);
  }
  for (const auto& wanted : config.ports) {
    const auto devices = devices_on(wanted, config);
    if (devices.empty()) {
      spdlog::warn("port {} has no device and stays closed", wanted.name);
      continue;
    }
    auto port = std::ranges::find(ports_, wanted, &Port::config);
    if (port == ports_.end()) {
      port = ports_.insert(port, std::make_unique<Port>(wanted, make_transport(wanted, simulation_),
                                                        keeper_, take_state(bequests, wanted)));
    }
    if ((*port)->halted()) {
      (*port)->adopt(devices, inheritance);
      (*port)->start();
    }
  }
  warn_of_unclaimed(inheritance);
  for (const auto& device : config.devices) {
    std::vector<std::string> retained;
    for (const auto unit : device.policy.retain ? device.units : std::vector<UnitId>{}) {
      retained.push_back(device.key_of(unit));
    }
    keeper_.prune(device.name, retained);
  }
}

}  // namespace regbridge
