#include "port/succession.hpp"

namespace regbridge {
namespace {

const OutputSpec& output_at(const SharedPoints& points, const Write& write) {
  const auto point = std::ranges::find_if(points.points(), [&](const Point& each) {
    return each.table() == write.table && each.field.address == write.address;
  });
  return points.declared().outputs.at(point->owner);
}

}  // namespace

std::vector<DeviceConfig> devices_on(const PortConfig& port, const Config& config) {
  std::vector<DeviceConfig> devices;
  std::ranges::copy_if(config.devices, std::back_inserter(devices),
                       [&](const auto& device) { return config.ports[device.port] == port; });
  return devices;
}

std::optional<std::vector<Write>> shutdown_values(const PointUnit& unit, const PortConfig& port,
                                                  const Config& next) {
  const auto& device = unit.device().config;
  auto values = device.policy.failsafe_on_shutdown ? device.rules.failsafe : std::vector<Write>{};
  const auto successor = std::ranges::find(next.devices, device.name, &DeviceConfig::name);
  if (successor == next.devices.end() || successor->type != device.type ||
      next.ports[successor->port].location() != port.location()) {
    return values;
  }
  const auto& ids = successor->units;
  const auto id =
      device.units.size() == 1 && ids.size() == 1 ? ids.begin() : std::ranges::find(ids, unit.id());
  if (id == ids.end()) {
    return values;
  }
  if (values.empty()) {
    return std::nullopt;
  }
  const Draft draft(*successor, static_cast<std::size_t>(id - ids.begin()),
                    next.ports[successor->port]);
  std::erase_if(values, [&](const Write& write) {
    const auto& output = output_at(unit.points(), write);
    return std::ranges::any_of(draft.blueprint.points.outputs, [&](const OutputSpec& kept) {
      return kept.field.name == output.field.name && kept.target == output.target &&
             kept.field.type == output.field.type && kept.field.count == output.field.count;
    });
  });
  return values.empty() ? std::nullopt : std::optional{values};
}

}  // namespace regbridge
