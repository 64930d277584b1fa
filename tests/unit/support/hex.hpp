#pragma once

#include "api/bytes.hpp"

namespace regbridge::test {

/// "5A A5 0100" as bytes. Throws if it is anything else.
inline Bytes hex(std::string_view text) { return from_hex(text).value(); }

}  // namespace regbridge::test
