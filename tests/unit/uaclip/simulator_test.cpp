#include "uaclip/simulator.hpp"

#include <gtest/gtest.h>

#include <random>

#include "support/recording_wire.hpp"
#include "support/settings.hpp"

namespace regbridge::uaclip {
namespace {

using Texts = std::vector<std::string>;

// Step 000, Enter and Anula enabled; up to four characters on the second row, "12" by default.
constexpr const char* question = "0001100000000006Order?01000412\r";

class UaclipSimulator : public testing::Test {
 protected:
  UaclipSimulator() { boot("CR", 0); }

  std::string boot(const char* terminator, int origin) {
    const auto options = test::record_setting(
        "", {test::text_setting("terminator", terminator), test::number_setting("columns", 8),
             test::number_setting("rows", 2), test::number_setting("origin", origin)});
    terminal = make_simulator({.options = &options});
    terminal->power_on(wire);
    return pass(200ms);
  }
  std::string pass(Duration duration) { return to_text(wire.run(*terminal, duration)); }
  std::string say(std::string_view line) {
    return to_text(wire.ask(*terminal, to_bytes(line), 0s));
  }
  std::string act(const Action& action) {
    EXPECT_TRUE(terminal->operate(wire, action)) << action.name;
    return pass(0s);
  }
  std::string press(const char* key) { return act({"press", {{"key", key}}}); }
  void type(const char* text) { EXPECT_EQ(act({"type", {{"text", text}}}), ""); }
  Snapshot seen(std::string_view key) { return terminal->snapshot(wire.now())[key]; }
  Texts texts(std::string_view key) {
    Texts result;
    for (const auto& item : seen(key).items) {
      result.push_back(item.text);
    }
    return result;
  }

  test::RecordingWire wire;
  std::unique_ptr<Simulator> terminal;
};

TEST_F(UaclipSimulator, StartsAfreshAndRepeatsItsRequest) {
  say("0000010000000002Hi\r");
  terminal->power_on(wire);
  EXPECT_EQ(say(question), "");
  EXPECT_EQ(pass(199ms), "");
  EXPECT_EQ(seen("state").text, "booting");
  EXPECT_TRUE(terminal->operate(wire, {"repeat", {}}).is(Fault::refused));
  EXPECT_EQ(pass(1ms), "0000000000000000\r");
  EXPECT_EQ(seen("state").text, "asking");
  EXPECT_EQ(texts("lines"), (Texts{"        ", "        "}));
  EXPECT_EQ(pass(1999ms), "");
  EXPECT_EQ(pass(1ms), "0000000000000000\r");
  act({"set", {{"repeat_ms", "0"}}});
  EXPECT_EQ(terminal->next_wake(), never);
}

TEST_F(UaclipSimulator, FollowsTerminatorAndOrigin) {
  EXPECT_EQ(boot("LF", 0), "0000000000000000\n");
  EXPECT_EQ(boot("CRLF", 1), "0000000000000000\r\n");
  EXPECT_EQ(say("0000010000000002Hi\r\n"), "0000000000000000\r\n");
  EXPECT_EQ(say("0000010000020302Hi\r\n"), "0000010010000000\r\n");
  EXPECT_EQ(texts("lines"), (Texts{"        ", "  Hi    "}));
  EXPECT_EQ(seen("cursor")["column"].number, 5);
  EXPECT_EQ(say(std::string(1000, '0') + "\r\n"), "0000010010000000\r\n");
  EXPECT_EQ(seen("errors").number, 2);
}

TEST_F(UaclipSimulator, EnterAloneReturnsTheDefault) {
  EXPECT_EQ(say(question), "");
  EXPECT_EQ(texts("lines"), (Texts{"Order?  ", "12      "}));
  EXPECT_EQ(texts("keys"), (Texts{"enter", "cancel"}));
  EXPECT_EQ(seen("state").text, "reading");
  EXPECT_EQ(seen("cursor")["row"].number, 1);
  EXPECT_EQ(seen("last_instruction").text, "0001100000000006Order?01000412");
  EXPECT_EQ(terminal->next_wake(), never);
  EXPECT_EQ(press("enter"), "000100001000000212\r");
  EXPECT_EQ(act({"repeat", {}}), "000100001000000212\r");
  EXPECT_EQ(pass(2s), "000100001000000212\r");
  EXPECT_EQ(seen("step").number, 1);
}

TEST_F(UaclipSimulator, TypingReplacesTheDefaultAndOnlyEnabledKeysEndIt) {
  say(question);
  type("9");
  type("87654");
  EXPECT_EQ(seen("entry").text, "9876");
  press("backspace");
  EXPECT_EQ(texts("lines")[1], "987     ");
  EXPECT_EQ(press("f1"), "");
  EXPECT_EQ(press("cancel"), "0000100010000003987\r");
}

TEST_F(UaclipSimulator, AnswersInLatin1) {
  say(question);
  EXPECT_EQ(act({"answer", {{"text", "pé"}}}), "0001000010000002p\xE9\r");
  EXPECT_EQ(texts("lines")[1], "pé      ");
}

TEST_F(UaclipSimulator, AnOpenQuestionOutlastsRepeatsAndErrors) {
  say(question);
  type("7");
  EXPECT_EQ(say(question), "");
  EXPECT_EQ(say("0000010010000002Hi\r"), "0000000000000000\r");
  EXPECT_EQ(press("enter"), "00010000100000017\r");
  EXPECT_EQ(seen("errors").number, 1);
}

TEST_F(UaclipSimulator, AWriteEndsAtOnceAfterItsTimeOrOnAKey) {
  EXPECT_EQ(say("0000010000000002Hi\r"), "0000010010000000\r");
  EXPECT_EQ(say("0001010013000004Wait\r"), "");
  EXPECT_EQ(press("enter"), "");
  EXPECT_EQ(pass(2999ms), "");
  EXPECT_EQ(seen("state").text, "showing");
  EXPECT_EQ(pass(1ms), "0000010020000000\r");
  EXPECT_EQ(say("0100010020000002F2\r"), "");
  EXPECT_EQ(pass(1min), "");
  EXPECT_EQ(press("f2"), "0100010030000000\r");
  EXPECT_EQ(texts("lines")[0], "F2      ");
  EXPECT_EQ(seen("instructions").number, 3);
}

TEST_F(UaclipSimulator, TextRunsOnToTheLastCell) {
  say("0000010000000612abcdefghijkl\r");
  EXPECT_EQ(texts("lines"), (Texts{"      ab", "cdefghij"}));
  EXPECT_EQ(seen("cursor")["column"].number, 7);
}

TEST_F(UaclipSimulator, AcceptsTheNextStepAfterASilentWrite) {
  act({"set", {{"silent_writes", "1"}}});
  EXPECT_EQ(say("0000010000000002Hi\r"), "");
  EXPECT_EQ(terminal->next_wake(), never);
  EXPECT_EQ(say("0000010011000002Ho\r"), "");
  EXPECT_EQ(pass(1min), "");
  EXPECT_EQ(say("0001000020000001?000101\r"), "");
  EXPECT_EQ(seen("errors").number, 0);
  EXPECT_EQ(say("0000010030000002Hi\r"), "0000010020000000\r");
  EXPECT_EQ(press("enter"), "0001000030000000\r");
}

TEST_F(UaclipSimulator, StepsWrapAfter999) {
  for (int step = 0; step < 999; ++step) {
    say("000001" + std::to_string(1000 + step).substr(1) + "0000000\r");
  }
  EXPECT_EQ(say("0000019990000000\r"), "0000010000000000\r");
  EXPECT_EQ(seen("errors").number, 0);
}

TEST_F(UaclipSimulator, AsksAgainAfterABadInstruction) {
  int errors = 0;
  for (const auto* bad : {
           "\r",
           "0000010010000002Hi\r",          // another step
           "0000010000000003Hi\r",          // too little text
           "0000010000000001Hi\r",          // too much
           "0000010000000002H\n\r",         // a control character
           "2000010000000002Hi\r",          // no flag
           "000001000p000002Hi\r",          // no digit
           "0000010000020002Hi\r",          // below the screen
           "0001000000000002Hi\r",          // a read without its fields
           "0001000000000002Hi000801\r",    // the cursor beside the screen
           "0001000000000002Hi01000112\r",  // a default longer than the answer
       }) {
    EXPECT_EQ(say(bad), "0000000000000000\r") << bad;
    EXPECT_EQ(seen("errors").number, ++errors) << bad;
  }
  EXPECT_EQ(seen("instructions").number, 0);
}

TEST_F(UaclipSimulator, SurvivesGarbage) {
  std::minstd_rand random(1);
  Bytes garbage(100'000);
  for (auto& byte : garbage) {
    byte = low_byte(random());
  }
  terminal->receive(wire, garbage);
  say("\r");
  EXPECT_EQ(seen("bytes_received").number, 100'001);
  EXPECT_EQ(say("0000010000000002Hi\r"), "0000010010000000\r");
}

TEST_F(UaclipSimulator, RejectsBadActions) {
  EXPECT_TRUE(terminal->operate(wire, {"type", {{"text", "1"}}}).is(Fault::refused));
  EXPECT_TRUE(terminal->operate(wire, {"answer", {{"text", "1"}}}).is(Fault::refused));
  EXPECT_TRUE(terminal->operate(wire, {"press", {{"key", "enter"}}}).is(Fault::refused));
  say(question);
  for (const auto& action : std::vector<Action>{
           {"shake", {}},
           {"type", {{"text", "1\r"}}},
           {"press", {{"key", "f4"}}},
           {"set", {}},
           {"set", {{"silent_writes", "2"}}},
           {"set", {{"repeat_ms", "-1"}}},
       }) {
    EXPECT_TRUE(terminal->operate(wire, action).is(Fault::invalid)) << action.name;
  }
}

}  // namespace
}  // namespace regbridge::uaclip
