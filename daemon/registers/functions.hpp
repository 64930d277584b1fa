// The Modbus functions that the gateway itself serves: requests taken apart, and replies built.
#pragma once

#include "registers/access.hpp"

namespace regbridge {

/// A data request. Function 23 has both parts, and writes first.
struct Operation {
  Exception refusal = Exception::none;
  std::optional<Write> write;
  std::optional<Range> read;
};

/// For functions 1 to 6, 15, 16, 22 and 23. Any other is refused with exception 01.
Operation parse_operation(ByteView request);

/// Appends the reply to an operation whose write, if it has one, has succeeded.
void append_reply(Bytes& out, ByteView request, const Operation& operation, Readable& unit,
                  Time now);

/// The request that makes this write: function 15, 16 or 22.
Bytes request_for(const Write& write);

/// What function 43/14 tells of a unit.
struct Identity {
  std::string product;
  std::string model;
};

/// The reply to function 8 or 43; nothing for other functions.
std::optional<Bytes> answer_enquiry(ByteView request, const Identity& identity);

}  // namespace regbridge
