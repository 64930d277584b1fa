// Frames that could pass for another request's reply, and text that could pass for a command.
#include <gmock/gmock.h>

#include "played.hpp"

namespace regbridge::test {
namespace {

std::string supply(const std::string& keys, const std::string& framing = R"(terminator: "\n")") {
  return "{framing: {" + framing + "}, " + keys + "}";
}

TEST(Exchanges, TheLineFeedOfALineIsNotTheNextReply) {
  Played device(
      supply("points: {v: {address: 0}, i: {address: 1}, model: {address: 2, type: text, count: "
             "4}, serial: {address: 4, type: text, count: 4}},"
             "polls: [{send: V, expect: '{v:dec}'}, {send: I, expect: '{i:dec?}'}, {send: M, "
             "expect: ['{model}', '{serial}']}]",
             "terminator: newline"));
  device.replies = {{"V\r", "12\r\n"}, {"I\r", "3\r\n"}, {"M\r", "PS\r\nSN\r\n"}};
  device.run(10s);
  const auto errors = device.number("status.errors");
  device.run(5s);
  EXPECT_EQ(device.number("i"), 3);
  EXPECT_EQ(device.get("serial")->text, "SN");
  EXPECT_EQ(device.number("status.errors"), errors);
}

TEST(Exchanges, AnEmptyLineConfirmsNothing) {
  Played device(
      supply("points: {v: {address: 0}}, writes: [{send: 'V{v:dec}', expect: '{_}'}], errors: "
             "[{frame: ERR}]"));
  device.replies["V1\n"] = "\nERR\n";
  EXPECT_EQ(device.set("v", 1), Exception::device_failure);
}

TEST(Exchanges, AnEchoThatIsOutOfRangeIsNoAnswer) {
  Played device(
      supply("points: {v: {address: 0, min: 1, max: 30}}, writes: [{send: 'V{v:dec}', expect: "
             "'V{v:dec}'}]"));
  device.replies = {{"V12\n", "V12\n"}, {"V13\n", "V0\n"}};
  EXPECT_EQ(device.set("v", 12), Exception::none);
  EXPECT_EQ(device.set("v", 13), Exception::no_answer);
}

TEST(Exchanges, TheRestOfARefusedReplyAnswersNothingElse) {
  Played device(
      supply("points: {v: {address: 0}, i: {address: 1}, t: {address: 2}}, errors: [{frame: ERR}],"
             "polls: [{send: A, expect: ['{v:dec}', '{i:dec}']}, {send: T, expect: '{t:dec}'}]"));
  device.replies = {{"A\n", "ERR\n3\n"}, {"T\n", "55\n"}};
  device.run(10s);
  EXPECT_EQ(device.number("t"), 55);
}

TEST(Exchanges, AnErrorIsChargedToTheWriteThatExpectsNoReply) {
  Played device(
      supply("points: {v: {address: 0}}, errors: [{frame: ERR}], writes: [{send: 'V{v:dec}'}], "
             "commands: {dose: {address: 9, send: D, expect: OK}}"));
  device.replies = {{"V99\n", "ERR\n"}, {"D\n", "OK\n"}};
  EXPECT_EQ(device.set("v", 99), Exception::device_failure);
  EXPECT_EQ(device.fire("dose"), Exception::none);
  EXPECT_EQ(device.set("v", 9), Exception::none);
}

TEST(Exchanges, TheTailOfALateReplyIsNoValue) {
  for (auto delay = 990ms; delay < 999ms; ++delay) {
    Played device(
        supply("points: {v: {address: 0, type: f32}}, polls: [{send: V, expect: '{v:dec}'}]"));
    device.replies["V\n"] = "1\n";
    device.run(10s);
    device.line.script = [&, count = 0](const Bytes&) mutable {
      device.line.transmit(to_bytes(count == 0 ? "0012.345\n" : "1\n"), count == 0 ? delay : 20ms);
      return ++count > 0;
    };
    EXPECT_FALSE(device.run_until(
        [&] { return device.number("v") > 1 || device.number("v") == 0.345F; }, 5s))
        << delay.count();
  }
}

TEST(Exchanges, ALateReplyIsNoScan) {
  Played device(
      supply("events: {scan: {address: 0, fields: {code: {type: text, count: 20}}}}, unasked: "
             "[{frame: '{code}', event: scan}],"
             "commands: {beep: {address: 90, send: BEEP, expect: BEEP OK}}"));
  EXPECT_EQ(device.fire("beep"), Exception::no_answer);
  device.say("BEEP OK\n4006\n");
  EXPECT_THAT(device.drain("scan", [&] { return device.get("scan.code")->text; }),
              testing::ElementsAre("4006"));
}

TEST(Exchanges, ALineWithNoKnownLabelIsNoReply) {
  Played device(
      supply("points: {t: {address: 0}}, polls: [{send: T, expect: '{fields}', fields: "
             "['T={t:dec}'], separator: ','}]"));
  device.replies["T\n"] = "READY\nALERT=1\nX=1,T=5\n";
  device.run(10s);
  EXPECT_EQ(device.number("t"), 5);
}

TEST(Exchanges, AReplyWithMoreFixedBytesThanAnErrorIsNoError) {
  Played device(
      supply("points: {w: {address: 0}}, polls: [{send: W, expect: '{w:dec} kg N'}], errors: "
             "[{frame: '{_} {_}'}]"));
  device.replies["W\n"] = "12 kg N\n";
  device.run(10s);
  EXPECT_EQ(device.number("w"), 12);
}

TEST(Exchanges, AnExponentNeedsNoSignUnlessTheLetterIsAMark) {
  Played device(
      supply("points: {a: {address: 0}, b: {address: 1}, c: {address: 2}}, unasked: [{frame: "
             "'A{a:dec}{_}'}, {frame: 'B{b:dec}E{c:dec}'}]"));
  device.say("A1.2E1V\nB2E3\n");
  EXPECT_THAT((std::array{device.number("a"), device.number("b"), device.number("c")}),
              testing::ElementsAre(12, 2, 3));
}

TEST(Exchanges, AFloatTakesItsOwnLimits) {
  Played device(supply(
      "points: {v: {address: 0, type: f32, min: 0.7, max: 30.1}}, writes: [{send: 'V{v:dec}'}]"));
  EXPECT_EQ(device.set("v", 0.7), Exception::none);
  EXPECT_EQ(device.set("v", 30.1), Exception::none);
  EXPECT_EQ(device.set("v", 30.11), Exception::illegal_value);
}

TEST(Exchanges, TextEndsNeitherItsQuotesNorItsCommand) {
  const std::string keys =
      "points: {a: {address: 0, type: text, count: 16}, b: {address: 9, type: text, count: 16}},"
      R"(writes: [{send: 'DISP "{a:text16}"'}, {send: 'NAME {b}'}])";
  Played strict(supply(keys));
  EXPECT_EQ(strict.set("a", std::string("x\" OUTP ON")), Exception::illegal_value);
  EXPECT_EQ(strict.set("b", std::string("x;:OUTP ON")), Exception::illegal_value);
  EXPECT_EQ(strict.set("a", std::string("one, two")), Exception::none);
  Played lenient(supply(keys, R"(terminator: "\n", reserved: '|')"));
  EXPECT_EQ(lenient.set("b", std::string("a;b")), Exception::none);
  EXPECT_EQ(lenient.set("b", std::string("a|b")), Exception::illegal_value);
}

TEST(Exchanges, OnlyAnOwedReplyIsTakenForALateOne) {
  Played device(
      supply("events: {scan: {address: 0, fields: {code: {type: text, count: 20}}}}, unasked: "
             "[{frame: '{code}', event: scan}],"
             "errors: [{frame: 'E{_}'}], commands: {beep: {address: 90, send: BEEP, expect: OK}}"));
  EXPECT_EQ(device.fire("beep"), Exception::no_answer);
  device.run(3s);
  device.say("E101\n");
  EXPECT_EQ(device.number("scan.count"), 1);
}

TEST(Exchanges, TheLineFeedOfAnEmptyReplyIsNoSecondOne) {
  Played device(
      supply("points: {a: {address: 0}, b: {address: 1}}, errors: [{frame: ERR}],"
             "writes: [{send: 'A{a:dec}', expect: ['']}, {send: 'B{b:dec}', expect: ['']}]",
             "terminator: newline"));
  device.replies = {{"A1\r", "\r\n"}, {"B9\r", "ERR\r\n"}};
  EXPECT_EQ(exception_in(device.ask(1, {16, 0, 0, 0, 2, 4, 0, 1, 0, 9})),
            Exception::device_failure);
}

TEST(Exchanges, AnEchoMayBeLeftOutWhereThePatternSaysSo) {
  Played device(
      supply("points: {v: {address: 0}}, writes: [{send: 'V{v:dec}', expect: 'OK{v:dec?}'}]"));
  device.replies = {{"V1\n", "OK\n"}, {"V2\n", "OK-1\n"}};
  EXPECT_EQ(device.set("v", 1), Exception::none);
  EXPECT_EQ(device.set("v", 2), Exception::no_answer);
}

TEST(Exchanges, AnErrorToAWakeUpLineDoesNotStopTheStart) {
  Played device(
      supply("points: {v: {address: 0}}, startup: [{send: x}], errors: [{frame: ERR}], polls: "
             "[{send: V, expect: '{v:dec}'}]"));
  device.replies = {{"x\n", "ERR\n"}, {"V\n", "4\n"}};
  device.run(10s);
  EXPECT_EQ(device.number("v"), 4);
}

TEST(Exchanges, FailSafeValuesDoNotWaitForErrors) {
  Played device(supply("points: {a: {address: 0}, b: {address: 1}}, errors: [{frame: ERR}],"
                       "writes: [{send: 'A{a:dec}', timeout: 5s}, {send: 'B{b:dec}'}]") +
                ", failsafe: {a: 0, b: 0}, failsafe_on_shutdown: true");
  device.restart_gateway();
  EXPECT_THAT(device.line.take_sent(), testing::ElementsAre(to_bytes("A0\n"), to_bytes("B0\n")));
}

TEST(Exchanges, AFailSafeValueThatGetsAnErrorStaysOwed) {
  Played device(supply("points: {a: {address: 0}, b: {address: 1}}, errors: [{frame: ERR}],"
                       "writes: [{send: 'A{a:dec}'}, {send: 'B{b:dec}'}]") +
                ", failsafe: {a: 0, b: 0}, watchdog: 1s");
  device.replies["A0\n"] = "ERR\n";
  device.run(3s);
  EXPECT_EQ(device.number("status.undelivered"), 1);
  device.replies.clear();
  device.line.take_sent();
  device.run(10s);
  EXPECT_THAT(device.line.take_sent(), testing::ElementsAre(to_bytes("A0\n")));
  EXPECT_EQ(device.number("status.undelivered"), 0);
}

}  // namespace
}  // namespace regbridge::test
