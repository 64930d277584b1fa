#include "server/conversation.hpp"

#include <cstring>

namespace regbridge {
namespace {

// The MBAP header: transaction (2), protocol (2, always 0), length (2, of what follows), unit (1).
constexpr std::size_t header_size = 7;
constexpr std::size_t length_end = 6;

// A master that is this far ahead is not read from until it has caught up.
constexpr std::size_t max_pending = 64;
constexpr std::size_t max_output = 16384;

/// Returns where the frame starts, for `end_frame`.
std::size_t begin_frame(Bytes& out, std::uint16_t transaction, UnitId unit) {
  const auto start = out.size();
  append(out, {high_byte(transaction), low_byte(transaction), 0, 0, 0, 0, unit});
  return start;
}

void end_frame(Bytes& out, std::size_t start) {
  out[start + length_end - 1] = low_byte(out.size() - start - length_end);
}

}  // namespace

std::span<std::uint8_t> Conversation::room() {
  if (input_ended_) {
    return {};
  }
  filled_ -= consumed_;
  std::memmove(input_.data(), input_.data() + consumed_, filled_);
  consumed_ = 0;
  return std::span(input_).subspan(filled_);
}

bool Conversation::proceed(Time now) {
  const auto before = consumed_;
  start_pending();
  drained_ = not_modbus_;
  while (!drained_ && pending_.size() < max_pending &&
         output_.size() + behind_begun_.size() < max_output) {
    const auto bytes = ByteView(input_).subspan(consumed_, filled_ - consumed_);
    const std::size_t length = bytes.size() >= length_end ? word_at(bytes, 4) : 2;
    if (length < 2 || length > max_pdu_size + 1) {
      not_modbus_ = input_ended_ = true;  // there is no telling where the next frame starts
    }
    drained_ = not_modbus_ || bytes.size() < length_end + length;
    if (drained_) {
      break;
    }
    consumed_ += length_end + length;
    const auto unit = bytes[length_end];
    const auto request = bytes.subspan(header_size, length - 1);
    if (word_at(bytes, 2) != 0) {
      stats_.foreign_frames.add();
    } else if (pending_.empty() && !needs_port(unit, request)) {
      answer_now(word_at(bytes, 0), unit, request, now);
    } else {
      pending_.push_back(
          {next_id_++, word_at(bytes, 0), unit, to_bytes(request), now, router_.name_of(unit)});
      start_pending();
    }
  }
  test_for_life();
  return consumed_ != before;
}

void Conversation::answer_now(std::uint16_t transaction, UnitId unit, ByteView request,
                              Time arrived, Exception refusal) {
  auto& out = reply_buffer();
  const auto now = Clock::now();
  const auto start = begin_frame(out, transaction, unit);
  if (refusal != Exception::none) {
    append(out, exception_reply(request[0], refusal));
  } else if (permissions.allow(unit, request)) {
    router_.answer(unit, request, now, out);
  } else {
    append(out, exception_reply(request[0], Exception::illegal_function));
    stats_.denied.add();
  }
  end_frame(out, start);
  count(unit, request, exception_in(ByteView(out).subspan(start + header_size)), now);
  stats_.immediate_durations.observe(now - arrived);
}

void Conversation::count(UnitId unit, ByteView request, Exception exception, Time now) {
  stats_.count(request[0], exception);
  ++requests;
  if (exception != Exception::none) {
    last_mishap = {unit, to_bytes(request), exception, now};
  }
}

bool Conversation::blocked(std::list<Pending>::const_iterator request, bool on_port) const {
  return std::any_of(pending_.cbegin(), request, [&](const Pending& earlier) {
    return router_.must_follow(request->unit, on_port, earlier.unit);
  });
}

void Conversation::start_pending() {
  for (auto next = pending_.begin(); next != pending_.end();) {
    const auto request = next++;
    if (request->submitted || blocked(request, false)) {
      continue;
    }
    const bool astray = request->addressee != router_.name_of(request->unit);
    if (astray || !needs_port(request->unit, request->pdu)) {
      answer_now(request->transaction, request->unit, request->pdu, request->arrived,
                 astray ? Exception::no_path : Exception::none);
      pending_.erase(request);
    } else if (!blocked(request, true)) {
      request->submitted = true;
      router_.submit({request->unit, request->pdu, request->arrived,
                      [left = abandoned_] { return left->load(); }, courier_(request->id)});
    }
  }
}

void Conversation::answered(std::uint64_t id, ByteView outcome, Time now) {
  const auto request = std::ranges::find(pending_, id, &Pending::id);
  const auto reply = router_.finish(request->unit, request->pdu, outcome, now);
  count(request->unit, request->pdu, exception_in(reply), now);
  stats_.port_durations.observe(now - request->arrived);
  if (!reply.empty() && (router_.is_answered(request->unit) || begun_ == id)) {
    Bytes frame;
    begin_frame(frame, request->transaction, request->unit);
    append(frame, reply);
    end_frame(frame, 0);
    if (begun_ == id) {
      begun_.reset();
      append(output_, ByteView(frame).subspan(1));
      append(output_, std::exchange(behind_begun_, {}));
    } else {
      append(reply_buffer(), frame);
    }
  }
  pending_.erase(request);
}

// A master that has left and one that has only closed its sending side look alike. The first byte
// of a reply, known in advance, tells them apart: the one that has left answers it with a reset.
void Conversation::test_for_life() {
  if (input_ended_ && !tested_ && waiting() && router_.is_answered(pending_.front().unit)) {
    tested_ = true;
    begun_ = pending_.front().id;
    output_.push_back(high_byte(pending_.front().transaction));
  }
}

}  // namespace regbridge
