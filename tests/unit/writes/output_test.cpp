#include <gmock/gmock.h>

#include "support/hex.hpp"
#include "support/probe.hpp"

namespace regbridge::test {
namespace {

using testing::ElementsAre;
using testing::IsEmpty;

class OutputRules : public testing::Test {
 protected:
  explicit OutputRules(const std::string& keys = "") : plant(keys) { plant.await_online(); }

  Exception write(std::string_view pdu) { return exception_in(plant.ask(1, hex(pdu))); }

  ProbePlant plant;
};

TEST_F(OutputRules, TheFirstWriteAndChangesAreSentButNoRepeat) {
  plant.run(10s);
  EXPECT_THAT(plant.writes(), IsEmpty());
  for (const auto& block : {std::vector<double>{0, 0}, {0, 0}, {0, 5}, {0, 5}}) {
    EXPECT_EQ(plant.set("words", block), Exception::none);
  }
  EXPECT_THAT(plant.writes(), ElementsAre("words0=0 words1=0", "words1=5"));
}

TEST_F(OutputRules, AWriteIsCheckedWholeBeforeAnyOfItIsApplied) {
  EXPECT_EQ(plant.set("words", std::vector<double>{1, 2, 101}), Exception::illegal_value);
  EXPECT_EQ(write("10 000C 0002 04 0001 0001"), Exception::illegal_address);  // into a gap
  EXPECT_EQ(write("06 0000 0001"), Exception::illegal_address);               // a reading
  EXPECT_THAT(plant.writes(), IsEmpty());
  EXPECT_EQ(plant.number("words"), 0);
}

TEST_F(OutputRules, HalvesApplyWithTheLastRegister) {
  EXPECT_EQ(write("06 000E 0002"), Exception::none);
  EXPECT_THAT(plant.writes(), IsEmpty());
  EXPECT_EQ(write("06 000F 0001"), Exception::none);
  EXPECT_THAT(plant.writes(), ElementsAre("wide0=131073"));
}

TEST_F(OutputRules, BitsAndTheirRegistersAreOneState) {
  EXPECT_EQ(write("05 0011 FF00"), Exception::none);
  EXPECT_EQ(write("16 0014 FFFE 0001"), Exception::none);
  EXPECT_THAT(plant.writes(), ElementsAre("coils17=1", "coils0=1"));
  EXPECT_EQ(plant.ask(1, hex("03 0014 0002")), hex("03 04 0001 0002"));
}

TEST_F(OutputRules, ARefusedWriteIsNeverAppliedLater) {
  EXPECT_EQ(plant.set("words", 1), Exception::none);
  plant.answer = "no";
  EXPECT_EQ(plant.set("words", 2), Exception::device_failure);
  plant.answer = "ok";
  plant.writes();
  plant.say("*");
  plant.run(5s);
  EXPECT_THAT(plant.writes(), testing::Each("words0=1"));
  EXPECT_EQ(plant.number("words"), 1);
}

TEST_F(OutputRules, AnUnconfirmedWriteIsNotRetriedAndTheConfirmedValueIsPutBack) {
  EXPECT_EQ(plant.set("words", 1), Exception::none);
  plant.answer = "";
  EXPECT_EQ(plant.set("words", 2), Exception::no_answer);
  plant.answer = "ok";
  plant.run(5s);
  EXPECT_THAT(plant.writes(), ElementsAre("words0=1", "words0=2", "words0=1"));
}

TEST_F(OutputRules, OnlyWrittenOutputsAreRestored) {
  EXPECT_EQ(write("06 000B 0009"), Exception::none);
  EXPECT_EQ(plant.set("label", std::string("abc")), Exception::none);
  plant.writes();
  plant.say("*");
  plant.run(2s);
  EXPECT_THAT(plant.writes(), ElementsAre("words1=9 label0=abc"));
  EXPECT_EQ(plant.number("status.restarts"), 1);
}

TEST_F(OutputRules, TheLastOfTwoMastersDecidesEvenWithARepeat) {
  EXPECT_EQ(plant.set("words", 1), Exception::none);
  plant.submit(1, hex("06 000A 0002"));
  EXPECT_EQ(plant.set("words", 1), Exception::none);
  EXPECT_THAT(plant.writes(), ElementsAre("words0=1", "words0=2", "words0=1"));
}

TEST(OutputOptions, WithoutRestoreARestartForgets) {
  ProbePlant plant("restore: false");
  EXPECT_EQ(plant.set("words", 4), Exception::none);
  plant.say("*");
  plant.run(2s);
  EXPECT_EQ(plant.number("words"), 0);
  EXPECT_EQ(plant.set("words", 4), Exception::none);
  EXPECT_THAT(plant.writes(), ElementsAre("words0=4", "words0=4"));
}

TEST(OutputOptions, RefreshSendsAgain) {
  ProbePlant plant("refresh: 10s");
  EXPECT_EQ(plant.set("words", 4), Exception::none);
  plant.run(25s);
  EXPECT_THAT(plant.writes(), ElementsAre("words0=4", "words0=4", "words0=4"));
}

TEST(OutputOptions, QueuedWritesAreAnsweredAtOnceAndTheNewestWins) {
  ProbePlant plant("write_mode: queued");
  plant.await_online();
  for (const auto* pdu : {"06 000A 0001", "06 000A 0002", "06 000A 0003"}) {
    EXPECT_EQ(plant.submit(1, hex(pdu))->reply, hex(pdu));
  }
  plant.run(1s);
  EXPECT_THAT(plant.writes(), ElementsAre("words0=3"));
}

TEST(OutputOptions, WordOrderAndSwappedText) {
  for (const auto& [order, data] : {std::pair{"ABCD", "0102 0304"},
                                    {"CDAB", "0304 0102"},
                                    {"BADC", "0201 0403"},
                                    {"DCBA", "0403 0201"}}) {
    ProbePlant plant(std::string("swap_text: true, word_order: ") + order);
    plant.ask(1, hex(std::string("10 000E 0003 06 ") + data + " 6261"));
    EXPECT_THAT(plant.writes(), ElementsAre("wide0=16909060 label0=ab")) << order;
  }
}

}  // namespace
}  // namespace regbridge::test
