#include "system/error_marks.hpp"

#include <gmock/gmock.h>

#include "support/hex.hpp"

namespace regbridge::test {
namespace {

TEST(ErrorMarks, AreRemovedWhereverAReadEnds) {
  const auto marked = hex("01 FF FF 00 FF 00 FF 02");
  for (std::size_t cut = 0; cut <= marked.size(); ++cut) {
    ErrorMarks marks;
    Received received;
    marks.remove(ByteView(marked).first(cut), received);
    marks.remove(ByteView(marked).subspan(cut), received);
    EXPECT_EQ(received.bytes, hex("01 FF 00 FF 02"));
    EXPECT_THAT(received.damaged, testing::ElementsAre(false, false, false, true, false));
  }
}

}  // namespace
}  // namespace regbridge::test
