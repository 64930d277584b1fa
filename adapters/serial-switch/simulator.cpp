// The board's serial side: the bootloader, the receive buffer and the assembly of commands.
#include "serial-switch/simulator.hpp"

#include <algorithm>
#include <deque>
#include <utility>

#include "api/text.hpp"
#include "serial-switch/simulated_firmware.hpp"

namespace regbridge::serial_switch {
namespace {

constexpr Duration bootloader_time = 1s;
constexpr std::size_t receive_buffer_size = 64;
/// Far beyond any good command. It only bounds the memory; the rest of a line is dropped.
constexpr std::size_t longest_command = 256;

class Board final : public Simulator {
 public:
  explicit Board(bool has_reset_line) : has_reset_line_(has_reset_line) {}

  void power_on(Wire& wire) override { reset(wire.now()); }

  void port_opened(Wire& wire) override {
    if (has_reset_line_) {
      reset(wire.now());
    }
  }

  void receive(Wire& wire, ByteView bytes) override {
    wake(wire);
    for (const auto byte : bytes) {
      ++bytes_received_;
      if (booting()) {
        ++bytes_lost_;
        boot_end_ = wire.now() + bootloader_time;
      } else if (waiting_.size() == receive_buffer_size) {
        ++bytes_lost_;
        firmware_.count_error();
      } else {
        waiting_.push_back(static_cast<char>(byte));
        read_waiting(wire);
      }
    }
  }

  [[nodiscard]] Time next_wake() const override {
    return std::min({boot_end_, test_end_, firmware_.sample_due()});
  }

  void wake(Wire& wire) override {
    if (boot_end_ <= wire.now()) {
      boot_end_ = never;
      firmware_.start(wire);
    }
    if (test_end_ <= wire.now()) {
      test_end_ = never;
      firmware_.end_test();
    }
    while (firmware_.sample_due() <= wire.now()) {
      firmware_.sample(wire);
    }
    read_waiting(wire);
  }

  Status operate(Wire& wire, const Action& action) override {
    if (action.name == "reset") {
      reset(wire.now());
      return {};
    }
    if (action.name == "set_analog") {
      return set_analog(action);
    }
    return action.unknown("reset or set_analog");
  }

  [[nodiscard]] Snapshot snapshot(Time now) const override {
    Snapshot state = firmware_.snapshot(now);
    state.set("booting", booting())
        .set("resets", resets_)
        .set("set_commands", set_commands_)
        .set("last_set_command", latin1_to_utf8(last_set_command_))
        .set("bytes_lost", bytes_lost_)
        .set("bytes_received", bytes_received_);
    return state;
  }

 private:
  [[nodiscard]] bool booting() const { return boot_end_ != never; }

  void reset(Time now) {
    ++resets_;
    firmware_.reset();
    waiting_.clear();
    command_.clear();
    test_end_ = never;
    boot_end_ = now + bootloader_time;
  }

  Status set_analog(const Action& action) {
    const auto input = action.integer("input", 0, SimulatedFirmware::analog_inputs - 1);
    if (!input) {
      return input;
    }
    const auto value = action.integer("value", 0, 1023);
    if (!value) {
      return value;
    }
    firmware_.set_analog(static_cast<std::size_t>(*input), static_cast<int>(*value));
    return {};
  }

  // The firmware reads nothing while it samples, and during a test only between cycles.
  void read_waiting(Wire& wire) {
    while (!waiting_.empty() && firmware_.sample_due() == never) {
      if (firmware_.outputs().testing()) {
        test_end_ = std::min(test_end_, firmware_.outputs().cycle_end(wire.now()));
        return;
      }
      take(wire, waiting_.front());
      waiting_.pop_front();
    }
  }

  void take(Wire& wire, char character) {
    if (character == '\r' || character == '\n') {
      const std::string command = std::exchange(command_, {});
      if (command.starts_with('!')) {
        ++set_commands_;
        last_set_command_ = command;
      }
      firmware_.execute(wire, command);
    } else if (character != '[' && character != ']' && command_.size() < longest_command) {
      command_ += character;
    }
  }

  bool has_reset_line_;
  SimulatedFirmware firmware_;
  std::deque<char> waiting_;
  std::string command_;
  Time boot_end_ = never;
  /// Set once input is waiting for a test cycle to end.
  Time test_end_ = never;
  std::string last_set_command_;
  std::uint64_t resets_ = 0;
  std::uint64_t set_commands_ = 0;
  std::uint64_t bytes_lost_ = 0;
  std::uint64_t bytes_received_ = 0;
};

}  // namespace

std::unique_ptr<Simulator> make_simulator(const Placement& placement) {
  return std::make_unique<Board>(!placement.over_tcp);
}

}  // namespace regbridge::serial_switch
