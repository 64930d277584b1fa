#include <gmock/gmock.h>

#include "support/hex.hpp"
#include "support/plant.hpp"

namespace regbridge::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using Numbers = std::vector<double>;

constexpr const char* display_keys =
    "adapter: agte-hmi, unit: 1, vps: [{name: speed, vp: 8, type: u32}, "
    "{name: level, vp: 0x10, type: f32, access: write-only}, "
    "{name: trims, vp: 0x20, type: i16, count: 2}, {name: mode, vp: 0x30, access: read-only}], ";

class AgteHmi : public testing::Test {
 protected:
  explicit AgteHmi(const std::string& keys = "") : plant({display_keys + keys}) {
    plant.await_online();
    plant.line.sent.clear();
  }

  /// The frames since the last call that are no queries.
  std::vector<Bytes> writes() {
    auto frames = plant.line.take_sent();
    std::erase_if(frames, [](const Bytes& each) {
      return each[3] == 0x79 || each[3] == 0x81 || each[3] == 0x83;
    });
    return frames;
  }

  /// Each as type, code, screen, x and y.
  std::vector<Numbers> touches() {
    plant.run(1s);
    return plant.drain("touch", [this] {
      Numbers fields;
      for (const std::string name : {"type", "code", "screen", "x", "y"}) {
        fields.push_back(plant.number("touch." + name));
      }
      return fields;
    });
  }

  /// Answers the next such request with these bytes, in place of the simulator.
  void answer_once(const char* request, const char* reply) {
    plant.line.script = [this, request, reply, done = false](const Bytes& frame) mutable {
      const bool ours = !done && frame == hex(request);
      if (ours) {
        plant.line.transmit(hex(reply));
      }
      done = done || ours;
      return ours;
    };
  }

  void TearDown() override { EXPECT_EQ(plant.state()["errors"].number, 0); }

  Plant plant;
};

TEST_F(AgteHmi, OutputsAsInTheManual) {
  plant.set("speed", 131073);
  plant.set("level", 12.5);
  plant.set("trims", Numbers{-2, 3});
  plant.set("screen", 1);
  plant.set("screen", 17);
  plant.set("touch_enable", 0);
  EXPECT_THAT(writes(), ElementsAre(hex("5A A5 07 82 00 08 00 02 00 01"),
                                    hex("5A A5 07 82 0010 4148 0000"), hex("5A A5 05 82 0020 FFFE"),
                                    hex("5A A5 05 82 0021 0003"), hex("5A A5 04 80 03 00 01"),
                                    hex("5A A5 04 80 03 00 11"), hex("5A A5 03 80 08 00")));
  plant.run(1s);
  EXPECT_EQ(plant.number("current_screen"), 17);
}

TEST_F(AgteHmi, EveryCommandAsInTheManual) {
  const Assignment colour{"colour", Numbers{1, 2, 3}};
  const Numbers box{4, 5, 0x106, 7};
  const std::vector<std::tuple<std::string, std::vector<Assignment>, std::string>> commands{
      {"beep", {{"duration", 5}}, "03 80 02 05"},
      {"go_to", {{"screen", 0x102}}, "04 80 03 0102"},
      {"curve", {{"channel", 2}, {"value", 0x304}}, "04 84 02 0304"},
      {"calibrate", {}, "01 85"},
      {"animate_screen", {}, "01 86"},
      {"animate_image", {}, "01 87"},
      {"line", {colour, {"ends", box}}, "0C 88 010203 0004 0005 0106 0007"},
      {"circle",
       {colour, {"fill", 1}, {"centre", Numbers{4, 5}}, {"radius", 6}},
       "0B 89 010203 01 0004 0005 0006"},
      {"point", {colour, {"position", Numbers{4, 5}}}, "08 90 010203 0004 0005"},
      {"clear_area", {{"corners", box}}, "09 91 0004 0005 0106 0007"},
      {"polygon",
       {{"points", Numbers{1, 2, 3, 4, 5, 6}}, colour, {"origin", Numbers{8, 9}}, {"corners", 3}},
       "15 92 0001 0002 0003 0004 0005 0006 010203 00 0008 0009"},
      {"rectangle", {colour, {"fill", 1}, {"corners", box}}, "0D 93 010203 01 0004 0005 0106 0007"},
      {"set_clock",
       {{"time", Numbers{2024, 2, 29, 23, 58, 17}}},
       "0B 80 1F 5A 07E8 02 1D 04 17 3A 11"},
  };
  for (const auto& [name, arguments, frame] : commands) {
    EXPECT_EQ(plant.fire(name, arguments), Exception::none) << name;
    EXPECT_THAT(writes(), ElementsAre(hex("5A A5" + frame))) << name;
  }
  plant.run(1s);
  const auto clock = plant.get("clock")->numbers;
  EXPECT_THAT(clock, ElementsAre(2024, 2, 29, 23, 58, testing::AnyOf(17, 18), 4));
  EXPECT_EQ(plant.fire("set_clock", {{"time", Numbers{2023, 2, 29, 0, 0, 0}}}),
            Exception::illegal_value);
}

TEST_F(AgteHmi, ARepeatDoesNotUndoTheOperator) {
  plant.set("speed", 100);
  plant.set("screen", 2);
  plant.operate({"enter", {{"vp", "8"}, {"value", "70000"}, {"bytes", "4"}}});
  plant.operate({"enter", {{"vp", "48"}, {"value", "23205"}}});  // 5A A5
  plant.operate({"go", {{"screen", "3"}}});
  plant.run(1s);
  writes();
  EXPECT_EQ(plant.set("speed", 100), Exception::none);
  EXPECT_EQ(plant.set("screen", 2), Exception::none);
  EXPECT_THAT(writes(), IsEmpty());
  EXPECT_EQ(plant.number("speed"), 70000);
  EXPECT_EQ(plant.number("mode"), 0x5AA5);
}

TEST_F(AgteHmi, AWriteThatWasLostIsRefused) {
  answer_once("5A A5 07 82 0008 0000 0005", "5A A5 03 82 4F 4B");
  EXPECT_EQ(plant.set("speed", 5), Exception::device_failure);
  EXPECT_EQ(plant.set("speed", 5), Exception::none);
  EXPECT_EQ(plant.number("status.errors"), 1);
}

TEST_F(AgteHmi, EveryFormOfEvent) {
  plant.operate({"go", {{"screen", "4"}}});
  plant.run(1s);
  plant.line.transmit(
      hex("5A A5 03 81 09 02  5A A5 03 E0 09 02  5A A5 06 81 07 0102 0003"
          "5A A5 06 81 0104 0005 06  5A A5 05 81 0106 0007"));
  EXPECT_THAT(touches(),
              ElementsAre(Numbers{1, 9, 2, 0, 0}, Numbers{3, 9, 2, 0, 0}, Numbers{2, 0, 4, 258, 3},
                          Numbers{2, 0, 6, 260, 5}, Numbers{2, 0, 4, 262, 7}));
}

TEST_F(AgteHmi, KeyFiveBeforeAStatusReplyIsStillAKey) {
  answer_once("5A A5 02 81 05", "5A A5 03 81 05 00  5A A5 03 81 06 00  5A A5 03 81 05 5A");
  EXPECT_TRUE(plant.run_until([&] { return plant.number("touch_status") == 1; }, 1s));
  EXPECT_THAT(touches(), ElementsAre(Numbers{1, 5, 0, 0, 0}, Numbers{1, 6, 0, 0, 0}));
}

TEST_F(AgteHmi, PositionsBeforeAPositionReplyAreStillEvents) {
  for (const auto* reply : {"5A A5 06 81 07 0001 0002  5A A5 06 81 07 0003 0004"
                            "5A A5 06 81 07 FFFF FFFF",
                            "5A A5 06 81 07 0001 0002  5A A5 06 81 07 0003 0004"
                            "5A A5 06 81 07 0003 0004"}) {
    answer_once("5A A5 02 81 07", reply);
    EXPECT_THAT(touches(), ElementsAre(Numbers{2, 0, 0, 1, 2}, Numbers{2, 0, 0, 3, 4}));
  }
}

TEST_F(AgteHmi, ALateStatusReplyIsNoKeyAndAVpMayLookLikeAFrame) {
  plant.operate({"enter", {{"vp", "8"}, {"value", "1520763777"}, {"bytes", "4"}}});  // 5A A5 03 81
  plant.line.script = [this, late = true](const Bytes& frame) mutable {
    const bool ours = frame == hex("5A A5 02 81 05") && std::exchange(late, false);
    plant.line.transmit(ours ? hex("5A A5 03 81 05 00") : Bytes{}, 400ms);
    return ours;
  };
  plant.run(1s);
  EXPECT_THAT(touches(), IsEmpty());
  EXPECT_EQ(plant.number("speed"), 1520763777);
}

TEST_F(AgteHmi, AFrameCutShortAnywhereIsCountedAndTheNextUnderstood) {
  const auto whole = hex("5A A5 06 81 07 0001 0002");
  for (std::size_t size = 1; size < whole.size(); ++size) {
    const auto errors = plant.number("status.errors");
    plant.line.transmit(ByteView(whole).first(size));
    plant.line.transmit(hex("5A A5 03 81 09 00"));
    EXPECT_THAT(touches(), ElementsAre(Numbers{1, 9, 0, 0, 0})) << size;
    EXPECT_EQ(plant.number("status.errors"), errors + 1);
  }
}

class WatchedAgteHmi : public AgteHmi {
 protected:
  WatchedAgteHmi() : AgteHmi("restart_vp: 0xFF, sync_clock: true") {}
};

TEST_F(WatchedAgteHmi, ARestartTooShortToMissAPollIsSeenByItsMark) {
  plant.set("speed", 100);
  plant.set("screen", 2);
  for (int restarts = 1; restarts <= 4; ++restarts) {
    plant.operate({"power_cycle"});
    plant.run(2300ms);
    EXPECT_EQ(plant.number("status.restarts"), restarts);
    EXPECT_EQ(plant.state()["vps"]["0x0009"].number, 100);
    EXPECT_EQ(plant.state()["screen"].number, 2);
  }
}

TEST_F(WatchedAgteHmi, TheClockFollowsTheHost) {
  plant.fire("set_clock", {{"time", Numbers{2001, 1, 1, 0, 0, 0}}});
  plant.run(2100ms);
  EXPECT_GT(plant.number("clock"), 2001);
}

TEST(AgteHmiOptions, VpsThatCannotWorkAreRejected) {
  for (const auto& [keys, expected] :
       {std::pair{"vps: [{name: a, vp: 1, type: f32}, {name: b, vp: 2, at: 7000}]", "overlaps 'a'"},
        {"vps: [{name: a, vp: 0xFF00}]", "give it an 'at'"},
        {"vps: [{name: screen, vp: 1}]", "two points are called 'screen'"},
        {"vps: [{name: a, vp: 1}], restart_vp: 1", "choose a free VP"}}) {
    EXPECT_THAT(problems_of({std::string("adapter: agte-hmi, unit: 1, ") + keys}),
                HasSubstr(expected));
  }
}

TEST_F(AgteHmi, ADisplayThatStallsAndThenAnswersAllPressesNoKey) {
  for (const auto stall : {400ms, 800ms, 1200ms, 2000ms, 9000ms}) {
    Bytes waiting;
    plant.line.script = [&waiting](const Bytes& frame) {
      append(waiting, frame);
      return true;
    };
    plant.run(stall);
    plant.line.script = {};
    plant.line.members[0].simulator->receive(plant.line, waiting);
    plant.run(6s);
    plant.operate({"key", {{"code", "5"}}});
    EXPECT_THAT(touches(), ElementsAre(Numbers{1, 5, 0, 0, 0})) << stall.count();
  }
}

TEST_F(AgteHmi, KeyFiveCountsAgainOnceADisplayThatWasOffHasSpoken) {
  plant.operate({"power_off"});
  plant.run(20s);
  plant.operate({"power_on"});
  for (const auto* code : {"6", "5"}) {
    plant.operate({"key", {{"code", code}}});
    plant.run(700ms);
  }
  EXPECT_THAT(touches(), ElementsAre(Numbers{1, 6, 0, 0, 0}, Numbers{1, 5, 0, 0, 0}));
}

TEST_F(AgteHmi, APositionWithoutAScreenIsOnTheScreenLastGoneTo) {
  plant.set("screen", 4);
  plant.line.transmit(hex("5A A5 05 81 0064 0032  5A A5 05 81 0065 0033"));
  EXPECT_THAT(touches(), ElementsAre(Numbers{2, 0, 4, 100, 50}, Numbers{2, 0, 4, 101, 51}));
}

TEST_F(AgteHmi, APositionReplyIsNoTouchWhenTheRestOfItsPollFails) {
  plant.line.script = [this, stage = 0](const Bytes& frame) mutable {
    const bool position = stage == 0 && frame == hex("5A A5 02 81 07");
    if (position) {
      plant.line.transmit(hex("5A A5 06 81 07 0064 00C8"));
    }
    const bool ours = position || (stage == 1 && frame[3] == 0x79);
    stage += ours ? 1 : 0;
    return ours;
  };
  plant.run(1s);
  EXPECT_THAT(touches(), IsEmpty());
}

TEST_F(AgteHmi, AReplyToTheGatewayBeforeIsNoKey) {
  plant.set("screen", 3);
  plant.restart_gateway();
  plant.line.transmit(hex("5A A5 03 81 05 00"), 1ms);
  EXPECT_THAT(touches(), IsEmpty());
}

}  // namespace
}  // namespace regbridge::test
