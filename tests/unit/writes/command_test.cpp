#include <gmock/gmock.h>

#include "support/hex.hpp"
#include "support/probe.hpp"

namespace regbridge::test {
namespace {

using testing::ElementsAre;
using testing::IsEmpty;

Exception write_block(ProbePlant& plant, std::uint8_t speed, std::uint8_t trigger) {
  return exception_in(plant.ask(1, {16, 0, 30, 0, 2, 4, 0, speed, 0, trigger}));
}

TEST(Commands, RunOnceForEachNewTrigger) {
  ProbePlant plant;
  for (const int trigger : {0, 1, 1, 1, 2, 2, 0, 0, 2}) {
    EXPECT_EQ(write_block(plant, 5, static_cast<std::uint8_t>(trigger)), Exception::none);
    EXPECT_EQ(plant.number("go.done"), trigger);
  }
  EXPECT_THAT(plant.writes(), ElementsAre("go 5", "go 5", "go 5"));
  EXPECT_EQ(plant.number("go.echo"), 5);
}

TEST(Commands, NewArgumentsAloneRunNothing) {
  ProbePlant plant;
  write_block(plant, 5, 1);
  write_block(plant, 6, 1);
  EXPECT_THAT(plant.writes(), ElementsAre("go 5"));
}

TEST(Commands, ABlockOfZerosPassesUntilItFires) {
  ProbePlant plant;
  EXPECT_EQ(write_block(plant, 0, 0), Exception::none);
  EXPECT_EQ(write_block(plant, 0, 1), Exception::illegal_value);
  EXPECT_EQ(write_block(plant, 10, 0), Exception::illegal_value);
  EXPECT_THAT(plant.writes(), IsEmpty());
}

TEST(Commands, TwoMastersWithOneTriggerRunItOnce) {
  ProbePlant plant;
  plant.submit(1, hex("10 001E 0002 04 0005 0001"));
  EXPECT_EQ(write_block(plant, 5, 1), Exception::none);
  EXPECT_THAT(plant.writes(), ElementsAre("go 5"));
}

TEST(Commands, OnceOnTheWireAreNeverRepeated) {
  ProbePlant plant("retry_writes: true, retries: 3");
  plant.await_online();
  plant.answer = "";
  EXPECT_EQ(write_block(plant, 5, 1), Exception::no_answer);
  plant.answer = "ok";
  plant.run(10s);
  EXPECT_EQ(write_block(plant, 5, 1), Exception::none);
  EXPECT_THAT(plant.writes(), ElementsAre("go 5"));
  EXPECT_EQ(plant.number("go.result"), 11);
  EXPECT_EQ(plant.number("go.echo"), 0);
}

TEST(Commands, ARefusalIsReported) {
  ProbePlant plant;
  plant.answer = "no";
  EXPECT_EQ(write_block(plant, 5, 1), Exception::device_failure);
  EXPECT_EQ(plant.number("go.result"), 4);
}

TEST(Commands, OneThatCouldNotBeSentLeavesItsTriggerUnused) {
  ProbePlant plant;
  plant.line.plugged = false;
  plant.run(1s);
  EXPECT_EQ(write_block(plant, 5, 1), Exception::no_path);
  plant.line.plugged = true;
  plant.await_online();
  EXPECT_THAT(plant.writes(), IsEmpty());
  EXPECT_EQ(write_block(plant, 5, 1), Exception::none);
  EXPECT_THAT(plant.writes(), ElementsAre("go 5"));
}

TEST(Commands, NeverRunAfterTheirDeadline) {
  ProbePlant plant("deadline: 100ms");
  plant.await_online();
  plant.answer = "";
  plant.submit(1, hex("06 000A 0001"));
  EXPECT_EQ(write_block(plant, 5, 1), Exception::no_answer);
  plant.run(10s);
  EXPECT_THAT(plant.writes(), ElementsAre("words0=1"));
}

TEST(Commands, EveryWriteIsForPushButtons) {
  ProbePlant plant("trigger: every-write");
  for (const int trigger : {1, 1, 0}) {
    write_block(plant, 5, static_cast<std::uint8_t>(trigger));
  }
  EXPECT_THAT(plant.writes(), ElementsAre("go 5", "go 5"));
}

TEST(Commands, QueuedOnesKeepTheirPlaceAmongWrites) {
  ProbePlant plant("write_mode: queued");
  plant.await_online();
  plant.set("words", 1);
  write_block(plant, 5, 1);
  plant.set("wide", 2);
  write_block(plant, 6, 2);
  EXPECT_EQ(plant.number("go.done"), 0);
  plant.run(1s);
  EXPECT_THAT(plant.writes(), ElementsAre("words0=1", "go 5", "wide0=2", "go 6"));
  EXPECT_EQ(plant.number("go.done"), 2);
}

TEST(Commands, AQueuedPulseThatIsOverLeavesDoneAt0) {
  ProbePlant plant("write_mode: queued");
  write_block(plant, 5, 1);
  write_block(plant, 5, 0);
  plant.run(1s);
  EXPECT_THAT(plant.writes(), ElementsAre("go 5"));
  EXPECT_EQ(plant.number("go.done"), 0);
}

TEST(Commands, QueuedOnesRunWithTheValuesWrittenBeforeThem) {
  ProbePlant plant("write_mode: queued");
  plant.await_online();
  plant.set("words", 10);
  write_block(plant, 5, 1);
  plant.set("words", 15);
  plant.set("words", 20);
  write_block(plant, 6, 2);
  plant.set("words", 20);
  write_block(plant, 7, 3);
  plant.set("words", 10);
  EXPECT_EQ(plant.number("words"), 10);
  plant.run(1s);
  EXPECT_THAT(plant.writes(),
              ElementsAre("words0=10", "go 5", "words0=20", "go 6", "go 7", "words0=10"));
}

TEST(Commands, AReloadEndsQueuedOnesAsNotSentAndKeepsTheWritesBehindThem) {
  for (const int trigger : {0, 1}) {
    ProbePlant plant("write_mode: queued");
    plant.await_online();
    write_block(plant, 5, 1);
    write_block(plant, 5, static_cast<std::uint8_t>(trigger));
    plant.set("words", 3);
    plant.reload();
    plant.run(1s);
    EXPECT_THAT(plant.writes(), ElementsAre("words0=3"));
    EXPECT_EQ(plant.number("go.result"), 6);
    EXPECT_EQ(plant.number("go.done"), trigger);
  }
}

TEST(Commands, AQueuedOneDoesNotCutATextThatIsWrittenInPieces) {
  ProbePlant plant("write_mode: queued");
  plant.await_online();
  plant.ask(1, hex("06 0011 4344"));
  write_block(plant, 5, 1);
  plant.ask(1, hex("06 0010 4142"));
  plant.run(1s);
  EXPECT_EQ(plant.writes().back(), "label0=ABCD");
  EXPECT_EQ(plant.get("label")->text, "ABCD");
}

}  // namespace
}  // namespace regbridge::test
