#include "support/plant.hpp"

#include <stdexcept>

namespace regbridge::test {
namespace {

std::optional<Config> configure(const std::vector<std::string>& devices,
                                const Plant::Options& options, Problems& problems) {
  std::string yaml = "ports:\n  p: {" + options.port + "}\ndevices:\n";
  for (std::size_t index = 0; index < devices.size(); ++index) {
    yaml += "  d" + std::to_string(index + 1) + ": {port: p, " + devices[index] + "}\n";
  }
  return parse_config(yaml + options.more, options.types, problems);
}

Bytes read_request(std::uint8_t code, const Point& point, std::size_t count) {
  Bytes request{code};
  append_u16(request, point.field.address);
  append_u16(request, count);
  return request;
}

}  // namespace

std::string problems_of(const std::vector<std::string>& devices, const Plant::Options& options) {
  Problems problems;
  configure(devices, options, problems);
  return report("file", problems);
}

Config config_of(const std::vector<std::string>& devices, const Plant::Options& options) {
  Problems problems;
  auto config = configure(devices, options, problems);
  if (!config) {
    throw std::invalid_argument(report("file", problems));
  }
  return std::move(*config);
}

Plant::Plant(const std::vector<std::string>& devices, const Options& options)
    : Plant(config_of(devices, options), options.simulate) {}

Plant::Plant(Config config, bool simulate) : config_(std::move(config)) {
  line.character = config_.ports[0].serial.character_time();
  for (const auto& device : config_.devices) {
    for (std::size_t position = 0; simulate && position < device.units.size(); ++position) {
      const auto placement = device.placement(position, config_.ports[0]);
      line.members.push_back({placement.unit, device.type->simulate(placement)});
      line.members.back().simulator->power_on(line);
    }
  }
  restart_gateway();
}

void Plant::restart_gateway(bool remembering) {
  auto handovers = remembering ? port().remove_all_but({}) : Handovers{};
  if (!ports_.empty()) {
    port().retire_for({});
  }
  ports_.clear();
  ports_.push_back(std::make_unique<Port>(config_.ports[0], line.transport(), host_, store_));
  port().add(config_.devices, handovers);
  router_.emplace(host_, store_);
  router_->assign(ports_, config_);
}

void Plant::reload() {
  auto handovers = port().remove_all_but({});
  port().add(config_.devices, handovers);
  router_->assign(ports_, config_);
}

void Plant::run(Duration duration) {
  run_until([] { return false; }, duration);
}

bool Plant::run_until(const std::function<bool()>& condition, Duration limit) {
  for (const auto end = line.now() + limit; !condition(); port().step(end)) {
    if (line.now() >= end) {
      return false;
    }
  }
  return true;
}

void Plant::await_online(UnitId id) {
  if (!run_until([&] { return unit(id).status().online.load(); }, 60s)) {
    throw std::runtime_error("unit " + std::to_string(id) + " has not come online");
  }
}

std::shared_ptr<Plant::Ticket> Plant::submit(UnitId id, Bytes pdu) {
  auto ticket = std::make_shared<Ticket>();
  auto operation = parse_operation(pdu);
  router_->submit({id, std::move(pdu), std::move(operation), line.now(),
                   [ticket] { return ticket->abandoned; },
                   [ticket](Bytes reply) {
                     if (std::exchange(ticket->reply, std::move(reply))) {
                       throw std::logic_error("a request was answered twice");
                     }
                   }});
  return ticket;
}

Bytes Plant::ask(UnitId id, Bytes pdu) {
  const auto ticket = submit(id, std::move(pdu));
  run_until([&] { return ticket->reply.has_value(); }, 10min);
  return ticket->reply.value();
}

Unit& Plant::unit(UnitId id) {
  const auto& units = port().units();
  return *units.at(
      static_cast<std::size_t>(std::ranges::find(units, id, &Unit::id) - units.begin()));
}

const Point& Plant::point_named(const std::string& name, UnitId id) {
  for (const auto& point : points(id).points()) {
    if (point.field.name == name) {
      return point;
    }
  }
  throw std::invalid_argument("there is no point " + name);
}

std::optional<Value> Plant::get(const std::string& name, UnitId id) {
  const auto& point = point_named(name, id);
  const bool bits = point.table() == Table::bits;
  const auto size = point.field.size();
  const auto reply = ask(id, read_request(bits ? 1 : 3, point, size));
  if (exception_in(reply) != Exception::none) {
    return std::nullopt;
  }
  const auto data = ByteView(reply).subspan(2);
  return decode(point.field, bits ? unpack_bits(data, size) : unpack_registers(data),
                unit(id).device().config.rules.encoding);
}

double Plant::number(const std::string& name, UnitId id) {
  return get(name, id).value_or(-1).number();
}

Exception Plant::set(const std::string& name, const Value& value, UnitId id) {
  const auto& point = point_named(name, id);
  auto words = encode(point.field, value, unit(id).device().config.rules.encoding);
  if (point.field.type != Type::text) {
    words.resize(value.numbers.size() * width_of(point.field.type));
  }
  return exception_in(ask(id, request_for({point.table(), point.field.address, words})));
}

Exception Plant::fire(const std::string& command, const std::vector<Assignment>& arguments,
                      UnitId id) {
  const auto prefix = command + ".";
  for (const auto& [name, value] : arguments) {
    if (const auto exception = set(prefix + name, value, id); exception != Exception::none) {
      return exception;
    }
  }
  return set(prefix + "trigger", ++trigger_, id);
}

VirtualLine::Member& Plant::member(UnitId id) {
  const auto found = std::ranges::find(line.members, id, &VirtualLine::Member::unit);
  return line.members.at(static_cast<std::size_t>(found - line.members.begin()));
}

void Plant::operate(const Action& action, UnitId id) {
  auto& device = member(id);
  if (action.name.starts_with("power_")) {
    device.powered = action.name != "power_off";
    if (device.powered) {
      device.simulator->power_on(line);
    }
  } else if (const auto status = device.simulator->operate(line, action); !status) {
    throw std::invalid_argument(status.error().detail);
  }
}

Snapshot Plant::state(UnitId id) { return member(id).simulator->snapshot(line.now()); }

}  // namespace regbridge::test
