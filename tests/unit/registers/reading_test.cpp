#include <gmock/gmock.h>

#include "support/hex.hpp"
#include "support/probe.hpp"

namespace regbridge::test {
namespace {

using testing::ElementsAre;
using testing::IsEmpty;

TEST(Readings, AreNeverServedBeforeTheFirstAnswer) {
  ProbePlant plant;
  EXPECT_EQ(plant.ask(1, hex("03 0000 0001")), hex("83 0B"));
  plant.await_online();
  EXPECT_EQ(plant.ask(1, hex("03 0000 0001")), hex("03 02 0007"));
  EXPECT_EQ(plant.ask(1, hex("04 0000 0003")), hex("04 06 0007 0000 0000"));
}

TEST(Readings, CostNoTraffic) {
  ProbePlant plant;
  plant.await_online();
  plant.line.sent.clear();
  for (int count = 0; count < 100; ++count) {
    EXPECT_EQ(plant.number("level"), 7);
  }
  EXPECT_THAT(plant.line.sent, IsEmpty());
}

TEST(Readings, AreRefusedWhileOfflineAndFreshAfterwards) {
  ProbePlant plant;
  plant.await_online();
  plant.answers_polls = false;
  plant.run(2500ms);
  EXPECT_EQ(plant.ask(1, hex("03 0000 0001")), hex("83 0B"));
  EXPECT_EQ(plant.number("status.online"), 0);
  EXPECT_EQ(plant.number("status.last_error"), 1);
  EXPECT_EQ(plant.number("status.age"), 2);
  plant.level = 8;
  plant.answers_polls = true;
  plant.await_online();
  EXPECT_EQ(plant.number("level"), 8);
}

TEST(Readings, ExpireAtTheirAgeLimitWhileTheDeviceCountsAsOnline) {
  ProbePlant plant("stale_after: 2s, offline_after: 100");
  plant.await_online();
  plant.answers_polls = false;
  plant.run(1s);
  EXPECT_EQ(plant.number("level"), 7);
  plant.run(1100ms);
  EXPECT_EQ(plant.number("status.online"), 1);
  EXPECT_EQ(plant.get("level"), std::nullopt);
}

TEST(Readings, AreHeldOnlyOnRequestAndOnlyOnceRead) {
  ProbePlant plant("on_stale: hold");
  EXPECT_EQ(plant.get("level"), std::nullopt);
  plant.await_online();
  plant.answers_polls = false;
  plant.run(1min);
  EXPECT_EQ(plant.number("level"), 7);
}

TEST(Readings, KeepTheirIntervalWithoutDrift) {
  ProbePlant plant;
  plant.run(99500ms);
  EXPECT_THAT(plant.writes(), IsEmpty());
  EXPECT_EQ(plant.port().stats().exchanges.value(), 100);
}

TEST(GatewayUnit, ShowsWhoIsOnlineAndCountsSeconds) {
  ProbePlant plant;
  EXPECT_EQ(plant.ask(255, hex("01 0000 0008")), hex("01 01 00"));
  plant.run(5500ms);
  EXPECT_EQ(plant.ask(255, hex("02 0000 0008")), hex("02 01 02"));
  EXPECT_EQ(plant.ask(255, hex("03 0000 0001")), hex("03 02 0005"));
  EXPECT_EQ(plant.ask(255, hex("03 0010 0001")), hex("03 02 0002"));
  EXPECT_THAT(plant.ask(255, hex("03 03F8 0001")), ElementsAre(3, 2, 0, 1));
  EXPECT_EQ(plant.ask(255, hex("06 0000 0001")), hex("86 02"));
}

}  // namespace
}  // namespace regbridge::test
