// The master's side of a conversation with one slave, and the base of adapters that hold one.
#pragma once

#include "api/setup.hpp"
#include "modbus/outstanding_requests.hpp"

namespace regbridge::modbus {

/// The slave that a client talks to.
struct Peer {
  Framing framing;
  std::uint8_t address;
  /// How long it needs after a broadcast.
  Duration turnaround{};
  /// No other client on the port that sets this may have the same address.
  bool exclusive = false;
};

class Client : public Adapter {
 public:
  /// To be declared by every adapter that is a Client.
  static Option late_reply_option();

  Client(const Client&) = delete;
  ~Client() override { bus_.clients.erase(this); }

  void opened(Device& device) final {
    bus_.clients[this] = &device;
    bus_.echo_known = false;
  }
  [[nodiscard]] Cut cut_unasked(ByteView bytes, bool silent) const final;
  Status take_unasked(Device& device, ByteView frame) final;
  [[nodiscard]] std::string explain(ByteView frame, bool sent) const final;

 protected:
  Client(Setup& setup, const Peer& peer);

  enum class Manner {
    normal,
    reads_clear,  ///< Reading may change the slave, so no late reply answers a repeated read.
    last_chance,  ///< A write at shutdown, as in Outputs::last_chance.
  };
  static Manner manner_for(const Outputs& outputs) {
    return outputs.last_chance ? Manner::last_chance : Manner::normal;
  }

  /// The slave's reply, which may be an exception. Fault::later while a late reply to an earlier
  /// request could be mistaken for it.
  Result<Bytes> ask(Session& session, ByteView request, Manner manner = Manner::normal);
  /// Then waits for the longest turnaround on the port.
  Status send_to_all(Session& session, ByteView request);
  /// Another unit has sent this write to the slave.
  virtual void overwritten(Device& /*device*/, ByteView /*request*/) {}

 private:
  /// What the clients on a port share. Two units may stand for the same slave.
  struct Bus {
    std::map<std::uint8_t, OutstandingRequests> outstanding;
    std::map<Client*, Device*> clients;
    std::uint16_t transaction = 0;
    /// A read has been answered, so the link knows whether the line echoes.
    bool echo_known = false;
  };

  /// Address 0 is every slave.
  void announce_write(std::uint8_t address, ByteView request);

  const Peer peer_;
  const Duration timeout_;
  const Duration late_reply_;
  Bus& bus_;
  OutstandingRequests& outstanding_;
};

/// An exception reply as the error that it means for a point; success for any other reply.
Status status_of(const Result<Bytes>& reply);

}  // namespace regbridge::modbus
