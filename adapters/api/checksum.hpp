// The checksums of Modbus RTU and Modbus ASCII.
#pragma once

#include "api/bytes.hpp"

namespace regbridge {

/// CRC-16/MODBUS. It travels low byte first; the CRC of a frame that ends with its own CRC is 0.
std::uint16_t crc16_modbus(ByteView bytes);

/// The two's complement of the 8-bit sum, as in Modbus ASCII.
std::uint8_t lrc(ByteView bytes);

}  // namespace regbridge
