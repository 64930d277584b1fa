#include "custom/check_value.hpp"

#include <vector>

namespace regbridge::custom {
namespace {

std::uint64_t reflect(std::uint64_t value, unsigned bits) {
  std::uint64_t reflected = 0;
  for (unsigned bit = 0; bit < bits; ++bit) {
    reflected = reflected << 1U | (value >> bit & 1U);
  }
  return reflected;
}

}  // namespace

std::uint32_t Algorithm::of(std::string_view bytes) const {
  const auto mask = (std::uint64_t{1} << bits) - 1;
  std::uint64_t value = initial;
  for (const char each : bytes) {
    const auto byte = static_cast<std::uint8_t>(each);
    if (kind != Kind::crc) {
      value = kind == Kind::exclusive_or ? value ^ byte : value + byte;
      continue;
    }
    value ^= (reflected ? reflect(byte, 8) : byte) << (bits - 8);
    for (int bit = 0; bit < 8; ++bit) {
      value = (value << 1U ^ ((value >> (bits - 1) & 1U) != 0 ? polynomial : 0)) & mask;
    }
  }
  value = kind == Kind::negated_sum ? -value : kind == Kind::inverted_sum ? ~value : value;
  return static_cast<std::uint32_t>(((reflected ? reflect(value, bits) : value) ^ final_xor) &
                                    mask);
}

std::span<const Algorithm> algorithms() {
  using enum Algorithm::Kind;
  static const std::vector<Algorithm> all{
      {"sum8", sum},
      {"sum16", sum, 16},
      {"negated-sum8", negated_sum},
      {"negated-sum16", negated_sum, 16},
      {"inverted-sum8", inverted_sum},
      {"lrc", negated_sum},
      {"xor", exclusive_or},
      {"crc8", crc, 8, 0x07},
      {"crc8-maxim", crc, 8, 0x31, 0, true},
      {"crc8-sensirion", crc, 8, 0x31, 0xFF},
      {"crc16-modbus", crc, 16, 0x8005, 0xFFFF, true},
      {"crc16-arc", crc, 16, 0x8005, 0, true},
      {"crc16-ccitt-false", crc, 16, 0x1021, 0xFFFF},
      {"crc16-xmodem", crc, 16, 0x1021},
      {"crc16-kermit", crc, 16, 0x1021, 0, true},
      {"crc16-x25", crc, 16, 0x1021, 0xFFFF, true, 0xFFFF},
      {"crc32", crc, 32, 0x04C11DB7, 0xFFFFFFFF, true, 0xFFFFFFFF},
      {"crc", crc},
  };
  return all;
}

}  // namespace regbridge::custom
