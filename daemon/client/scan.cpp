#include "client/scan.hpp"

#include <fmt/format.h>
#include <modbus.h>

#include <iostream>
#include <thread>

#include "system/serial_line.hpp"

namespace regbridge {
namespace {

struct Attempt {
  unsigned baud;
  std::string format;
  std::vector<int> found;
  int garbled = 0;
};

void try_units(const Scan& scan, std::span<const UnitId> units, Attempt& attempt) {
  SerialConfig config{.baud = attempt.baud};
  config.set_format(attempt.format);
  const auto line = SerialLine::open(scan.path, config, SerialLine::BadCharacters::dropped);
  if (!line) {
    throw std::runtime_error(line.error().detail);
  }
  const std::unique_ptr<modbus_t, void (*)(modbus_t*)> context(
      ::modbus_new_rtu(scan.path.c_str(), static_cast<int>(attempt.baud), 'N', 8, 1),
      ::modbus_free);
  ::modbus_set_socket(context.get(), line->fd());
  const auto microseconds =
      static_cast<std::uint32_t>((scan.timeout + 10 * config.character_time()) / 1us);
  ::modbus_set_response_timeout(context.get(), microseconds / 1'000'000, microseconds % 1'000'000);
  ::modbus_set_byte_timeout(context.get(), 0, 100'000);
  const bool terminal = ::isatty(STDERR_FILENO) == 1;
  const auto label = fmt::format("{} {}, units {} to {}", attempt.baud, attempt.format,
                                 units.front(), units.back());
  std::cerr << (terminal ? "" : label + "\n");
  for (const auto unit : units) {
    std::cerr << (terminal ? fmt::format("\r\033[K{}: {}", label, unit) : "");
    std::this_thread::sleep_for(std::max<Duration>(4 * config.character_time(), 2ms));
    ::modbus_flush(context.get());
    ::modbus_set_slave(context.get(), unit);
    std::uint16_t value = 0;
    // An exception is an answer too.
    if (::modbus_read_registers(context.get(), 0, 1, &value) == 1 ||
        (errno > MODBUS_ENOBASE && errno <= EMBXMEMPAR)) {
      attempt.found.push_back(unit);
      std::cerr << (terminal ? "\r\033[K" : "")
                << fmt::format("unit {} answers at {} {}\n", unit, attempt.baud, attempt.format);
    } else if (errno != ETIMEDOUT) {
      ++attempt.garbled;
    }
  }
  std::cerr << (terminal ? "\r\033[K" : "");
}

std::string as_yaml(const std::string& path, const Attempt& attempt) {
  std::string quoted;
  for (const char each : path) {
    quoted.append(each == '\'' ? 2 : 1, each);
  }
  return fmt::format(
      "ports:\n  bus: {{serial: '{}', baud: {}, format: {}}}\ndevices:\n  slaves: {{adapter: "
      "modbus, port: bus, units: [{}]}}\n",
      quoted, attempt.baud, attempt.format, fmt::join(attempt.found, ", "));
}

}  // namespace

std::string scan_bus(const Scan& scan) {
  std::vector<Attempt> attempts;
  for (const auto& format : scan.formats) {
    for (const auto baud : scan.bauds) {
      attempts.push_back({baud, format});
    }
  }
  // Most slaves have a low address, so those are tried at every setting first.
  const auto low = std::span(scan.units).first(std::min<std::size_t>(scan.units.size(), 10));
  const auto rest = std::span(scan.units).subspan(low.size());
  const auto answered = [&] {
    return !scan.all &&
           std::ranges::any_of(attempts, [](const Attempt& each) { return !each.found.empty(); });
  };
  for (const auto units : {low, rest}) {
    for (auto& attempt : attempts) {
      if (!units.empty() && (!answered() || !attempt.found.empty())) {
        try_units(scan, units, attempt);
      }
    }
  }
  std::string yaml;
  for (const auto& attempt : attempts) {
    yaml +=
        attempt.found.empty() ? "" : (yaml.empty() ? "" : "---\n") + as_yaml(scan.path, attempt);
  }
  if (yaml.empty()) {
    const bool garbled =
        std::ranges::any_of(attempts, [](const Attempt& each) { return each.garbled > 0; });
    throw std::runtime_error(
        garbled ? "only garbage came back: try other --baud and --format, swap A and B, or look "
                  "for an echo or a second master"
                : "nothing has answered: check power and wiring, or raise --timeout");
  }
  return yaml;
}

}  // namespace regbridge
