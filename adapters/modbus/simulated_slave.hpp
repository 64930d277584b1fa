// The line side of a simulated Modbus slave: it finds its requests and frames its replies.
#pragma once

#include "api/simulator.hpp"

namespace regbridge::modbus {

class SimulatedSlave : public Simulator {
 public:
  void receive(Wire& wire, ByteView bytes) final;

 protected:
  /// `framing` is "rtu", "ascii" or "tcp".
  SimulatedSlave(std::string framing, std::uint8_t address)
      : framing_(std::move(framing)), address_(address) {}

  /// Carries out a request and gives its reply, both as PDUs.
  virtual Bytes serve(ByteView request) = 0;
  /// Whether the slave answers requests to this address. If it does not answer address 0, it still
  /// carries out those requests.
  [[nodiscard]] virtual bool answers_to(std::uint8_t address) const { return address == address_; }

  /// A record of `address`, `requests`, `last_request`, `last_frame`, `errors` and
  /// `bytes_received`.
  [[nodiscard]] Snapshot line_state() const;

 private:
  /// Each takes something off the front of the buffer, or returns false to wait for more.
  bool take_rtu(Wire& wire);
  bool take_ascii(Wire& wire);
  bool take_tcp(Wire& wire);
  /// Consumes a frame of `size` bytes whose address and PDU are `content`. Returns the reply's
  /// address and PDU, if there is a reply.
  std::optional<Bytes> accept(std::size_t size, Bytes content);
  void reject(std::size_t size);

  const std::string framing_;
  const std::uint8_t address_;
  Bytes buffer_;
  Time last_byte_;
  Bytes last_request_;
  Bytes last_frame_;
  bool in_error_ = false;
  std::size_t requests_ = 0;
  std::size_t errors_ = 0;
  std::size_t bytes_received_ = 0;
};

}  // namespace regbridge::modbus
