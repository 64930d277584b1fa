// The board's commands, and the state that they work on.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <random>
#include <string>
#include <string_view>

#include "api/simulator.hpp"
#include "serial-switch/simulated_outputs.hpp"

namespace regbridge::serial_switch {

class SimulatedFirmware {
 public:
  static constexpr int analog_inputs = 16;

  SimulatedFirmware();

  /// Drops all but the EEPROM, and with it any reply that was under way.
  void reset();
  /// Prints the banner and runs the init command.
  void start(Wire& wire);
  /// `command` has no brackets and no line end. Not to be called while sampling or testing.
  void execute(Wire& wire, std::string_view command);

  /// When to call `sample`; `never` unless `?@` or `?a` is under way.
  [[nodiscard]] Time sample_due() const { return sampling_ ? sampling_->due : never; }
  void sample(Wire& wire);

  [[nodiscard]] const SimulatedOutputs& outputs() const { return outputs_; }
  void end_test() { outputs_.clear(); }
  void set_analog(std::size_t input, int value) { analog_.at(input) = value; }
  void count_error() { ++errors_; }
  [[nodiscard]] Snapshot snapshot(Time now) const;

 private:
  struct Sampling {
    Time due;
    /// The input to sample, or nullopt to print all inputs on one line.
    std::optional<int> input;
    int lines_left = 1;
    std::string echo;
  };

  // These give false for a command that does not have the form in the manual.
  bool dispatch(Wire& wire, std::string_view command);
  bool plain_command(Wire& wire, std::string_view name);
  bool mask_command(Time now, std::string_view name, std::string_view digits);
  bool pair_command(Wire& wire, std::string_view name, std::string_view data);

  void set_output(Time now, int port, int level);
  void read_output(Wire& wire, int port, int option);
  void blink_output(Time now, int port, int interval);
  void blink_at_random(Wire& wire);
  void set_pwm(Wire& wire, int port, int value);
  void start_sampling(Time now, int input, int samples);
  void set_id(std::string_view id);
  void set_init_command(std::string_view command);

  /// Puts a duty of 0 to 255 on a port of either kind; one without PWM goes high from 128.
  void drive(Time now, int port, int duty);
  /// The board checks no range, so a breach is only counted.
  void expect(bool within_limits) { errors_ += within_limits ? 0U : 1U; }

  SimulatedOutputs outputs_;
  std::array<int, 12> pwm_{};
  std::array<int, analog_inputs> analog_{};
  std::optional<Sampling> sampling_;
  std::string id_;
  std::string init_command_;
  std::minstd_rand random_;
  std::uint64_t eeprom_writes_ = 0;
  std::uint64_t errors_ = 0;
};

}  // namespace regbridge::serial_switch
