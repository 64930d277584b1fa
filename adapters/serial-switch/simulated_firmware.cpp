#include "serial-switch/simulated_firmware.hpp"

#include <limits>

#include "api/text.hpp"

namespace regbridge::serial_switch {
namespace {

constexpr std::string_view not_defined = "NOT DEFINED";
constexpr std::size_t longest_id = 15;
constexpr std::size_t longest_init_command = 31;
constexpr int first_pwm_port = 2;
constexpr int last_pwm_port = 13;
constexpr int most_samples = 9;
constexpr Duration sample_time = 10ms;
/// This character ends a value in the EEPROM. A value that contains it is truncated there.
constexpr char terminator = ':';

void print(Wire& wire, std::string_view line) {
  wire.transmit(to_bytes(std::string(line) + "\r\n"));
}

/// "#" and the `count` values that `value_at` gives.
template <typename ValueAt>
std::string value_line(std::size_t count, std::string_view separator, ValueAt value_at) {
  std::string line = "#";
  for (std::size_t at = 0; at < count; ++at) {
    line += at == 0 ? "" : separator;
    line += std::to_string(value_at(at));
  }
  return line;
}

/// A number that fits the board's 16-bit int.
std::optional<int> parse_field(std::string_view text) {
  const auto value = parse_integer(text);
  if (!value || text.starts_with('-') || *value > std::numeric_limits<std::int16_t>::max()) {
    return std::nullopt;
  }
  return static_cast<int>(*value);
}

bool is_pwm_port(int port) { return port >= first_pwm_port && port <= last_pwm_port; }

}  // namespace

SimulatedFirmware::SimulatedFirmware() : id_(not_defined), init_command_(not_defined) {
  for (std::size_t input = 0; input < analog_.size(); ++input) {
    analog_[input] = 100 + 50 * static_cast<int>(input);
  }
}

void SimulatedFirmware::reset() {
  outputs_.clear();
  pwm_ = {};
  sampling_.reset();
}

void SimulatedFirmware::start(Wire& wire) {
  print(wire, "Firmware    : SSW3216-USB");
  print(wire, "Release     : 1.0");
  print(wire, "Manufacturer: Cleverthings");
  print(wire, "Equipment ID: " + id_);
  print(wire, "Init command: " + init_command_);
  print(wire, "");
  // A copy, since the command may be one that replaces it.
  const std::string command = init_command_;
  if (!command.empty() && command != not_defined) {
    execute(wire, command);
  }
}

void SimulatedFirmware::execute(Wire& wire, std::string_view command) {
  if (!dispatch(wire, command)) {
    count_error();
    print(wire, "COMMAND NOT RECOGNIZED");
  }
  if (sampling_) {
    sampling_->echo = command;
  } else {
    print(wire, command);
  }
}

void SimulatedFirmware::sample(Wire& wire) {
  Sampling& sampling = sampling_.value();
  if (sampling.input) {
    const auto input = static_cast<std::size_t>(*sampling.input);
    print(wire, "#" + std::to_string(input < analog_.size() ? analog_[input] : 0));
  } else {
    print(wire, value_line(analog_.size(), ";", [this](std::size_t at) { return analog_[at]; }));
  }
  sampling.due += sample_time;
  if (--sampling.lines_left == 0) {
    print(wire, sampling.echo);
    sampling_.reset();
  }
}

Snapshot SimulatedFirmware::snapshot(Time now) const {
  Snapshot state;
  state.set("outputs", Snapshot::list(outputs_.levels(now)))
      .set("blinking", Snapshot::list(outputs_.blinking()))
      .set("pwm", Snapshot::list(pwm_))
      .set("analog", Snapshot::list(analog_))
      .set("id", latin1_to_utf8(id_))
      .set("init_command", latin1_to_utf8(init_command_))
      .set("testing", outputs_.testing())
      .set("eeprom_writes", eeprom_writes_)
      .set("errors", errors_);
  return state;
}

bool SimulatedFirmware::dispatch(Wire& wire, std::string_view command) {
  const std::string_view name = command.substr(0, 2);
  const std::string_view data = command.substr(name.size());
  if (name == "!D") {
    set_id(data);
    return true;
  }
  if (name == "!i") {
    set_init_command(data);
    return true;
  }
  if (name == "!S" || name == "!B") {
    return mask_command(wire.now(), name, data);
  }
  return data.empty() ? plain_command(wire, name) : pair_command(wire, name, data);
}

bool SimulatedFirmware::plain_command(Wire& wire, std::string_view name) {
  if (name == "?S") {
    const auto levels = outputs_.levels(wire.now());
    print(wire, value_line(levels.size(), "", [&](std::size_t at) { return levels[at] ? 1 : 0; }));
  } else if (name == "?O") {
    print(wire, value_line(SimulatedOutputs::count, ";", SimulatedOutputs::port_at));
  } else if (name == "?i") {
    print(wire, "#" + init_command_);
  } else if (name == "?@") {
    sampling_ = Sampling{.due = wire.now() + analog_inputs * sample_time};
  } else if (name == "!C") {
    outputs_.clear();
    print(wire, "Clear");
  } else if (name == "!T") {
    outputs_.start_test(wire.now());
  } else if (name == "!R") {
    blink_at_random(wire);
  } else {
    return false;
  }
  return true;
}

// The data is a 0 or a 1 for each of the first outputs in SW_Seq order.
bool SimulatedFirmware::mask_command(Time now, std::string_view name, std::string_view digits) {
  if (digits.find_first_not_of("01") != std::string_view::npos) {
    return false;
  }
  expect(digits.size() <= SimulatedOutputs::count);
  digits = digits.substr(0, SimulatedOutputs::count);
  SimulatedOutputs::Flags mask{};
  for (std::size_t at = 0; at < digits.size(); ++at) {
    mask[at] = digits[at] == '1';
  }
  if (name == "!B") {
    outputs_.blink(mask, 100ms, now);
    return true;
  }
  outputs_.end_blink(now);
  for (std::size_t at = 0; at < digits.size(); ++at) {
    outputs_.set(at, mask[at], now);
  }
  return true;
}

// The data is ";port;value".
bool SimulatedFirmware::pair_command(Wire& wire, std::string_view name, std::string_view data) {
  const auto fields = split(data, ';');
  if (fields.size() != 3 || !fields[0].empty()) {
    return false;
  }
  const auto port = parse_field(fields[1]);
  const auto value = parse_field(fields[2]);
  if (!port || !value) {
    return false;
  }
  if (name == "!s") {
    set_output(wire.now(), *port, *value);
  } else if (name == "?s") {
    read_output(wire, *port, *value);
  } else if (name == "!b") {
    blink_output(wire.now(), *port, *value);
  } else if (name == "!p") {
    set_pwm(wire, *port, *value);
  } else if (name == "?a") {
    start_sampling(wire.now(), *port, *value);
  } else {
    return false;
  }
  return true;
}

void SimulatedFirmware::set_output(Time now, int port, int level) {
  expect(SimulatedOutputs::position_of(port) && level <= 1);
  drive(now, port, level == 0 ? 0 : 255);
}

// The firmware takes port 46 for port 43, and knows no port 43.
void SimulatedFirmware::read_output(Wire& wire, int port, int option) {
  expect(SimulatedOutputs::position_of(port) && option == 1);
  const auto position = SimulatedOutputs::position_of(port == 46 ? 43 : port);
  if (!position || port == 43) {
    print(wire, "#");
  } else {
    print(wire, outputs_.levels(wire.now())[*position] ? "#1" : "#0");
  }
}

void SimulatedFirmware::blink_output(Time now, int port, int interval) {
  const auto position = SimulatedOutputs::position_of(port);
  expect(position && interval <= 999);
  SimulatedOutputs::Flags mask{};
  if (position) {
    mask[*position] = true;
  }
  outputs_.blink(mask, interval * 1ms, now);
}

// Port 53 is never picked.
void SimulatedFirmware::blink_at_random(Wire& wire) {
  const int port =
      SimulatedOutputs::first_port + static_cast<int>(random_() % (SimulatedOutputs::count - 1));
  outputs_.clear();
  blink_output(wire.now(), port, 100);
  print(wire, "#" + std::to_string(port));
  print(wire, "!b;" + std::to_string(port) + ";100");
}

void SimulatedFirmware::set_pwm(Wire& wire, int port, int value) {
  expect(is_pwm_port(port) && value <= 255);
  drive(wire.now(), port, value % 256);
  const int centivolts = (value * 500 + 127) / 255;
  print(wire, "#" + std::to_string(centivolts / 100) + "." + std::to_string(centivolts / 10 % 10) +
                  std::to_string(centivolts % 10));
}

void SimulatedFirmware::start_sampling(Time now, int input, int samples) {
  const bool gives_samples = samples >= 1 && samples <= most_samples;
  expect(gives_samples && input < analog_inputs);
  if (gives_samples) {
    sampling_ = Sampling{.due = now + sample_time, .input = input, .lines_left = samples};
  }
}

// An id that is too long is dropped without the message that the manual promises.
void SimulatedFirmware::set_id(std::string_view id) {
  const auto end = id.find(terminator);
  expect(id.size() <= longest_id && end == std::string_view::npos);
  if (id.size() <= longest_id) {
    id_ = id.substr(0, end);
    ++eeprom_writes_;
  }
}

// The firmware writes a command of any length. When reading it back, it searches only the first
// bytes for the terminator.
void SimulatedFirmware::set_init_command(std::string_view command) {
  const std::string_view stored = command.substr(0, command.find(terminator));
  const bool readable = stored.size() <= longest_init_command;
  expect(readable && stored == command);
  init_command_ = readable ? stored : not_defined;
  ++eeprom_writes_;
}

void SimulatedFirmware::drive(Time now, int port, int duty) {
  if (is_pwm_port(port)) {
    pwm_[static_cast<std::size_t>(port - first_pwm_port)] = duty;
  } else if (const auto position = SimulatedOutputs::position_of(port)) {
    outputs_.set(*position, duty >= 128, now);
  }
}

}  // namespace regbridge::serial_switch
