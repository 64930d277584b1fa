#include <gmock/gmock.h>

#include "support/hex.hpp"
#include "support/probe.hpp"

namespace regbridge::test {
namespace {

class Functions : public testing::Test {
 protected:
  Functions() { plant.await_online(); }

  std::string ask(const std::string& pdu, UnitId unit = 1) {
    return to_hex(plant.ask(unit, hex(pdu)));
  }

  ProbePlant plant;
};

TEST_F(Functions, BitsTravelLowestFirst) {
  EXPECT_EQ(ask("0F 0003 000A 02 CD 01"), "0F 00 03 00 0A");
  EXPECT_EQ(ask("01 0003 000A"), "01 02 CD 01");
  EXPECT_EQ(ask("02 0004 0002"), "02 01 02");
}

TEST_F(Functions, MaskWriteFollowsTheSpecificationsFormula) {
  EXPECT_EQ(ask("06 000A 0012"), "06 00 0A 00 12");
  EXPECT_EQ(ask("16 000A 00F2 0025"), "16 00 0A 00 F2 00 25");
  EXPECT_EQ(plant.number("words"), 0x17);
}

TEST_F(Functions, ReadWriteWritesFirstButNotIfItsReadWouldFail) {
  EXPECT_EQ(ask("17 000A 0002 000B 0001 02 0009"), "17 04 00 00 00 09");
  EXPECT_EQ(ask("17 FF00 0002 000B 0001 02 0001"), "97 02");
  EXPECT_EQ(plant.get("words")->number(1), 9);
}

TEST_F(Functions, BadCountsAndLengthsGive03) {
  for (const std::string pdu :
       {"03 0000 0000", "03 0000 007E", "01 0000 07D1", "03 0000", "03 0000 0001 00",
        "05 0000 0001", "10 000A 0001 04 0001 0002", "10 000A 0002 04 0001", "10 000A 0000 00",
        "0F 0000 0009 01 FF", "16 000A 0000", "17 0000 0001 000A 0001", "08 00", "2B 0E 05 00"}) {
    EXPECT_EQ(plant.ask(1, hex(pdu)), exception_reply(hex(pdu)[0], Exception::illegal_value))
        << pdu;
  }
}

TEST_F(Functions, AddressesPastTheMapGive02) {
  EXPECT_EQ(ask("03 232E 0001"), "03 02 00 00");
  EXPECT_EQ(ask("03 232E 0002"), "83 02");
  EXPECT_EQ(ask("03 FFFF 0002"), "83 02");
  EXPECT_EQ(ask("01 0013 0002"), "81 02");
}

TEST_F(Functions, OtherFunctionsGive01AndOtherUnits0A) {
  EXPECT_EQ(ask("07"), "87 01");
  EXPECT_EQ(ask("41 00"), "C1 01");
  EXPECT_EQ(ask("08 0001 0000"), "88 01");
  EXPECT_EQ(ask("2B 0D 00"), "AB 01");
  EXPECT_EQ(ask("03 0000 0001", 2), "83 0A");
  EXPECT_EQ(ask("06 000A 0001", 0), "86 0A");
}

TEST_F(Functions, EchoAndIdentification) {
  EXPECT_EQ(ask("08 0000 A537"), "08 00 00 A5 37");
  EXPECT_EQ(ask("2B 0E 04 01"), "2B 0E 04 82 00 00 01 01 05 " + to_hex(to_bytes("probe")));
  EXPECT_THAT(ask("2B 0E 01 00", 255),
              testing::StartsWith("2B 0E 01 82 00 00 03 00 09 " + to_hex(to_bytes("regbridge"))));
  EXPECT_EQ(ask("2B 0E 04 09"), "AB 02");
}

}  // namespace
}  // namespace regbridge::test
