#include "modbus/agent_points.hpp"

#include "api/pdu.hpp"
#include "api/text.hpp"

namespace regbridge::modbus {
namespace {

Option table_option() {
  auto table = option::choice("table", "holding", {"holding", "input", "coil", "discrete"},
                              "The device's table.");
  table.aliases = {{"coils", "coil"},
                   {"holding_register", "holding"},
                   {"holding_registers", "holding"},
                   {"input_register", "input"},
                   {"input_registers", "input"},
                   {"discrete_input", "discrete"},
                   {"discrete_inputs", "discrete"}};
  return table;
}

std::uint8_t table_function(const std::string& table) {
  return table == "coil"       ? function::read_coils
         : table == "discrete" ? function::read_discrete_inputs
         : table == "holding"  ? function::read_holding_registers
                               : function::read_input_registers;
}

void check(Setup& setup, const Setting& entry, const AgentPoint& point) {
  const auto& field = point.field;
  const bool bit_table = point.table <= function::read_discrete_inputs;
  const auto subject = "point '" + escaped(field.name) + "'";
  if (!is_name(field.name)) {
    setup.reject(entry["name"], "that cannot be the name of a point", std::string(name_rule));
  }
  if (bit_table != point.is_bit()) {
    setup.reject(entry["type"], subject + " has a type that its table cannot hold",
                 "coil and discrete hold bits, holding and input the other types");
  }
  if (entry["access"].text != "read-only" && point.table != function::read_coils &&
      point.table != function::read_holding_registers) {
    setup.reject(entry["access"], subject + " is in a table that cannot be written",
                 "make it read-only, or use table holding or coil");
  }
  if (field.address + field.size() > 0x10000) {
    setup.reject(entry["address"], subject + " runs past address 65535",
                 "check 'address' and 'count'");
  }
  const bool written_whole = field.type == Type::text && entry["access"].text != "read-only";
  if (field.size() > request_limit(setup.options(), bit_table) ||
      (written_whole && field.size() > max_write_registers)) {
    setup.reject(entry["count"], subject + " is longer than one request may be",
                 "make it several points, or raise 'max_registers' or 'max_bits'");
  }
  if (field.scale == 0) {
    setup.reject(entry["scale"], subject + " has a scale of 0", "leave 'scale' out for 1");
  }
}

AgentPoint declare_point(Setup& setup, const Setting& entry, std::uint8_t slave) {
  const auto table = table_function(entry["table"].text);
  const auto& access = entry["access"].text;
  Field shown{
      .name = entry["name"].text,
      .address = (entry["at"].present ? entry["at"] : entry["address"]).integer<Address>(),
      .type = type_named(entry["type"].text)
                  .value_or(table <= function::read_discrete_inputs ? Type::bit : Type::u16),
      .count = entry["count"].integer<std::size_t>(),
      .scale = entry["scale"].number,
      .units = entry["units"].text,
      .description = entry["description"].text};
  AgentPoint point{
      .field = shown,
      .table = table,
      .interval = (entry["interval"].present ? entry : setup.options())["interval"].duration(),
      .polled = access != "write-only"};
  point.field.address = entry["address"].integer<Address>();
  point.field.order = word_order_named(entry["word_order"].text);
  check(setup, entry, point);

  if (access == "read-only") {
    point.reading = setup.reading({.field = shown, .interval = point.interval});
  } else {
    point.output =
        setup.output({.field = shown,
                      .sharing = point.polled ? Sharing::enforced : Sharing::none,
                      .interval = point.interval,
                      .target = "slave " + std::to_string(slave) + " " + entry["table"].text + " " +
                                std::to_string(point.field.address)});
  }
  return point;
}

/// Rejects outputs that write the same address. Each would mistake the other's value for its own,
/// and would not send a repeated write.
void reject_shared_outputs(Setup& setup, const std::vector<AgentPoint>& points) {
  std::multimap<std::pair<std::uint8_t, Address>, std::size_t> by_place;
  for (std::size_t index = 0; index < points.size(); ++index) {
    if (points[index].output) {
      by_place.emplace(std::pair{points[index].table, points[index].field.address}, index);
    }
  }
  const AgentPoint* before = nullptr;
  for (const auto& [place, index] : by_place) {
    if (before != nullptr && before->table == place.first &&
        before->field.address + before->field.size() > place.second) {
      setup.reject(setup.options()["points"].items[index]["address"],
                   "'" + escaped(points[index].field.name) + "' and '" +
                       escaped(before->field.name) + "' write the same address of the device",
                   "make one of them read-only");
    }
    before = &points[index];
  }
}

}  // namespace

std::vector<Option> agent_options() {
  using namespace option;
  return {
      list(
          "points",
          record(
              "point",
              {required(text("name", "", "Its name in the map.")), table_option(),
               required(integer("address", "", 0, 0xFFFF, "Its zero-based address on the device.")),
               integer("at", "", 0, 0xFFFF, "Its address for masters, if that is to be another."),
               choice("type", "", {"bit", "u16", "i16", "u32", "i32", "f32", "text"},
                      "By default u16 or bit."),
               integer("count", "1", 1, max_read_bits,
                       "Elements of an array, or characters of a text."),
               choice(
                   "word_order", "ABCD", word_order_names(),
                   "As the device has it. Masters get the order of the device's own `word_order`."),
               number("scale", "1",
                      "For the map: the engineering value is the raw one times this."),
               text("units", "", "For the map."), text("description", "", "For the map."),
               duration("interval", "", 1ms, 24h, "In place of the device's `interval`."),
               access("read-only",
                      "A reading; an output that reads as the device has it; or an output that is "
                      "never polled.")},
              ""),
          "Values to poll into the image. With them, no request is forwarded."),
      duration("interval", "1s", 1ms, 24h, "How often points are polled."),
      integer("max_registers", "125", 2, max_read_registers,
              "The most that the device takes in one request."),
      integer("max_bits", "2000", 1, max_read_bits, "The same for bits."),
      integer("max_gap", "0", 0, max_read_bits,
              "The longest run of unused addresses that a poll may read across."),
      flag("single_writes", "true",
           "One value is written with function 5 or 6. If false, or once the device refuses those, "
           "with 15 or 16.")};
}

std::size_t request_limit(const Setting& options, bool bits) {
  return options[bits ? "max_bits" : "max_registers"].integer<std::size_t>();
}

std::vector<AgentPoint> declare_points(Setup& setup, std::uint8_t slave) {
  const auto& entries = setup.options()["points"];
  if (entries.items.empty()) {
    setup.reject(entries, "'points' is empty",
                 "list some, or remove it to have requests forwarded");
  }
  std::vector<AgentPoint> points;
  for (const auto& entry : entries.items) {
    points.push_back(declare_point(setup, entry, slave));
  }
  reject_shared_outputs(setup, points);
  return points;
}

}  // namespace regbridge::modbus
