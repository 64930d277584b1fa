// How a PDU travels to a slave and back: RTU, ASCII or Modbus-TCP.
#pragma once

#include "api/link.hpp"

namespace regbridge::modbus {

enum class Framing { rtu, ascii, tcp };

/// From "rtu", "ascii" or "tcp".
Framing framing_named(std::string_view name);

/// A request on its way.
struct Message {
  Framing framing = Framing::rtu;
  std::uint8_t address = 0;
  Bytes pdu;
  /// For Modbus-TCP.
  std::uint16_t transaction = 0;
};

Bytes frame_of(const Message& request);

/// Finds the reply to `request`. Frames that do not fit it are skipped whole.
Cut cut_reply(const Message& request, ByteView bytes, bool silent);

/// The PDU in a frame that `cut_reply` found.
Bytes pdu_in(Framing framing, ByteView frame);

}  // namespace regbridge::modbus
