#include "serial-switch/simulator.hpp"

#include <gtest/gtest.h>

#include <random>
#include <set>
#include <string>

#include "support/recording_wire.hpp"

namespace regbridge::serial_switch {
namespace {

std::string banner(const std::string& id, const std::string& init_command) {
  return "Firmware    : SSW3216-USB\r\nRelease     : 1.0\r\nManufacturer: Cleverthings\r\n"
         "Equipment ID: " +
         id + "\r\nInit command: " + init_command + "\r\n\r\n";
}

const std::string blank_banner = banner("NOT DEFINED", "NOT DEFINED");

/// The first outputs, with zeros for the rest.
std::string mask(const std::string& digits) {
  return digits + std::string(32 - digits.size(), '0');
}

class SerialSwitchSimulator : public testing::Test {
 protected:
  SerialSwitchSimulator() { start({}); }

  void start(const Placement& placement) {
    board = make_simulator(placement);
    board->power_on(wire);
    EXPECT_EQ(wait(1s), blank_banner);
  }

  /// What comes back at once.
  std::string send(std::string_view text) { return to_text(wire.ask(*board, to_bytes(text), 0s)); }
  std::string wait(Duration duration) { return to_text(wire.run(*board, duration)); }
  Status act(const Action& action) { return board->operate(wire, action); }
  std::string restart() {
    EXPECT_TRUE(act({"reset"}));
    return wait(1s);
  }

  Snapshot seen(std::string_view key) { return board->snapshot(wire.now())[key]; }
  double number(std::string_view key) { return seen(key).number; }
  std::string flags(std::string_view key) {
    std::string digits;
    for (const Snapshot& item : seen(key).items) {
      digits += item.number != 0 ? '1' : '0';
    }
    return digits;
  }

  test::RecordingWire wire;
  std::unique_ptr<Simulator> board;
};

TEST_F(SerialSwitchSimulator, OpeningThePortResetsAllButTheEeprom) {
  send("[!S111]\n[!p;2;9]\n[!DBench]\n[!i!s;51;1]\n[!s;5");
  board->port_opened(wire);
  EXPECT_EQ(flags("outputs"), mask(""));
  EXPECT_EQ(seen("pwm").items[0].number, 0);
  EXPECT_EQ(wait(1s), banner("Bench", "!s;51;1") + "!s;51;1\r\n");
  EXPECT_EQ(send("[?S]\n"), "#" + mask("01") + "\r\n?S\r\n");
  EXPECT_EQ(number("resets"), 2);
  EXPECT_EQ(number("set_commands"), 4);
  EXPECT_EQ(seen("last_set_command").text, "!i!s;51;1");
  EXPECT_EQ(number("errors"), 0);
}

TEST_F(SerialSwitchSimulator, ATcpConnectionResetsNothing) {
  start({.over_tcp = true});
  send("[!S1]\n");
  board->port_opened(wire);
  EXPECT_EQ(wait(2s), "");
  EXPECT_EQ(flags("outputs"), mask("1"));
}

TEST_F(SerialSwitchSimulator, BytesProlongTheBootloaderAndAreLost) {
  board->power_on(wire);
  wait(900ms);
  send("[!S1]\n");
  EXPECT_EQ(wait(999ms), "");
  EXPECT_EQ(number("booting"), 1);
  EXPECT_EQ(wait(1ms), blank_banner);
  EXPECT_EQ(number("booting"), 0);
  EXPECT_EQ(flags("outputs"), mask(""));
  EXPECT_EQ(number("bytes_lost"), 6);
  EXPECT_EQ(number("bytes_received"), 6);
}

TEST_F(SerialSwitchSimulator, DiscardsBracketsAndEndsACommandAtCrOrLf) {
  EXPECT_EQ(send("!]C[\r"), "Clear\r\n!C\r\n");
  EXPECT_EQ(send("[!S1]\r\n"), "!S1\r\nCOMMAND NOT RECOGNIZED\r\n\r\n");
  EXPECT_EQ(number("errors"), 1);
}

TEST_F(SerialSwitchSimulator, TakesInputSplitAnywhere) {
  const std::string text = "[!s;29;1]\n[?a;1;1]\n[?s;29;1]\n";
  for (std::size_t cut = 0; cut <= text.size(); ++cut) {
    board->receive(wire, to_bytes(text.substr(0, cut)));
    board->receive(wire, to_bytes(text.substr(cut)));
    EXPECT_EQ(wait(10ms), "!s;29;1\r\n#150\r\n?a;1;1\r\n#1\r\n?s;29;1\r\n");
  }
}

TEST_F(SerialSwitchSimulator, SetsAndReadsOutputs) {
  EXPECT_EQ(send("[!S11001110000]\n"), "!S11001110000\r\n");
  EXPECT_EQ(send("[!s;22;1]\n"), "!s;22;1\r\n");
  send("[!S0]\n");
  EXPECT_EQ(send("[?S]\n"), "#01001110000000000000000000000001\r\n?S\r\n");
  EXPECT_EQ(send("[?s;53;1]\n"), "#0\r\n?s;53;1\r\n");
  EXPECT_EQ(send("[?O]\n"),
            "#53;51;49;47;45;43;41;39;37;35;33;31;29;27;25;23;"
            "52;50;48;46;44;42;40;38;36;34;32;30;28;26;24;22\r\n?O\r\n");
  send("[!C]\n");
  EXPECT_EQ(flags("outputs"), mask(""));
  EXPECT_EQ(number("errors"), 0);
}

TEST_F(SerialSwitchSimulator, MisreadsPorts43And46) {
  send("[!s;43;1]\n");
  EXPECT_EQ(send("[?s;46;1]\n"), "#1\r\n?s;46;1\r\n");
  EXPECT_EQ(send("[?s;43;1]\n"), "#\r\n?s;43;1\r\n");
}

TEST_F(SerialSwitchSimulator, BlinksWithoutWakingAndLeavesZeroPositionsAlone) {
  send("[!S01]\n");
  EXPECT_EQ(send("[!B101]\n"), "!B101\r\n");
  EXPECT_EQ(flags("blinking"), mask("101"));
  EXPECT_EQ(flags("outputs"), mask("111"));
  wait(100ms);
  EXPECT_EQ(flags("outputs"), mask("010"));
  EXPECT_EQ(board->next_wake(), never);
}

TEST_F(SerialSwitchSimulator, ASingleSetHoldsOnlyUntilTheNextEdge) {
  EXPECT_EQ(send("[!b;53;150]\n"), "!b;53;150\r\n");
  send("[!s;53;0]\n");
  wait(149ms);
  EXPECT_EQ(flags("outputs"), mask("0"));
  wait(151ms);
  EXPECT_EQ(flags("outputs"), mask("1"));
}

TEST_F(SerialSwitchSimulator, AnEndedBlinkLeavesItsOutputsAsTheyWere) {
  send("[!B111]\n[!S0]\n");
  wait(100ms);
  EXPECT_EQ(flags("outputs"), mask("011"));
  EXPECT_EQ(flags("blinking"), mask(""));
  send("[!B1]\n[!b;49;0]\n");
  wait(101ms);
  EXPECT_EQ(flags("outputs"), mask("110"));
  EXPECT_EQ(flags("blinking"), mask("001"));
}

TEST_F(SerialSwitchSimulator, RandomClearsAndBlinksAPortFrom22To52) {
  std::set<std::string> ports;
  for (int round = 0; round < 500; ++round) {
    send("[!s;53;1]\n");
    const std::string reply = send("[!R]\n");
    const std::string port = reply.substr(1, 2);
    ASSERT_EQ(reply, ("#" + port).append("\r\n!b;").append(port).append(";100\r\n!R\r\n"));
    ASSERT_EQ(flags("outputs"), flags("blinking"));
    ports.insert(port);
  }
  EXPECT_EQ(ports.size(), 31U);
  EXPECT_EQ(*ports.begin(), "22");
  EXPECT_EQ(*ports.rbegin(), "52");
}

TEST_F(SerialSwitchSimulator, TheTestWalksLowThenHighAndEndsBetweenCycles) {
  send("[!s;22;1]\n[!s;53;1]\n");
  EXPECT_EQ(send("[!T]\n"), "!T\r\n");
  EXPECT_EQ(flags("outputs"), mask("1"));
  wait(3300ms);
  EXPECT_EQ(flags("outputs"), "00000000000000010000000000000001");
  wait(3100ms);
  EXPECT_EQ(flags("outputs"), std::string(31, '1') + "0");
  EXPECT_EQ(board->next_wake(), never);
  wait(400ms);
  EXPECT_EQ(send("?S\n"), "");
  EXPECT_EQ(wait(5999ms), "");
  EXPECT_EQ(number("testing"), 1);
  EXPECT_EQ(wait(1ms), "#" + mask("") + "\r\n?S\r\n");
  EXPECT_EQ(number("testing"), 0);
}

TEST_F(SerialSwitchSimulator, TheReceiveBufferOverflowsAfter64Bytes) {
  send("[!T]\n" + std::string(60, '[') + "!S1\n!C\n");
  EXPECT_EQ(wait(6400ms), "!S1\r\n");
  EXPECT_EQ(number("bytes_lost"), 3);
  EXPECT_EQ(number("errors"), 3);
}

TEST_F(SerialSwitchSimulator, StoresAnIdOfUpTo15Characters) {
  EXPECT_EQ(send("[!D123456789012345]\n"), "!D123456789012345\r\n");
  EXPECT_EQ(send("[!Dabcdefghijklmnop]\n"), "!Dabcdefghijklmnop\r\n");
  EXPECT_EQ(seen("id").text, "123456789012345");
  EXPECT_EQ(number("eeprom_writes"), 1);
  send("[!Dab:cd]\n");
  EXPECT_EQ(restart(), banner("ab", "NOT DEFINED"));
  EXPECT_EQ(number("errors"), 2);
}

TEST_F(SerialSwitchSimulator, StoresAnInitCommandOfUpTo31Characters) {
  const std::string longest = "!S" + std::string(29, '1');
  EXPECT_EQ(send("[!i" + longest + "]\n"), "!i" + longest + "\r\n");
  EXPECT_EQ(send("[?i]\n"), "#" + longest + "\r\n?i\r\n");
  send("[!i" + longest + "1]\n");
  EXPECT_EQ(send("[?i]\n"), "#NOT DEFINED\r\n?i\r\n");
  send("[!i!T:x]\n");
  EXPECT_EQ(restart(), banner("NOT DEFINED", "!T") + "!T\r\n");
  send("[!iNOT DEFINED]\n");
  EXPECT_EQ(wait(6400ms), "!iNOT DEFINED\r\n");
  EXPECT_EQ(restart(), blank_banner);
  EXPECT_EQ(number("eeprom_writes"), 4);
}

TEST_F(SerialSwitchSimulator, SamplesTake10MillisecondsEach) {
  EXPECT_EQ(send("[?@]\n"), "");
  EXPECT_EQ(wait(159ms), "");
  EXPECT_EQ(wait(1ms),
            "#100;150;200;250;300;350;400;450;500;550;600;650;700;750;800;850\r\n?@\r\n");
  send("[?a;7;3]\n");
  EXPECT_EQ(wait(29ms), "#450\r\n#450\r\n");
  EXPECT_TRUE(act({"set_analog", {{"input", "7"}, {"value", "1023"}}}));
  EXPECT_EQ(wait(1ms), "#1023\r\n?a;7;3\r\n");
  EXPECT_EQ(send("[?a;7;10]\n"), "?a;7;10\r\n");
}

TEST_F(SerialSwitchSimulator, AResetCutsAReplyShort) {
  send("[?@]\n[?S]\n");
  EXPECT_EQ(restart(), blank_banner);
}

TEST_F(SerialSwitchSimulator, PwmAnswersInVolts) {
  EXPECT_EQ(send("[!p;2;230]\n"), "#4.51\r\n!p;2;230\r\n");
  EXPECT_EQ(send("[!p;3;1]\n"), "#0.02\r\n!p;3;1\r\n");
  EXPECT_EQ(send("[!p;13;255]\n"), "#5.00\r\n!p;13;255\r\n");
  send("[!C]\n");
  EXPECT_EQ(seen("pwm").items[0].number, 230);
  EXPECT_EQ(seen("pwm").items[11].number, 255);
}

TEST_F(SerialSwitchSimulator, RefusesWhatIsMalformed) {
  for (const std::string command : {"!", "?0", "?S1", "!S12", "!s;22", "!s;-1;1", "!x;1;1"}) {
    EXPECT_EQ(send(command + "\n"), "COMMAND NOT RECOGNIZED\r\n" + command + "\r\n");
  }
  EXPECT_EQ(number("errors"), 7);
}

TEST_F(SerialSwitchSimulator, ObeysButCountsWhatIsOutOfRange) {
  EXPECT_EQ(send("[!s;8;1]\n"), "!s;8;1\r\n");
  EXPECT_EQ(seen("pwm").items[6].number, 255);
  EXPECT_EQ(send("[!p;2;300]\n"), "#5.88\r\n!p;2;300\r\n");
  EXPECT_EQ(send("[!b;99;100]\n"), "!b;99;100\r\n");
  send("[!S" + std::string(33, '1') + "]\n");
  EXPECT_EQ(flags("outputs"), std::string(32, '1'));
  EXPECT_EQ(number("errors"), 4);
}

TEST_F(SerialSwitchSimulator, RejectsBadActions) {
  EXPECT_TRUE(act({"press"}).is(Fault::invalid));
  EXPECT_TRUE(act({"set_analog", {{"input", "16"}, {"value", "0"}}}).is(Fault::invalid));
  EXPECT_TRUE(act({"set_analog", {{"input", "0"}, {"value", "1024"}}}).is(Fault::invalid));
}

TEST_F(SerialSwitchSimulator, SurvivesGarbage) {
  std::minstd_rand random;
  const std::string letters = "SsBbTRDiO@apC\xFF";
  for (int round = 0; round < 3000; ++round) {
    std::string text = {"!?"[random() % 2], letters[random() % letters.size()]};
    for (auto fields = random() % 4; fields > 0; --fields) {
      text += ";" + std::to_string(random() % 70);
    }
    send(text + (round % 3 == 0 ? static_cast<char>(random()) : '\n'));
    wait(1s);
  }
  wait(1min);
  send("\n");
  wait(1min);
  EXPECT_LT(send(std::string(100'000, 'x') + "\n").size(), 400U);
  wait(1min);
  send("\n");
  EXPECT_EQ(send("[!C]\n"), "Clear\r\n!C\r\n");
}

}  // namespace
}  // namespace regbridge::serial_switch
