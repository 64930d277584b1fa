#include "core/core.hpp"

namespace regbridge {

bool Core::prepare_for(const std::shared_ptr<const Config>& config) {
  return store_.prepare(config->state) && ports_.prepare_for(config);
}

void Core::switch_to(const Config& config) {
  ports_.switch_to(config);
  router_.assign(ports_.ports(), config);
  for (const auto& device : config.devices) {
    std::vector<std::string> retained;
    for (const auto unit : device.policy.retain ? device.units : std::vector<UnitId>{}) {
      retained.push_back(device.key_of(unit));
    }
    store_.prune(device.name, retained);
  }
}

}  // namespace regbridge
