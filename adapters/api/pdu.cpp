#include "api/pdu.hpp"

namespace regbridge {

Bytes exception_reply(std::uint8_t function_code, Exception exception) {
  return {low_byte(function_code | function::failed), static_cast<std::uint8_t>(exception)};
}

Exception exception_in(ByteView reply) {
  const bool failed = reply.size() >= 2 && (reply[0] & function::failed) != 0;
  return failed ? static_cast<Exception>(reply[1]) : Exception::none;
}

bool is_pure_read(ByteView request) {
  switch (request[0]) {
    case function::read_coils:
    case function::read_discrete_inputs:
    case function::read_holding_registers:
    case function::read_input_registers:
    case function::read_exception_status:
    case function::get_event_counter:
    case function::get_event_log:
    case function::report_server_id:
    case function::read_file_record:
    case function::read_fifo_queue:
      return true;
    case function::diagnostics: {
      // Echo, the diagnostic register and the counters. The others restart, mute or clear.
      const int kind = request.size() >= 3 ? word_at(request, 1) : -1;
      return kind == 0 || kind == 2 || (kind >= 11 && kind <= 18);
    }
    case function::encapsulated:
      return request.size() >= 2 && request[1] == function::identification;
    default:
      return false;
  }
}

void append_bits(Bytes& to, std::span<const std::uint16_t> bits) {
  for (std::size_t index = 0; index < bits.size(); ++index) {
    if (index % 8 == 0) {
      to.push_back(0);
    }
    to.back() |= low_byte((bits[index] != 0 ? 1U : 0U) << (index % 8));
  }
}

std::vector<std::uint16_t> unpack_bits(ByteView bytes, std::size_t count) {
  std::vector<std::uint16_t> bits(count);
  for (std::size_t index = 0; index < count; ++index) {
    bits[index] = (bytes[index / 8] >> (index % 8)) & 1;
  }
  return bits;
}

void append_registers(Bytes& to, std::span<const std::uint16_t> registers) {
  auto at = to.size();
  to.resize(at + 2 * registers.size());
  for (const auto word : registers) {
    to[at++] = high_byte(word);
    to[at++] = low_byte(word);
  }
}

std::vector<std::uint16_t> unpack_registers(ByteView bytes) {
  std::vector<std::uint16_t> registers(bytes.size() / 2);
  for (std::size_t index = 0; index < registers.size(); ++index) {
    registers[index] = word_at(bytes, 2 * index);
  }
  return registers;
}

}  // namespace regbridge
