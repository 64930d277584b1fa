#pragma once

#include <stdexcept>
#include <string>
#include <string_view>

#include "api/bytes.hpp"

namespace regbridge::test {

/// "5A A5 0100" as bytes. Spaces do not count.
inline Bytes hex(std::string_view text) {
  Bytes bytes;
  int high = -1;
  for (const char each : text) {
    if (each == ' ') {
      continue;
    }
    const int digit = hex_digit(static_cast<std::uint8_t>(each));
    if (digit < 0) {
      throw std::invalid_argument("not hexadecimal: " + std::string(text));
    }
    if (high < 0) {
      high = digit;
    } else {
      bytes.push_back(static_cast<std::uint8_t>(high * 16 + digit));
      high = -1;
    }
  }
  if (high >= 0) {
    throw std::invalid_argument("half a byte: " + std::string(text));
  }
  return bytes;
}

}  // namespace regbridge::test
