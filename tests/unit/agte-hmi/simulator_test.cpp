#include "agte-hmi/simulator.hpp"

#include <gtest/gtest.h>

#include <random>

#include "support/hex.hpp"
#include "support/recording_wire.hpp"

namespace regbridge::agte_hmi {
namespace {

using test::hex;
using Numbers = std::vector<double>;

Numbers numbers(const Snapshot& list) {
  Numbers result;
  for (const auto& item : list.items) {
    result.push_back(item.number);
  }
  return result;
}

class AgteHmiSimulator : public testing::Test {
 protected:
  AgteHmiSimulator() { display->power_on(wire); }

  std::string ask(std::string_view request) { return to_hex(wire.ask(*display, hex(request), 0s)); }
  void tell(std::string_view request) { EXPECT_EQ(ask(request), "") << request; }
  std::string act(const Action& action) {
    EXPECT_TRUE(display->operate(wire, action)) << action.name;
    return ask("");
  }
  void pass(Duration duration) { wire.run(*display, duration); }
  Snapshot seen(std::string_view key) { return display->snapshot(wire.now())[key]; }

  test::RecordingWire wire;
  std::unique_ptr<Simulator> display = make_simulator({});
};

TEST_F(AgteHmiSimulator, StoresVpsHighWordFirst) {
  tell("5A A5 07 82 0008 0002 0001");
  tell("5A A5 05 82 FFFF 5AA5");
  EXPECT_EQ(ask("5A A5 04 83 0008 04"), "5A A5 08 83 00 08 04 00 02 00 01");
  EXPECT_EQ(ask("5A A5 04 83 FFFF 02"), "5A A5 06 83 FF FF 02 5A A5");
  EXPECT_EQ(ask("5A A5 04 83 0100 02"), "5A A5 06 83 01 00 02 00 00");
  EXPECT_EQ(seen("vps").keys, (std::vector<std::string>{"0x0008", "0x0009", "0xFFFF"}));
  EXPECT_EQ(seen("writes").number, 2);
  EXPECT_EQ(seen("last_write").text, "5A A5 05 82 FF FF 5A A5");
  EXPECT_EQ(seen("errors").number, 0);
  EXPECT_EQ(display->next_wake(), never);
}

TEST_F(AgteHmiSimulator, TakesFramesSplitAnywhere) {
  const auto bytes = hex("5A A5 04 80 03 0111  5A A5 01 79");
  for (std::size_t split = 0; split <= bytes.size(); ++split) {
    display->power_on(wire);
    display->receive(wire, ByteView(bytes).first(split));
    display->receive(wire, ByteView(bytes).subspan(split));
    EXPECT_EQ(ask(""), "5A A5 02 79 11");
    EXPECT_EQ(seen("screen").number, 0x111);
  }
}

TEST_F(AgteHmiSimulator, OperatorChangesVpsAndScreen) {
  EXPECT_EQ(act({"enter", {{"vp", "8"}, {"value", "131073"}, {"bytes", "4"}}}), "");
  EXPECT_EQ(act({"enter", {{"vp", "9"}, {"value", "-2"}}}), "");
  EXPECT_EQ(act({"go", {{"screen", "3"}}}), "");
  EXPECT_EQ(ask("5A A5 04 83 0008 04"), "5A A5 08 83 00 08 04 00 02 FF FE");
  EXPECT_EQ(ask("5A A5 01 79"), "5A A5 02 79 03");
  EXPECT_EQ(seen("writes").number, 0);
}

TEST_F(AgteHmiSimulator, SendsEvents) {
  tell("5A A5 04 80 03 0002");
  EXPECT_EQ(act({"key", {{"code", "65"}}}), "5A A5 03 81 41 02");
  EXPECT_EQ(act({"release", {{"code", "65"}}}), "5A A5 03 E0 41 02");
  Action touch{"touch", {{"x", "300"}, {"y", "20"}}};
  EXPECT_EQ(act(touch), "5A A5 06 81 07 01 2C 00 14");
  touch.arguments["form"] = "screen";
  EXPECT_EQ(act(touch), "5A A5 06 81 01 2C 00 14 02");
  touch.arguments["form"] = "short";
  EXPECT_EQ(act(touch), "5A A5 05 81 01 2C 00 14");
}

TEST_F(AgteHmiSimulator, ReportsATouchOnceAndKeepsItsPosition) {
  act({"touch", {{"x", "300"}, {"y", "20"}}});
  EXPECT_EQ(ask("5A A5 02 81 05"), "5A A5 03 81 05 5A");
  EXPECT_EQ(ask("5A A5 02 81 05"), "5A A5 03 81 05 00");
  EXPECT_EQ(ask("5A A5 02 81 07"), "5A A5 06 81 07 01 2C 00 14");
}

TEST_F(AgteHmiSimulator, DisabledTouchIsSilent) {
  tell("5A A5 03 80 08 00");
  EXPECT_EQ(act({"key", {{"code", "1"}}}), "");
  EXPECT_EQ(act({"release", {{"code", "1"}}}), "");
  EXPECT_EQ(act({"touch", {{"x", "1"}, {"y", "2"}}}), "");
  EXPECT_EQ(ask("5A A5 02 81 07"), "5A A5 06 81 07 FF FF FF FF");
  tell("5A A5 03 80 08 07");
  EXPECT_EQ(seen("touch_enabled").number, 1);
}

TEST_F(AgteHmiSimulator, BeepsInStepsOf200Milliseconds) {
  tell("5A A5 03 80 02 03");
  pass(599ms);
  EXPECT_EQ(seen("beeping").number, 1);
  pass(1ms);
  EXPECT_EQ(seen("beeping").number, 0);
  EXPECT_EQ(seen("beeps").number, 1);
}

TEST_F(AgteHmiSimulator, ClockRunsThroughAPowerCycle) {
  EXPECT_EQ(seen("clock").text, "2000-01-01 00:00:00");
  tell("5A A5 0B 80 1F 5A 07E8 02 1C 03 17 3B 3A");
  tell("5A A5 05 82 0001 0001  5A A5 04 80 03 0002  5A A5 03 80 08 00");
  pass(3s);
  display->power_on(wire);
  EXPECT_EQ(ask("5A A5 03 81 20 26"), "5A A5 0B 81 20 26 07 E8 02 1D 04 00 00 01");
  EXPECT_EQ(seen("clock").text, "2024-02-29 00:00:01");
  EXPECT_EQ(seen("weekday").number, 4);
  EXPECT_TRUE(seen("vps").items.empty());
  EXPECT_EQ(seen("screen").number, 0);
  EXPECT_EQ(seen("touch_enabled").number, 1);
  EXPECT_EQ(seen("writes").number, 0);
}

TEST_F(AgteHmiSimulator, DrawsUntilTheScreenChanges) {
  tell("5A A5 0C 88 FF8000 0001 0002 0003 0104");
  tell("5A A5 0B 89 00FF00 01 0010 0020 0005");
  tell("5A A5 08 90 0000FF 0007 0008");
  tell("5A A5 09 91 0001 0002 0003 0004");
  tell("5A A5 15 92 0000 0001 0002 0003 0004 0005 123456 01 0064 00C8");
  tell("5A A5 0D 93 ABCDEF 00 0005 0006 0007 0008");
  const auto shapes = seen("shapes").items;
  ASSERT_EQ(shapes.size(), 6U);
  const auto expect = [&](std::size_t index, const char* kind, const char* colour, double fill,
                          const Numbers& coordinates) {
    EXPECT_EQ(shapes[index]["kind"].text, kind);
    EXPECT_EQ(shapes[index]["colour"].text, colour);
    EXPECT_EQ(shapes[index]["fill"].number, fill);
    EXPECT_EQ(numbers(shapes[index]["coordinates"]), coordinates);
  };
  expect(0, "line", "#FF8000", 0, {1, 2, 3, 260});
  expect(1, "circle", "#00FF00", 1, {16, 32, 5});
  expect(2, "point", "#0000FF", 0, {7, 8});
  expect(3, "clear", "", 0, {1, 2, 3, 4});
  expect(4, "polygon", "#123456", 1, {0, 1, 2, 3, 4, 5});
  expect(5, "rectangle", "#ABCDEF", 0, {5, 6, 7, 8});
  EXPECT_EQ(numbers(shapes[4]["origin"]), (Numbers{100, 200}));
  tell("5A A5 04 80 03 0001");
  EXPECT_TRUE(seen("shapes").items.empty());
}

TEST_F(AgteHmiSimulator, KeepsOnlyTheLatestShapesAndCurveValues) {
  for (int count = 0; count < 300; ++count) {
    tell("5A A5 08 90 0000FF 0007 0008  5A A5 04 84 02 0001");
  }
  tell("5A A5 04 84 02 0102");
  EXPECT_EQ(seen("shapes").items.size(), 256U);
  const auto curve = numbers(seen("curves")["2"]);
  ASSERT_EQ(curve.size(), 256U);
  EXPECT_EQ(curve.back(), 258);
}

TEST_F(AgteHmiSimulator, CountsCalibrationsAndAnimations) {
  tell("5A A5 01 85  5A A5 01 86  5A A5 01 86  5A A5 01 87  5A A5 01 87  5A A5 01 87");
  EXPECT_EQ(seen("calibrations").number, 1);
  EXPECT_EQ(seen("screen_animations").number, 2);
  EXPECT_EQ(seen("image_animations").number, 3);
}

TEST_F(AgteHmiSimulator, CountsWhatItCannotUnderstand) {
  int errors = 0;
  for (const auto* bad : {
           "01 02 5A", "5A A5 00", "5A A5 80", "5A A5 01 80", "5A A5 01 82", "5A A5 01 94",
           "5A A5 02 85 00", "5A A5 03 84 00 00",
           "5A A5 04 83 0008 01",                        // a count of words
           "5A A5 04 83 FFFF 04",                        // beyond the last VP
           "5A A5 09 82 0008 0001 0002 0003",            // three words
           "5A A5 0B 80 1F 5A 07E7 02 1D 03 00 00 00",   // 29 February 2023
           "5A A5 0B 80 1F 5A 07E8 01 01 01 23 59 00",   // BCD
           "5A A5 0B 89 00FF00 02 0010 0020 0005",       // fill 2
           "5A A5 0D 92 0000 0001 123456 01 0064 00C8",  // one corner
       }) {
    tell(bad);
    EXPECT_EQ(ask("5A A5 01 79"), "5A A5 02 79 00") << bad;
    EXPECT_EQ(seen("errors").number, ++errors) << bad;
  }
  EXPECT_EQ(seen("writes").number, 0);
}

TEST_F(AgteHmiSimulator, GivesUpAStalledFrame) {
  tell("5A A5 07 82 00");
  pass(1s);
  EXPECT_EQ(ask("5A A5 01 79"), "5A A5 02 79 00");
  EXPECT_EQ(seen("errors").number, 1);
  EXPECT_EQ(seen("bytes_received").number, 9);
}

TEST_F(AgteHmiSimulator, SurvivesRandomFrames) {
  std::minstd_rand random(1);
  for (int count = 0; count < 20'000; ++count) {
    Bytes frame{0x5A, 0xA5, low_byte(1 + random() % 24), low_byte(0x79 + random() % 28)};
    while (frame.size() < 3U + frame[2]) {
      frame.push_back(low_byte(random() % 40));
    }
    display->receive(wire, frame);
  }
  pass(1s);
  EXPECT_EQ(ask("5A A5 04 80 03 0005  5A A5 01 79"), "5A A5 02 79 05");
}

TEST_F(AgteHmiSimulator, RejectsBadActions) {
  for (const auto& action : std::vector<Action>{
           {"shake", {}},
           {"go", {}},
           {"key", {{"code", "256"}}},
           {"touch", {{"x", "1"}}},
           {"touch", {{"x", "1"}, {"y", "1"}, {"form", "long"}}},
           {"enter", {{"vp", "1"}, {"value", "65536"}}},
           {"enter", {{"vp", "1"}, {"value", "1"}, {"bytes", "3"}}},
           {"enter", {{"vp", "65535"}, {"value", "1"}, {"bytes", "4"}}},
       }) {
    EXPECT_TRUE(display->operate(wire, action).is(Fault::invalid)) << action.name;
  }
}

}  // namespace
}  // namespace regbridge::agte_hmi
