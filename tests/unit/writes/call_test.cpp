// Function 100, by which `set` runs a command.
#include <gmock/gmock.h>

#include "support/hex.hpp"
#include "support/probe.hpp"

namespace regbridge::test {
namespace {

using testing::ElementsAre;
using testing::IsEmpty;

TEST(Calls, RunOnceAndLeaveAPlcsRegistersAlone) {
  for (const std::string mode : {"confirmed", "queued"}) {
    ProbePlant plant("write_mode: " + mode);
    const auto scan = hex("10 001E 0002 04 0005 0001");
    plant.ask(1, scan);
    EXPECT_EQ(plant.ask(1, hex("64 001F 001E 01 0009")), hex("64 02 0009"));
    plant.ask(1, scan);
    plant.run(1s);
    EXPECT_THAT(plant.writes(), ElementsAre("go 5", "go 9"));
    EXPECT_EQ(plant.ask(1, hex("03 001E 0005")), hex("03 0A 0005 0001 0001 0000 0005"));
  }
}

TEST(Calls, ShowInTheRegistersUntilAMasterUsesTheCommand) {
  ProbePlant plant("write_mode: queued");
  plant.ask(1, hex("64 001F 001E 01 0009"));
  EXPECT_EQ(plant.ask(1, hex("03 001E 0005")), hex("03 0A 0000 0000 0001 0000 0009"));
  plant.ask(1, hex("10 001E 0002 04 0005 0001"));
  EXPECT_EQ(plant.number("go.done"), 0);
}

TEST(Calls, MistakesAreRefusedUnsent) {
  ProbePlant plant;
  for (const auto& [request, reply] : {std::pair{"64 001E", "E4 02"},
                                       {"64 001F 000A 01 0001", "E4 02"},
                                       {"64 001F 001E 02 0001 0001", "E4 02"},
                                       {"64 001F 001E 01 000A", "E4 03"},
                                       {"64 001F", "E4 03"},
                                       {"64 001F 001E 01", "E4 03"},
                                       {"64 001F 001E 00", "E4 03"},
                                       {"64", "E4 03"}}) {
    EXPECT_EQ(plant.ask(1, hex(request)), hex(reply)) << request;
  }
  EXPECT_EQ(plant.ask(255, hex("64 001F")), hex("E4 02"));
  EXPECT_THAT(plant.writes(), IsEmpty());
}

}  // namespace
}  // namespace regbridge::test
