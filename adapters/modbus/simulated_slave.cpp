#include "modbus/simulated_slave.hpp"

#include <algorithm>

#include "api/checksum.hpp"
#include "api/pdu.hpp"

namespace regbridge::modbus {
namespace {

/// A pause after which the start of a frame is dropped.
constexpr Duration longest_gap = 100ms;
constexpr std::size_t longest_ascii_frame = 513;

/// The size of the RTU request at the start of `bytes`, or a lower bound if more bytes are needed.
std::size_t rtu_request_size(ByteView bytes) {
  const auto counted = [&](std::size_t at) {
    return at + 3 + (at < bytes.size() ? bytes[at] : 0U);
  };
  switch (const auto code = bytes[1]) {
    case function::write_coils:
    case function::write_registers:
      return counted(6);
    case function::mask_write_register:
      return 10;
    case function::read_write_registers:
      return counted(10);
    default:
      return code >= function::read_coils && code <= function::write_register ? 8 : bytes.size();
  }
}

}  // namespace

void SimulatedSlave::receive(Wire& wire, ByteView bytes) {
  if (wire.now() - std::exchange(last_byte_, wire.now()) > longest_gap && !buffer_.empty()) {
    reject(buffer_.size());
  }
  bytes_received_ += bytes.size();
  append(buffer_, bytes);
  while (framing_ == "rtu"   ? take_rtu(wire)
         : framing_ == "tcp" ? take_tcp(wire)
                             : take_ascii(wire)) {
  }
}

void SimulatedSlave::reject(std::size_t size) {
  errors_ += std::exchange(in_error_, true) ? 0U : 1U;
  buffer_.erase(buffer_.begin(), buffer_.begin() + static_cast<std::ptrdiff_t>(size));
}

std::optional<Bytes> SimulatedSlave::accept(std::size_t size, Bytes content) {
  const auto end = buffer_.begin() + static_cast<std::ptrdiff_t>(size);
  Bytes frame(buffer_.begin(), end);
  buffer_.erase(buffer_.begin(), end);
  in_error_ = false;
  const bool answered = answers_to(content[0]);
  if (!answered && content[0] != 0) {
    return std::nullopt;
  }
  ++requests_;
  last_frame_ = std::move(frame);
  last_request_.assign(content.begin() + 1, content.end());
  content.resize(1);
  append(content, serve(last_request_));
  return answered ? std::optional{content} : std::nullopt;
}

bool SimulatedSlave::take_rtu(Wire& wire) {
  if (buffer_.size() < 4 || buffer_.size() < rtu_request_size(buffer_)) {
    return false;
  }
  const auto frame = ByteView(buffer_).first(rtu_request_size(buffer_));
  if (frame.size() > max_pdu_size + 3 || crc16_modbus(frame) != 0) {
    reject(1);
  } else if (auto reply = accept(frame.size(), to_bytes(frame.first(frame.size() - 2)))) {
    const auto crc = crc16_modbus(*reply);
    append(*reply, {low_byte(crc), high_byte(crc)});
    wire.transmit(*reply, 2ms);
  }
  return true;
}

bool SimulatedSlave::take_ascii(Wire& wire) {
  const auto text = to_text(buffer_);
  const auto end = text.find("\r\n");
  if (end == std::string::npos) {
    return false;
  }
  const auto start = text.rfind(':', end);
  auto content =
      start < end ? from_hex(text.substr(start + 1, end - start - 1)).value_or(Bytes{}) : Bytes{};
  if (content.size() < 3 || end - start > longest_ascii_frame - 2 || lrc(content) != 0) {
    reject(end + 2);
    return true;
  }
  content.pop_back();
  if (auto reply = accept(end + 2, content)) {
    reply->push_back(lrc(*reply));
    auto digits = to_hex(*reply);
    std::erase(digits, ' ');
    wire.transmit(to_bytes(":" + digits + "\r\n"));
  }
  return true;
}

bool SimulatedSlave::take_tcp(Wire& wire) {
  constexpr std::size_t header_size = 6;
  if (buffer_.size() < header_size) {
    return false;
  }
  const std::size_t length = word_at(buffer_, 4);
  if (word_at(buffer_, 2) != 0 || length < 2 || length > max_pdu_size + 1) {
    reject(1);
    return true;
  }
  if (buffer_.size() < header_size + length) {
    return false;
  }
  auto frame = to_bytes(ByteView(buffer_).first(4));
  if (const auto reply =
          accept(header_size + length, to_bytes(ByteView(buffer_).subspan(header_size, length)))) {
    append_u16(frame, reply->size());
    append(frame, *reply);
    wire.transmit(frame);
  }
  return true;
}

Snapshot SimulatedSlave::line_state() const {
  Snapshot state;
  state.set("address", address_).set("requests", requests_);
  state.set("last_request", to_hex(last_request_)).set("last_frame", to_hex(last_frame_));
  state.set("errors", errors_).set("bytes_received", bytes_received_);
  return state;
}

}  // namespace regbridge::modbus
