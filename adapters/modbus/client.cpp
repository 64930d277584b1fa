#include "modbus/client.hpp"

#include "api/pdu.hpp"
#include "modbus/shape.hpp"

namespace regbridge::modbus {
namespace {

Duration late_reply_of(const Setting& options) {
  const auto& late_reply = options["late_reply"];
  return late_reply.present ? late_reply.duration()
                            : std::max<Duration>(2 * options["timeout"].duration(), 1s);
}

}  // namespace

Option Client::late_reply_option() {
  return option::duration("late_reply", "", 0s, 60s,
                          "How long after a time-out a reply may still come. By default two "
                          "time-outs, and at least 1s.");
}

Client::Client(Setup& setup, const Peer& peer)
    : peer_(peer),
      timeout_(setup.options()["timeout"].duration()),
      late_reply_(late_reply_of(setup.options())),
      bus_(setup.port_state<Bus>()),
      outstanding_(bus_.outstanding[peer.address]) {
  const auto framing = peer.framing;
  setup.on_bus(framing == Framing::rtu     ? "Modbus RTU"
               : framing == Framing::ascii ? "Modbus ASCII"
                                           : "Modbus-TCP",
               peer.exclusive ? std::optional<int>(peer.address) : std::nullopt);
  if (framing == Framing::tcp && !setup.placement().over_tcp) {
    setup.reject(setup.options()["framing"], "Modbus-TCP needs a tcp port",
                 "remove 'framing' on a serial port");
  }
  if (framing == Framing::rtu && setup.placement().seven_bits) {
    setup.reject(setup.options()["port"], "Modbus RTU needs 8 data bits",
                 "change the port's 'format', or set 'framing: ascii'");
  }
  if (framing == Framing::ascii) {
    setup.prefer_line("frame_gap", "1s");  // as long as ASCII allows between two characters
  }
}

Result<Bytes> Client::ask(Session& session, ByteView request, Manner manner) {
  // A request for about 20 bits at 0x0300 to 0x03FF looks like its own reply, so an echo would be
  // taken for the reply. Send a one-bit read first, which shows the link whether the line echoes.
  if (!bus_.echo_known && peer_.framing != Framing::tcp &&
      request[0] <= function::read_discrete_inputs && fits(request, request)) {
    if (auto reply = ask(session, Bytes{request[0], request[1], request[2], 0, 1}); !reply) {
      return reply;
    }
  }
  auto& device = session.device;
  const Message message{peer_.framing, peer_.address, to_bytes(request), bus_.transaction++};
  const auto began = device.now();
  if (const auto clear = manner == Manner::last_chance ? outstanding_.clear_in_haste_at(message)
                                                       : outstanding_.clear_at(message);
      began < clear) {
    device.rest(clear - began);
    return Error{Fault::later, "a late reply may still come"};
  }

  const bool read = is_pure_read(request);
  if (!read) {
    announce_write(peer_.address, request, ForeignWrite::begun);
  }
  bool damaged = false;
  const Framer framer = [&](ByteView bytes, bool silent) {
    const auto cut = cut_reply(message, bytes, silent);
    damaged = cut.kind == Cut::Kind::broken;
    return cut;
  };
  const auto frame = session.link.exchange(frame_of(message), framer);
  const auto now = device.now();
  if (frame) {
    bus_.echo_known = bus_.echo_known || request[0] <= function::read_input_registers;
    outstanding_.answered(message, began, now + late_reply_);
    auto reply = pdu_in(peer_.framing, *frame);
    if (!read && exception_in(reply) == Exception::none) {
      announce_write(peer_.address, request, ForeignWrite::confirmed);
    }
    return reply;
  }
  if (!read && session.link.has_sent()) {
    announce_write(peer_.address, request, ForeignWrite::unconfirmed);
  }
  // After a damaged reply, no further reply is expected, unless the damaged one may have answered
  // an earlier request.
  if ((!damaged || outstanding_.any(began)) && peer_.framing != Framing::tcp) {
    const auto quiet = std::min(timeout_, late_reply_);
    outstanding_.unanswered(message, read && manner != Manner::reads_clear, now + quiet,
                            now + late_reply_);
    device.rest(quiet);
  }
  return frame.error();
}

void Client::announce_write(std::uint8_t address, ByteView request, ForeignWrite stage) {
  for (const auto& [client, device] : bus_.clients) {
    if (address == 0 || client->peer_.address == address) {
      client->outstanding_.note_write();
      if (client != this) {
        client->overwritten(*device, request, stage);
      }
    }
  }
}

Status Client::send_to_all(Session& session, ByteView request) {
  announce_write(0, request, ForeignWrite::begun);
  Duration slowest{};
  for (const auto& [client, device] : bus_.clients) {
    slowest = std::max(slowest, client->peer_.turnaround);
  }
  auto status =
      session.link.send(frame_of({peer_.framing, 0, to_bytes(request), bus_.transaction++}));
  if (session.link.has_sent()) {
    announce_write(0, request, ForeignWrite::unconfirmed);
  }
  return status ? session.link.pause(slowest) : status;
}

Cut Client::cut_unasked(ByteView bytes, bool silent) const {
  return outstanding_.cut(bytes, silent);
}

Status Client::take_unasked(Device& device, ByteView frame) {
  if (outstanding_.take_late_reply(frame)) {
    device.rest(0s);
  }
  return {};
}

std::string Client::explain(ByteView frame, bool sent) const {
  const auto pdu = pdu_in(peer_.framing, frame);
  if (sent || exception_in(pdu) != Exception::none) {
    return sent ? describe_request(pdu) : meaning_of(exception_in(pdu));
  }
  if (pdu[0] != function::read_holding_registers && pdu[0] != function::read_input_registers) {
    return is_pure_read(pdu) ? "the answer to function " + std::to_string(pdu[0]) : "done";
  }
  std::string values = "values";
  for (const auto word : unpack_registers(ByteView(pdu).subspan(2))) {
    values.append(" ").append(std::to_string(word));
  }
  return values;
}

Status status_of(const Result<Bytes>& reply) {
  if (!reply) {
    return reply;
  }
  const auto exception = exception_in(*reply);
  if (exception == Exception::none) {
    return {};
  }
  const auto code = static_cast<std::uint8_t>(exception);
  // These two come from a gateway in between, and mean that the device itself has said nothing.
  const bool absent = exception == Exception::no_path || exception == Exception::no_answer;
  return Error{absent                         ? Fault::timeout
               : exception == Exception::busy ? Fault::busy
                                              : Fault::refused,
               "it answers with exception " + to_hex({&code, 1}),
               exception > Exception::illegal_value && exception != Exception::busy};
}

}  // namespace regbridge::modbus
