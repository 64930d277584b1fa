// What the simulated terminal shows, and the commands that change it.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <map>

#include "api/simulator.hpp"
#include "saia-d290/simulated_screen.hpp"

namespace regbridge::saia_d290 {

class SimulatedDisplay {
 public:
  static constexpr std::uint8_t escape = 0x1B;
  static constexpr std::size_t band_bytes = 18;

  /// Resets everything except the contrast.
  void power_on();
  /// Only the contrast and the backlight are reset.
  void factory_restart();
  /// Takes one character or one command of full length. False, with nothing changed, for a bad one.
  [[nodiscard]] bool obey(ByteView command);

  /// True if at least one band of one icon is stored.
  [[nodiscard]] bool has_icons() const { return !icons_.empty(); }
  [[nodiscard]] Snapshot snapshot() const;

 private:
  static constexpr int factory_contrast = 7;

  struct Modes {
    bool backlight = false;
    bool buzzer = false;
    /// The keys open the setup menu of a running terminal only after ESC @ G 0.
    bool setup_locked = true;
    bool double_width = false;
    bool double_height = false;
    bool cursor_visible = true;
    /// LED 1 is the lowest bit. They are lit as the terminal leaves the factory.
    unsigned key_leds = 0x3F;
  };

  bool obey_single(std::uint8_t code);
  bool obey_escape(ByteView command);
  bool obey_setting(std::uint8_t letter, std::uint8_t value);
  bool set_contrast(std::uint8_t value);
  bool set_key_leds(std::uint8_t first_four, std::uint8_t last_two);
  bool move_cursor(std::uint8_t column, std::uint8_t row);
  bool load_icon(std::uint8_t icon, std::uint8_t band, ByteView pixels);
  bool place_icon(std::uint8_t icon, std::uint8_t band);

  SimulatedScreen screen_;
  Modes modes_;
  int contrast_ = factory_contrast;
  /// A band that was not loaded is empty.
  std::map<int, std::array<Bytes, 2>> icons_;
};

}  // namespace regbridge::saia_d290
