// What a serial driver delivers under PARMRK: FF as FF FF, and a character with a parity or framing
// error behind FF 00.
#pragma once

#include "link/transport.hpp"

namespace regbridge {

class ErrorMarks {
 public:
  /// The bytes may end within a mark.
  void remove(ByteView marked, Received& into) {
    for (const auto byte : marked) {
      if (marks_ == 0 && byte == 0xFF) {
        marks_ = 1;
      } else if (marks_ == 1 && byte == 0) {
        marks_ = 2;
      } else {
        into.bytes.push_back(byte);
        into.damaged.push_back(marks_ == 2);
        marks_ = 0;
      }
    }
  }

 private:
  int marks_ = 0;
};

}  // namespace regbridge
