#include "config/directory.hpp"

#include "config/draft.hpp"
#include "config/wording.hpp"
#include "registers/gateway_unit.hpp"

namespace regbridge {

Directory directory_of(const Config& config) {
  Directory directory;
  const auto add = [&](const std::string& prefix, UnitId unit, const std::vector<Point>& points,
                       Encoding encoding) {
    for (const auto& point : points) {
      directory[prefix + "." + point.field.name] = {unit, point, encoding};
    }
  };
  add(std::string(gateway_device_name), config.modbus.gateway_unit, GatewayUnit::points(), {});
  for (const auto& device : config.devices) {
    for (std::size_t position = 0; position < device.units.size(); ++position) {
      const auto unit = device.units[position];
      const Draft draft(device, position, config.ports[device.port]);
      const bool forwarded = draft.blueprint.forwarding.has_value();
      add(device.key_of(unit), forwarded ? config.modbus.gateway_unit : unit,
          map_points(draft.blueprint.points,
                     forwarded ? GatewayUnit::status_address(unit) : device.rules.status_address)
              .points,
          device.rules.encoding);
    }
  }
  for (const auto& layout : config.layouts) {
    add(layout.name, layout.unit, layout.points(), layout.encoding);
  }
  return directory;
}

std::string suggest_point(std::string_view name, const Directory& directory) {
  std::vector<std::string> names;
  for (const auto& [each, located] : directory) {
    names.push_back(each);
  }
  const auto close = nearest(name, names);
  return close ? "did you mean '" + *close + "'?"
               : "write DEVICE.POINT, or DEVICE.UNIT.POINT for one of several units; 'regbridge "
                 "map' lists them";
}

}  // namespace regbridge
