// Requests from a master, and a slave's replies in the three framings.
#include <set>

#include "api/text.hpp"
#include "fuzz/targets.hpp"
#include "modbus/framing.hpp"
#include "modbus/shape.hpp"
#include "routing/mbap_stream.hpp"
#include "support/probe.hpp"

namespace regbridge::fuzz {
namespace {

/// Transaction, unit and function of each frame, up to the first impossible length.
std::multiset<Bytes> headers_in(ByteView stream, bool replies) {
  std::multiset<Bytes> headers;
  while (stream.size() >= 8 && word_at(stream, 4) >= 2 && word_at(stream, 4) <= max_pdu_size + 1 &&
         stream.size() >= 6U + word_at(stream, 4)) {
    if (word_at(stream, 2) == 0) {
      headers.insert({stream[0], stream[1], stream[6], low_byte(stream[7] | function::failed)});
    }
    stream = stream.subspan(6U + word_at(stream, 4));
  }
  require(!replies || stream.empty(), "replies are whole frames");
  return headers;
}

Config served(bool forwarded) {
  const std::string layout = R"(layouts: {cell: {unit: 2, word_order: CDAB, points: [
      {address: 0, from: d1.level, type: f32}, {address: 2, from: d1.words}, {address: 5, from: d1.wide},
      {address: 7, from: d1.go.speed}, {address: 8, from: d1.go.trigger}, {address: 9, from: d1.label},
      {address: 0, from: d1.coils}, {address: 12, from: d1.key.ack}]}})";
  return forwarded ? test::config_of({"adapter: modbus, unit: 1, cache: 1s, timeout: 20ms"})
                   : test::config_of({"adapter: probe, unit: 1"},
                                     {.types = {&test::probe_adapter()}, .more = layout});
}

/// The first byte says whether unit 1 is forwarded, and in what pieces the rest arrives.
void serve_master(ByteView bytes) {
  static const std::array configs{served(false), served(true)};
  Cursor input(bytes);
  const auto mode = input.u8();
  const bool forwarded = mode % 2 == 1;
  test::Plant plant(configs.at(mode % 2), forwarded);
  if (!forwarded) {
    plant.line.script = [&plant](const Bytes&) {
      plant.line.transmit(to_bytes("7\n"));
      return true;
    };
    plant.await_online();
  }
  ServerStats stats;
  std::vector<std::pair<std::uint64_t, Bytes>> answers;
  MbapStream stream(plant.router(), stats, [&answers](std::uint64_t id) {
    return [&answers, id](Bytes reply) { answers.emplace_back(id, std::move(reply)); };
  });
  stream.handler.permissions = {{}, {}, {}};

  Bytes output;
  const auto give_up = plant.line.now() + 1h;
  for (auto rest = input.rest(); !stream.over();) {
    require(plant.line.now() < give_up, "every request ends");
    const auto room = stream.room();
    const auto size = std::min({room.size(), rest.size(), std::size_t{mode} / 2 + 1});
    std::copy_n(rest.begin(), size, room.begin());
    stream.received(size);
    rest = rest.subspan(size);
    if (rest.empty()) {
      stream.input_ended();
    }
    stream.proceed(plant.line.now());
    if (size == 0 && stream.waiting()) {
      plant.run_until([&] { return !answers.empty(); });
    }
    for (const auto& [id, reply] : std::exchange(answers, {})) {
      stream.handler.complete(id, reply, plant.line.now());
    }
    append(output, std::exchange(stream.output(), {}));
    if (stream.handler.last_exception.exception != Exception::none) {
      explain(stream.handler.last_exception, plant.router());  // for the sanitizers
    }
  }
  require(headers_in(output, true) == headers_in(input.rest(), false),
          "each request has one reply");
}

/// A request with its size in front, then what the line brings. The bytes are also tried as a
/// reply's PDU in a good frame, since few mutations get a checksum right.
void cut_replies(modbus::Framing framing, ByteView bytes) {
  Cursor input(bytes);
  const modbus::Message request{framing, 1, to_bytes(take_piece(input)), 1};
  if (request.pdu.empty() || request.pdu.size() > max_pdu_size || request.pdu[0] == 0 ||
      request.pdu[0] >= function::failed || !modbus::is_well_formed(request.pdu)) {
    return;
  }
  require(!describe_request(request.pdu).empty(), "a request can be described");
  const Framer framer = std::bind_front(modbus::cut_reply, request);
  const auto check = [&](ByteView frame) {
    auto reply = request;
    reply.pdu = modbus::pdu_in(framing, frame);
    reply.address = framing == modbus::Framing::tcp && frame[6] == 0xFF ? frame[6] : reply.address;
    require((reply.pdu.at(0) & ~function::failed) == request.pdu[0], "the function is the same");
    require(reply.pdu.size() <= max_pdu_size, "a reply fits into Modbus-TCP");
    const auto digits = [](ByteView line) {
      return from_hex(trim(to_text(line.subspan(1)))).value();
    };
    const auto expected = modbus::frame_of(reply);
    require(framing == modbus::Framing::ascii ? digits(expected) == digits(frame)
                                              : same_bytes(expected, frame),
            "address and checksum are right");
    if (reply.pdu[0] == function::read_holding_registers) {
      require(reply.pdu.size() == 2U + 2U * word_at(request.pdu, 3), "it has all registers");
    }
  };
  cut_all(input.rest(), framer, check);
  cut_all(modbus::frame_of({framing, 1, to_bytes(input.rest()), 1}), framer, check);
}

}  // namespace

Targets modbus_targets() {
  return {{"modbus-server", serve_master},
          {"modbus-rtu", std::bind_front(cut_replies, modbus::Framing::rtu)},
          {"modbus-ascii", std::bind_front(cut_replies, modbus::Framing::ascii)},
          {"modbus-tcp", std::bind_front(cut_replies, modbus::Framing::tcp)}};
}

}  // namespace regbridge::fuzz
