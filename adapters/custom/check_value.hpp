// Checksums by name, and CRCs by their parameters.
#pragma once

#include <cstdint>
#include <span>
#include <string_view>

namespace regbridge::custom {

struct Algorithm {
  enum class Kind { sum, negated_sum, inverted_sum, exclusive_or, crc };

  std::string_view name;
  Kind kind = Kind::crc;
  unsigned bits = 8;
  std::uint32_t polynomial = 0;
  std::uint32_t initial = 0;
  /// Whether input and output are bit-reflected. A reflected CRC is usually sent low byte first.
  bool reflected = false;
  std::uint32_t final_xor = 0;

  [[nodiscard]] std::uint32_t of(std::string_view bytes) const;
};

std::span<const Algorithm> algorithms();

}  // namespace regbridge::custom
