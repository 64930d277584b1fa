#include <gmock/gmock.h>

#include "support/hex.hpp"
#include "support/probe.hpp"

namespace regbridge::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

const std::string guarded = "watchdog: 5s, failsafe: {words: [0, 1], label: 'é'}, ";

TEST(FailSafe, RepeatsFeedTheWatchdogAndReadsOnlyOnRequest) {
  for (const bool reads_count : {false, true}) {
    ProbePlant plant(guarded + (reads_count ? "watchdog_reads: true" : ""));
    for (int scan = 0; scan < 10; ++scan) {
      plant.set("words", 7);
      plant.run(1s);
    }
    EXPECT_THAT(plant.writes(), ElementsAre("words0=7"));
    plant.run(3900ms);
    EXPECT_EQ(plant.number("status.failsafe"), 0);
    plant.run(200ms);
    EXPECT_EQ(plant.number("status.failsafe"), reads_count ? 0 : 1);
    plant.run(1min);
    EXPECT_THAT(plant.writes(), ElementsAre("words0=0 words1=1 label0=\xE9"));
  }
}

TEST(FailSafe, AMasterThatReturnsWithItsOldValueIsObeyed) {
  ProbePlant plant(guarded);
  plant.set("words", 7);
  plant.run(6s);
  plant.writes();
  plant.set("words", 7);
  EXPECT_THAT(plant.writes(), ElementsAre("words0=7"));
  EXPECT_EQ(plant.number("status.failsafe"), 0);
}

TEST(FailSafe, ADeviceThatWasAwayComesBackSafe) {
  for (const std::string restore : {"restore: true", "restore: false"}) {
    ProbePlant plant(guarded + restore);
    plant.set("words", 7);
    plant.line.plugged = false;
    plant.run(10s);
    plant.writes();
    plant.line.plugged = true;
    plant.await_online();
    EXPECT_THAT(plant.writes(), ElementsAre("words0=0 words1=1 label0=\xE9"));
  }
}

TEST(FailSafe, MistakesAreRejected) {
  for (const auto& [keys, expected] :
       {std::pair{"watchdog: 5s", "no fail-safe values"},
        {"failsafe: {pwm: 0}", "nothing applies"},
        {"watchdog: 5s, failsafe: {output: 0}", "did you mean 'outputs'?"},
        {"watchdog: 5s, failsafe: {pwm: 256}", "not from 0 to 255"},
        {"watchdog: 5s, failsafe: {pwm: 0.5}", "no multiple of 1"},
        {"retain: true", "add 'state:"}}) {
    EXPECT_THAT(problems_of({std::string("adapter: serial-switch, unit: 1, ") + keys}),
                HasSubstr(expected));
  }
}

TEST(Mementos, CarryOutputsTriggersAndEventsOver) {
  ProbePlant plant;
  plant.ask(1, hex("06 000B 0009"));
  plant.fire("go", {{"speed", 5}});
  plant.say("!3\n!4");
  plant.run(100ms);
  const auto sequence = plant.number("key.sequence");
  plant.writes();
  plant.restart_gateway(true);
  plant.await_online();
  plant.set("go.trigger", 1);
  EXPECT_THAT(plant.writes(), ElementsAre("words1=9"));
  EXPECT_EQ(plant.number("go.echo"), 5);
  EXPECT_EQ(plant.number("key.sequence"), sequence);
  plant.set("key.ack", sequence);
  EXPECT_EQ(plant.number("key.code"), 4);
  EXPECT_EQ(plant.number("key.count"), 2);
}

}  // namespace
}  // namespace regbridge::test
