// The masters and people around one device, each on a thread of its own: a PLC, a SCADA system that
// only reads, someone at the web page, and the device's operator.
#pragma once

#include "sim/master.hpp"

namespace regbridge::sim {

class Crew {
 public:
  enum class Mode {
    busy,  ///< Everybody is at work.
    /// The PLC only takes events and feeds the watchdog. It repeats no output, since that would
    /// hide one that was lost.
    waiting,
    away,  ///< No master sends anything that could feed the watchdog.
    dismissed,
  };

  Crew(Plant& plant, FieldDevice& field_device);
  ~Crew();

  void set_mode(Mode mode) { mode_ = mode; }
  [[nodiscard]] Mode mode() const { return mode_; }
  /// The PLC stays away for this long, and the others go on.
  void stop_plc(Duration duration) { plc_returns_ = world_.now() + duration; }
  /// In the middle of whatever it is doing.
  void drop_plc_connection() { plc_.disconnect(); }
  /// Nobody is in the middle of a request.
  [[nodiscard]] bool is_idle() const { return active_ == 0; }

  FieldDevice& device;

 private:
  void repeat(Duration least, Duration most, void (Crew::*action)());
  void scan();
  void write_outputs();
  void take_event();
  void read_values();
  void use_page();
  void operate();
  Token new_token_for(std::size_t output);

  Plant& plant_;
  World& world_;
  const DeviceModel& model_;
  Mode mode_ = Mode::away;
  int active_ = 0;
  Master plc_;
  Master scada_;
  Master page_;

  // How the PLC is programmed.
  bool repeats_outputs_;
  bool pipelines_;
  bool uses_layout_;
  // Its variables.
  std::vector<std::optional<Token>> wanted_;
  std::optional<Token> trigger_;
  std::uint16_t last_sequence_ = 0;
  int fresh_starts_ = 0;
  Time plc_returns_;

  std::vector<std::unique_ptr<Thread>> threads_;
};

}  // namespace regbridge::sim
