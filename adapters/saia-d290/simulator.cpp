#include "saia-d290/simulator.hpp"

#include <algorithm>
#include <array>
#include <cstdint>
#include <deque>
#include <limits>
#include <string>
#include <string_view>

#include "api/text.hpp"
#include "saia-d290/simulated_display.hpp"

namespace regbridge::saia_d290 {
namespace {

constexpr std::uint8_t escape = SimulatedDisplay::escape;
constexpr Duration reply_delay = 5ms;
constexpr std::size_t key_buffer_size = 8;
constexpr int max_address = 32;

constexpr std::string_view select_prefix = "\033I";
constexpr std::string_view key_poll = "\033T\004";
constexpr std::string_view icon_poll = "\033@B";
constexpr std::string_view sensor_poll{"\007\000", 2};
constexpr std::string_view clear_keys = "\033E";
constexpr std::string_view factory_restart = "\033@C";

struct Key {
  std::string_view name;
  std::uint8_t rs232_code;
  std::uint8_t rs485_code;
};

constexpr std::array<Key, 6> keypad{{
    {"up", 0x0B, 0x0B},
    {"down", 0x05, 0x05},
    {"left", 0x08, 0x08},
    {"right", 0x06, 0x06},
    {"bell", 0x71, 0x01},
    {"enter", 0x0D, 0x0D},
}};

std::size_t escape_length(ByteView start) {
  if (start.size() < 2) {
    return 2;
  }
  switch (start[1]) {
    case '@': {
      const bool takes_value =
          start.size() > 2 &&
          std::string_view("DGMr").find(static_cast<char>(start[2])) != std::string_view::npos;
      return takes_value ? 4 : 3;
    }
    case 'T':
      return 3;
    case 'U':
      return 4;
    case 'B':
    case 'I':
      return 5;
    default:
      return 2;
  }
}

/// The length of the command that begins with `start`, as far as those bytes tell.
std::size_t command_length(ByteView start) {
  switch (start[0]) {
    case 0x07:
      return 2;
    case 0x10:
    case 0x19:
      return 3;
    case 0x17:
      return 3 + SimulatedDisplay::band_bytes;
    case 0x18:
      return 5;
    case escape:
      return escape_length(start);
    default:
      return 1;
  }
}

/// Leaves `value` alone if the action does not have the argument.
Status read_optional(const Action& action, std::string_view argument, std::int64_t min,
                     std::int64_t max, std::int64_t& value) {
  if (!action.arguments.contains(argument)) {
    return {};
  }
  const auto given = action.integer(argument, min, max);
  if (given) {
    value = *given;
  }
  return given;
}

/// The simulated terminal's serial side, keys and sensors.
class Terminal final : public Simulator {
 public:
  Terminal(const Setting& options, std::size_t position)
      : rs485_(options["interface"].present ? options["interface"].text == "rs485"
                                            : options["address"].flag()),
        address_(options["address"].integer() + static_cast<int>(position)) {}

  void power_on(Wire& /*wire*/) override {
    display_.power_on();
    selection_ = address_ == 0 ? Selection::alone : Selection::none;
    command_.clear();
    keys_.clear();
  }

  // A deselected terminal still parses commands. Otherwise it could mistake icon data for a select.
  void receive(Wire& wire, ByteView bytes) override {
    bytes_received_ += bytes.size();
    for (const std::uint8_t byte : bytes) {
      // No escape sequence contains a second ESC, so a second ESC starts a new sequence.
      if (byte == escape && !command_.empty() && command_[0] == escape) {
        errors_ += selected() ? 1U : 0U;
        command_.clear();
      }
      command_.push_back(byte);
      if (command_.size() == command_length(command_)) {
        execute(wire);
        command_.clear();
      }
    }
  }

  Status operate(Wire& wire, const Action& action) override {
    if (action.name == "press") {
      return press(wire, action);
    }
    if (action.name == "climate") {
      return set_climate(action);
    }
    return action.unknown("press or climate");
  }

  [[nodiscard]] Snapshot snapshot(Time /*now*/) const override {
    Snapshot result = display_.snapshot();
    result.set("selected", selected())
        .set("keys_buffered", keys_.size())
        .set("keys_dropped", keys_dropped_)
        .set("temperature", climate_.temperature)
        .set("humidity", climate_.humidity)
        .set("sensor_error", climate_.error)
        .set("factory_restarts", factory_restarts_)
        .set("display_bytes", display_bytes_)
        .set("errors", errors_)
        .set("bytes_received", bytes_received_);
    return result;
  }

 private:
  enum class Selection { none, broadcast, alone };

  struct Climate {
    std::int64_t temperature = 215;
    std::int64_t humidity = 450;
    std::int64_t error = 0;
  };

  [[nodiscard]] bool selected() const { return selection_ != Selection::none; }

  void execute(Wire& wire) {
    const std::string command = to_text(command_);
    if (command.starts_with(select_prefix)) {
      select(command);
    } else if (command == key_poll || command == icon_poll || command == sensor_poll) {
      if (selection_ == Selection::alone) {
        wire.transmit(answer(command), reply_delay);
      }
    } else if (selected()) {
      obey(command);
    }
  }

  // ESC I, two decimal digits, EOT. A point-to-point terminal stays selected whatever they say.
  void select(std::string_view command) {
    const auto address = parse_integer(command.substr(2, 2));
    if (!address || command[2] == '-' || *address > max_address || command[4] != 0x04) {
      ++errors_;
    } else if (address_ == 0 || *address == address_) {
      selection_ = Selection::alone;
    } else {
      selection_ = *address == 0 ? Selection::broadcast : Selection::none;
    }
  }

  void obey(std::string_view command) {
    if (command == clear_keys) {
      keys_.clear();
    } else if (command == factory_restart) {
      display_.factory_restart();
      ++factory_restarts_;
    } else if (!display_.obey(to_bytes(command))) {
      ++errors_;
      return;
    }
    display_bytes_ += command.size();
  }

  Bytes answer(std::string_view poll) {
    if (poll == key_poll) {
      return take_key();
    }
    if (poll == icon_poll) {
      return {low_byte(display_.has_icons() ? 0xB0 : 0xB1)};
    }
    Bytes reply{0x07, 0x00, 0x09, static_cast<std::uint8_t>(climate_.error)};
    append_u32(reply, static_cast<std::uint32_t>(climate_.temperature));
    append_u32(reply, static_cast<std::uint32_t>(climate_.humidity));
    return reply;
  }

  // Two digits for the keys waiting, this one among them, and two for its code.
  Bytes take_key() {
    if (keys_.empty()) {
      return to_bytes("0000");
    }
    std::string digits = to_hex(Bytes{low_byte(keys_.size()), keys_.front()});
    std::erase(digits, ' ');
    keys_.pop_front();
    return to_bytes(digits);
  }

  Status press(Wire& wire, const Action& action) {
    const auto name = action.text("key");
    if (!name) {
      return name;
    }
    const auto* key = std::ranges::find(keypad, *name, &Key::name);
    if (key == keypad.end()) {
      return Error{Fault::invalid, "'key' must be up, down, left, right, bell or enter"};
    }
    if (!rs485_) {
      wire.transmit(Bytes{key->rs232_code});
    } else if (keys_.size() < key_buffer_size) {
      keys_.push_back(key->rs485_code);
    } else {
      ++keys_dropped_;
    }
    return {};
  }

  Status set_climate(const Action& action) {
    constexpr std::int64_t min = std::numeric_limits<std::int32_t>::min();
    constexpr std::int64_t max = std::numeric_limits<std::int32_t>::max();
    Climate next = climate_;
    for (const Status& status : {read_optional(action, "temperature", min, max, next.temperature),
                                 read_optional(action, "humidity", min, max, next.humidity),
                                 read_optional(action, "error", 0, 255, next.error)}) {
      if (!status) {
        return status;
      }
    }
    climate_ = next;
    return {};
  }

  bool rs485_;
  int address_;
  SimulatedDisplay display_;
  Selection selection_ = Selection::none;
  Bytes command_;
  std::deque<std::uint8_t> keys_;
  Climate climate_;
  std::uint64_t keys_dropped_ = 0;
  std::uint64_t factory_restarts_ = 0;
  std::uint64_t display_bytes_ = 0;
  std::uint64_t errors_ = 0;
  std::uint64_t bytes_received_ = 0;
};

}  // namespace

std::unique_ptr<Simulator> make_simulator(const Placement& placement) {
  return std::make_unique<Terminal>(*placement.options, placement.position);
}

}  // namespace regbridge::saia_d290
