#include "core/port_set.hpp"

#include <spdlog/spdlog.h>

#include "port/succession.hpp"

namespace regbridge {

PortSet::~PortSet() {
  for (auto& [name, worker] : workers_) {
    worker.stop();
  }
}

std::vector<std::string> PortSet::stalled_since(Time time) const {
  std::vector<std::string> names;
  for (const auto& port : ports_) {
    if (!workers_.at(port->config().name).is_paused() && port->last_progress() < time) {
      names.push_back(port->config().name);
    }
  }
  return names;
}

bool PortSet::prepare_for(const std::shared_ptr<const Config>& config) {
  std::vector<Worker*> affected;
  for (const auto& port : ports_) {
    if (!port->has_just(devices_on(port->config(), *config))) {
      affected.push_back(&workers_.at(port->config().name));
    }
  }
  if (reload_ == Reload::gathering && barrier_.gather(affected, host_.now())) {
    reload_ = Reload::retiring;
    for (auto* worker : affected) {
      worker->retire_for(config);
    }
  }
  return reload_ == Reload::retiring && std::ranges::all_of(affected, &Worker::is_paused);
}

// Several tcp ports may have one address, and then the name decides.
PortState PortSet::take_adapter_state(std::vector<ClosedPort>& closed,
                                      const PortConfig& successor) {
  const auto same_line = [&](const ClosedPort& each) {
    return each.config.location() == successor.location();
  };
  auto found = std::ranges::find_if(closed, [&](const ClosedPort& each) {
    return same_line(each) && each.config.name == successor.name;
  });
  found = found != closed.end() ? found : std::ranges::find_if(closed, same_line);
  if (found == closed.end()) {
    return {};
  }
  auto state = std::move(found->adapter_state);
  closed.erase(found);
  return state;
}

void PortSet::switch_to(const Config& config) {
  reload_ = Reload::gathering;
  barrier_ = {};
  Handovers handovers;
  std::vector<ClosedPort> closed;
  std::erase_if(ports_, [&](const auto& port) {
    const auto devices = devices_on(port->config(), config);
    if (!port->has_just(devices)) {
      handovers.merge(port->remove_all_but(devices));
    }
    if (devices.empty()) {
      workers_.erase(port->config().name);
      closed.push_back({port->config(), port->take_adapter_state()});
    }
    return devices.empty();
  });
  store_.use(config.state);
  for (const auto& wanted : config.ports) {
    const auto devices = devices_on(wanted, config);
    if (devices.empty()) {
      spdlog::warn("port {} has no device and stays closed", wanted.name);
      continue;
    }
    auto port = std::ranges::find(ports_, wanted, &Port::config);
    if (port == ports_.end()) {
      port =
          ports_.insert(port, std::make_unique<Port>(wanted, make_transport_(wanted), host_, store_,
                                                     take_adapter_state(closed, wanted)));
    }
    if (auto& worker = workers_.try_emplace(wanted.name, **port, host_).first->second;
        worker.is_paused()) {
      (*port)->add(devices, handovers);
      worker.resume();
    }
  }
  warn_of_unclaimed(handovers);
}

}  // namespace regbridge
