#include "saia-d290/simulated_display.hpp"

#include <algorithm>
#include <string>
#include <utility>
#include <vector>

namespace regbridge::saia_d290 {
namespace {

constexpr int max_contrast = 13;

bool is_icon(std::uint8_t number) { return number >= 1 && number <= 20; }
bool is_band(std::uint8_t number) { return number == 1 || number == 2; }

/// False if `value` is neither `off` nor `on`.
bool set_flag(bool& flag, std::uint8_t value, std::uint8_t off = '0', std::uint8_t on = '1') {
  if (value != off && value != on) {
    return false;
  }
  flag = value == on;
  return true;
}

}  // namespace

void SimulatedDisplay::power_on() {
  screen_.clear();
  modes_ = {};
  icons_.clear();
}

void SimulatedDisplay::factory_restart() {
  contrast_ = factory_contrast;
  modes_.backlight = false;
}

bool SimulatedDisplay::obey(ByteView command) {
  switch (command[0]) {
    case 0x10:  // column + 31, row + 31
      return move_cursor(command[1], command[2]);
    case 0x17:  // icon, band, pixels
      return load_icon(command[1], command[2], command.subspan(3));
    case 0x18: {  // '0' for icon A or '1' for B, icon A, icon B, band
      bool second = false;
      return set_flag(second, command[1]) && is_icon(command[2]) && is_icon(command[3]) &&
             place_icon(command[second ? 3 : 2], command[4]);
    }
    case 0x19:  // icon, band
      return place_icon(command[1], command[2]);
    case escape:
      return obey_escape(command);
    default:
      return obey_single(command[0]);
  }
}

bool SimulatedDisplay::obey_single(std::uint8_t code) {
  switch (code) {
    case 0x05:
    case 0x0A:
      screen_.down();
      return true;
    case 0x06:
      screen_.right();
      return true;
    case 0x08:
      screen_.left();
      return true;
    case 0x0B:
      screen_.up();
      return true;
    case 0x0C:
      screen_.clear();
      return true;
    case 0x0D:
      screen_.carriage_return();
      return true;
    case 0x1A:
      screen_.move_to(0, 0);
      return true;
    case 0x7F:
      screen_.backspace();
      return true;
    default:
      if (code < ' ') {
        return false;
      }
      screen_.write({.code = code, .wide = modes_.double_width, .tall = modes_.double_height});
      return true;
  }
}

bool SimulatedDisplay::obey_escape(ByteView command) {
  switch (command[1]) {
    case '@':
      if (command[2] == 'L') {
        screen_.clear_row();
        return true;
      }
      return command.size() == 4 && obey_setting(command[2], command[3]);
    case 'B':  // the same digit twice, EOT
      return command[2] == command[3] && command[4] == 0x04 &&
             set_flag(modes_.cursor_visible, command[2]);
    case 'U':
      return set_key_leds(command[2], command[3]);
    default:
      return set_flag(modes_.backlight, command[1], 'O', 'L');
  }
}

bool SimulatedDisplay::obey_setting(std::uint8_t letter, std::uint8_t value) {
  switch (letter) {
    case 'D':
      return set_contrast(value);
    case 'G':
      return set_flag(modes_.setup_locked, value);
    case 'M':
      return set_flag(modes_.double_width, value, '2', '1') ||
             set_flag(modes_.double_height, value, '4', '3');
    case 'r':
      return set_flag(modes_.buzzer, value);
    default:
      return false;
  }
}

bool SimulatedDisplay::set_contrast(std::uint8_t value) {
  if (value == '0' || value == 'F') {
    contrast_ = std::clamp(contrast_ + (value == 'F' ? 1 : -1), 1, max_contrast);
    return true;
  }
  if (value > 'D' || hex_digit(value) < 0) {
    return false;
  }
  contrast_ = hex_digit(value);
  return true;
}

bool SimulatedDisplay::set_key_leds(std::uint8_t first_four, std::uint8_t last_two) {
  if ((first_four & 0xF0U) != 0x20 || (last_two & 0xFCU) != 0x20) {
    return false;
  }
  modes_.key_leds = (first_four & 0x0FU) | (last_two & 0x03U) << 4U;
  return true;
}

bool SimulatedDisplay::move_cursor(std::uint8_t column, std::uint8_t row) {
  constexpr std::size_t origin = 32;
  if (column < origin || column >= origin + SimulatedScreen::columns || row < origin ||
      row >= origin + SimulatedScreen::rows) {
    return false;
  }
  screen_.move_to(column - origin, row - origin);
  return true;
}

bool SimulatedDisplay::load_icon(std::uint8_t icon, std::uint8_t band, ByteView pixels) {
  if (!is_icon(icon) || !is_band(band)) {
    return false;
  }
  icons_[icon][band - 1U] = to_bytes(pixels);
  return true;
}

// An icon that is not stored is no error: the master learns of a restart only at its next poll.
bool SimulatedDisplay::place_icon(std::uint8_t icon, std::uint8_t band) {
  if (!is_icon(icon) || !is_band(band)) {
    return false;
  }
  screen_.place({.icon = icon, .band = band});
  return true;
}

Snapshot SimulatedDisplay::snapshot() const {
  std::array<bool, 6> leds{};
  for (std::size_t led = 0; led < leds.size(); ++led) {
    leds[led] = (modes_.key_leds >> led & 1U) != 0;
  }

  std::vector<int> stored;
  Snapshot data;
  for (const auto& [number, bands] : icons_) {
    if (!bands[0].empty() && !bands[1].empty()) {
      std::string digits = to_hex(bands[0]) + to_hex(bands[1]);
      std::erase(digits, ' ');
      stored.push_back(number);
      data.set(std::to_string(number), std::move(digits));
    }
  }

  Snapshot result;
  screen_.describe(result, modes_.cursor_visible);
  result.set("backlight", modes_.backlight)
      .set("key_leds", Snapshot::list(leds))
      .set("contrast", contrast_)
      .set("buzzer", modes_.buzzer)
      .set("setup_locked", modes_.setup_locked)
      .set("double_width", modes_.double_width)
      .set("double_height", modes_.double_height)
      .set("icons_stored", Snapshot::list(stored))
      .set("icon_data", std::move(data));
  return result;
}

}  // namespace regbridge::saia_d290
