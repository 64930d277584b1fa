#include "saia-d290/simulator.hpp"

#include <gtest/gtest.h>

#include <random>
#include <string>

#include "support/hex.hpp"
#include "support/recording_wire.hpp"
#include "support/settings.hpp"

namespace regbridge::saia_d290 {
namespace {

using test::hex;

// The upper band holds a select of terminal 7 and a key poll.
const std::string icon_20 =
    "17 14 01 1B493037041B540408090A0B0C0D0E0F1011"
    "17 14 02 FFFEFDFCFBFAF9F8F7F6F5F4F3F2F1F0EFEE";

std::string padded(const std::string& text) { return text + std::string(20 - text.size(), ' '); }

class SaiaD290Simulator : public testing::Test {
 protected:
  SaiaD290Simulator() { start("rs232", 0); }

  void start(const std::string& interface, int address) {
    const Setting options = test::record_setting(
        "", {test::text_setting("interface", interface), test::number_setting("address", address)});
    terminal = make_simulator({.options = &options});
    terminal->power_on(wire);
  }

  std::string send(const std::string& bytes) { return to_hex(wire.ask(*terminal, hex(bytes))); }
  void type(std::string_view text) { terminal->receive(wire, to_bytes(text)); }
  Status act(const Action& action) { return terminal->operate(wire, action); }
  void press(const std::string& key) { EXPECT_TRUE(act({"press", {{"key", key}}})); }
  std::string poll_key() { return to_text(wire.ask(*terminal, hex("1B 54 04"))); }

  Snapshot seen(std::string_view key) { return terminal->snapshot(wire.now())[key]; }
  double number(std::string_view key) { return seen(key).number; }
  std::string line(std::size_t row) { return seen("lines").items.at(row - 1).text; }

  /// The numbers in a record or list, as "1 2", or "1 2, 3 4" when they are nested.
  static std::string flat(const Snapshot& value) {
    std::string text;
    for (const Snapshot& item : value.items) {
      const bool nested = !item.items.empty();
      if (!text.empty()) {
        text += nested ? ", " : " ";
      }
      text += nested ? flat(item) : std::to_string(static_cast<int>(item.number));
    }
    return text;
  }
  std::string numbers(std::string_view key) { return flat(seen(key)); }

  test::RecordingWire wire;
  std::unique_ptr<Simulator> terminal;
};

TEST_F(SaiaD290Simulator, TextWrapsAndReturnsHomeFromTheLastCell) {
  send("10 33 20 41 42  10 33 27 43 44");
  EXPECT_EQ(line(1), "D                  A");
  EXPECT_EQ(line(2), padded("B"));
  EXPECT_EQ(line(8), "                   C");
  EXPECT_EQ(numbers("cursor"), "2 1 1");
}

TEST_F(SaiaD290Simulator, DecodesCp437) {
  send("80 82 B0 E1 F8 FF");
  EXPECT_EQ(line(1), "Çé░ß°\u00A0" + std::string(14, ' '));
}

TEST_F(SaiaD290Simulator, MovesTheCursor) {
  for (const auto& [command, cursor] : {std::pair{"08", "20 8 1"},
                                        {"06", "1 1 1"},
                                        {"0B", "1 8 1"},
                                        {"05", "1 1 1"},
                                        {"10 24 22", "5 3 1"},
                                        {"0A", "5 4 1"},
                                        {"0D", "1 4 1"},
                                        {"1A", "1 1 1"},
                                        {"1B 42 30 30 04", "1 1 0"},
                                        {"1B 42 31 31 04", "1 1 1"}}) {
    send(command);
    EXPECT_EQ(numbers("cursor"), cursor) << command;
  }
  EXPECT_EQ(number("errors"), 0);
}

TEST_F(SaiaD290Simulator, ErasesACharacterALineAndTheScreen) {
  type("abc\x7F\r\ndef\033@L");
  EXPECT_EQ(line(1), padded("ab"));
  EXPECT_EQ(line(2), padded(""));
  send("0C");
  EXPECT_EQ(line(1), padded(""));
  EXPECT_EQ(numbers("cursor"), "1 1 1");
}

TEST_F(SaiaD290Simulator, SwitchesModes) {
  struct Mode {
    const char* key;
    const char* on;
    const char* off;
  };
  for (const Mode& mode : {Mode{"backlight", "\033L", "\033O"},
                           {"buzzer", "\033@r1", "\033@r0"},
                           {"setup_locked", "\033@G1", "\033@G0"},
                           {"double_width", "\033@M1", "\033@M2"},
                           {"double_height", "\033@M3", "\033@M4"}}) {
    type(mode.on);
    EXPECT_EQ(number(mode.key), 1) << mode.key;
    type(mode.off);
    EXPECT_EQ(number(mode.key), 0) << mode.key;
  }
  send("1B 55 2B 22");
  EXPECT_EQ(numbers("key_leds"), "1 1 0 1 0 1");
  EXPECT_EQ(number("errors"), 0);
}

TEST_F(SaiaD290Simulator, StepsTheContrastWithinItsRange) {
  for (const auto& [value, contrast] :
       {std::pair{'F', 8}, {'D', 13}, {'F', 13}, {'0', 12}, {'1', 1}, {'0', 1}}) {
    type(std::string("\033@D") + value);
    EXPECT_EQ(number("contrast"), contrast);
  }
}

TEST_F(SaiaD290Simulator, EnlargedCharactersCoverTheirNeighbours) {
  type("1234\r\n5678\032\033@M1A\033@M3B");
  EXPECT_EQ(line(1), padded("A B"));
  EXPECT_EQ(line(2), padded("56"));
  EXPECT_EQ(numbers("wide_cells"), "1 1, 3 1");
  EXPECT_EQ(numbers("tall_cells"), "3 1");
}

TEST_F(SaiaD290Simulator, StoresIcons) {
  EXPECT_EQ(send("1B 40 42"), "B1");
  EXPECT_EQ(send(icon_20), "");
  EXPECT_EQ(send("1B 40 42"), "B0");
  EXPECT_EQ(numbers("icons_stored"), "20");
  EXPECT_EQ(seen("icon_data")["20"].text,
            "1B493037041B540408090A0B0C0D0E0F1011FFFEFDFCFBFAF9F8F7F6F5F4F3F2F1F0EFEE");
}

TEST_F(SaiaD290Simulator, IconsAndTextOverwriteEachOther) {
  type("abcdefghij\r");
  send("19 01 01  18 30 02 03 02  18 31 02 03 01");
  EXPECT_EQ(line(1), padded("         j"));
  EXPECT_EQ(numbers("placed_icons"), "1 1 1 1, 4 1 2 2, 7 1 3 1");
  send("10 25 20 78");
  EXPECT_EQ(numbers("placed_icons"), "1 1 1 1, 7 1 3 1");
  send("0C");
  EXPECT_EQ(numbers("placed_icons"), "");
}

TEST_F(SaiaD290Simulator, ReportsTheClimate) {
  EXPECT_EQ(wire.ask(*terminal, hex("07 00"), 4ms), Bytes{});
  EXPECT_EQ(wire.run(*terminal, 1ms), hex("07 00 09 00 000000D7 000001C2"));
  EXPECT_TRUE(act({"climate", {{"temperature", "-15"}, {"error", "3"}}}));
  EXPECT_TRUE(act({"climate", {{"humidity", "1"}, {"error", "256"}}}).is(Fault::invalid));
  EXPECT_EQ(send("07 00"), "07 00 09 03 FF FF FF F1 00 00 01 C2");
}

TEST_F(SaiaD290Simulator, SendsKeysAtOnceOnRs232) {
  for (const char* key : {"up", "down", "left", "right", "bell", "enter"}) {
    press(key);
  }
  EXPECT_EQ(wire.run(*terminal, 0ms), hex("0B 05 08 06 71 0D"));
  EXPECT_EQ(poll_key(), "0000");
  EXPECT_TRUE(act({"press", {{"key", "escape"}}}).is(Fault::invalid));
  EXPECT_TRUE(act({"shake", {}}).is(Fault::invalid));
}

TEST_F(SaiaD290Simulator, BuffersEightKeysOnRs485) {
  start("rs485", 0);
  press("bell");
  for (int count = 0; count < 8; ++count) {
    press("enter");
  }
  EXPECT_EQ(number("keys_dropped"), 1);
  EXPECT_EQ(poll_key(), "0801");
  EXPECT_EQ(poll_key(), "070D");
  send("1B 45");
  EXPECT_EQ(poll_key(), "0000");
}

TEST_F(SaiaD290Simulator, ObeysOnlyWhileSelected) {
  start("rs485", 7);
  EXPECT_EQ(send("41 07 00" + icon_20 + "42"), "");
  EXPECT_EQ(send("1B 49 30 37 04  43  1B 40 42"), "B1");
  EXPECT_EQ(send("1B 49 33 32 04  44  1B 40 42"), "");
  EXPECT_EQ(line(1), padded("C"));
  EXPECT_EQ(number("selected"), 0);
  EXPECT_EQ(number("display_bytes"), 1);
  EXPECT_EQ(number("bytes_received"), 64);
  EXPECT_EQ(number("errors"), 0);
}

TEST_F(SaiaD290Simulator, ObeysABroadcastInSilence) {
  start("rs485", 12);
  press("left");
  EXPECT_EQ(send("1B 49 30 30 04  41  07 00  1B 40 42  1B 54 04"), "");
  EXPECT_EQ(line(1), padded("A"));
  send("1B 49 31 32 04");
  EXPECT_EQ(poll_key(), "0108");
}

TEST_F(SaiaD290Simulator, PointToPointIgnoresSelects) {
  EXPECT_EQ(send("1B 49 30 30 04  1B 40 42  1B 49 30 35 04  1B 40 42"), "B1 B1");
}

TEST_F(SaiaD290Simulator, FactoryRestartResetsContrastAndBacklightOnly) {
  type("A\033L\033@D2\033@C");
  EXPECT_EQ(number("contrast"), 7);
  EXPECT_EQ(number("backlight"), 0);
  EXPECT_EQ(number("factory_restarts"), 1);
  EXPECT_EQ(line(1), padded("A"));
}

TEST_F(SaiaD290Simulator, PowerCycleKeepsOnlyTheContrast) {
  start("rs485", 1);
  press("up");
  send("1B 49 30 31 04  41  1B 4C  1B 40 44 33" + icon_20 + "17 01");
  terminal->power_on(wire);
  EXPECT_EQ(number("contrast"), 3);
  EXPECT_EQ(line(1), padded(""));
  for (const char* key : {"selected", "backlight", "keys_buffered"}) {
    EXPECT_EQ(number(key), 0) << key;
  }
  EXPECT_EQ(send("1B 49 30 31 04  1B 40 42"), "B1");
}

TEST_F(SaiaD290Simulator, CountsEachBadCommandOnce) {
  int errors = 0;
  for (const char* command : {"00",
                              "07 01",
                              "10 34 20",
                              "10 20 28",
                              "10 1F 20",
                              "19 15 01",
                              "19 01 31",
                              "18 00 01 02 01",
                              "17 00 01 000000000000000000000000000000000000",
                              "1B 53",
                              "1B 40 5A",
                              "1B 40 44 45",
                              "1B 40 44 61",
                              "1B 40 4D 35",
                              "1B 42 30 31 04",
                              "1B 55 30 20",
                              "1B 55 20 24",
                              "1B 54 05",
                              "1B 49 33 33 04",
                              "1B 49 30 41 04",
                              "1B 49 30 31 05",
                              "1B 49"}) {
    EXPECT_EQ(send(std::string(command) + "1B 40 42"), "B1") << command;
    EXPECT_EQ(number("errors"), ++errors) << command;
  }
  EXPECT_EQ(number("display_bytes"), 0);
}

TEST_F(SaiaD290Simulator, SurvivesGarbage) {
  std::minstd_rand random(290);
  Bytes noise(100'000);
  for (auto& byte : noise) {
    byte = low_byte(random());
  }
  type("\033@M1\033@M3");
  wire.ask(*terminal, noise);
  type(std::string(21, '\f') + "\033@M2ok");
  EXPECT_EQ(line(1), padded("ok"));
  EXPECT_EQ(terminal->next_wake(), never);
}

}  // namespace
}  // namespace regbridge::saia_d290
