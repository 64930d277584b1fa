#include "link/framed_link.hpp"

#include <spdlog/spdlog.h>

#include <algorithm>

namespace regbridge {
namespace {

/// Three and a half characters, and at least 1.75 ms, as Modbus RTU asks. A device server keeps the
/// silence on its own line.
Duration silence_for(const PortConfig& port) {
  const Duration rtu = std::max<Duration>(port.serial.character_time() * 7 / 2, 1750us);
  return port.tcp ? port.pause : std::max(port.pause, rtu);
}

constexpr const char* bad_character = "a parity or framing error";

std::string excerpt(ByteView bytes) {
  constexpr std::size_t most = 16;
  return bytes.size() > most ? to_hex(bytes.first(most)) + " ..." : to_hex(bytes);
}

}  // namespace

FramedLink::FramedLink(const PortConfig& port, const Host& host, Transport& transport,
                       LinkOwner& owner, LinkObserver& observer, PortStats& stats)
    : port_(port),
      character_(port.serial.character_time()),
      host_(host),
      transport_(transport),
      owner_(owner),
      observer_(observer),
      stats_(stats) {}

void FramedLink::set_full_duplex(bool full_duplex) {
  full_duplex_ = full_duplex;
  silence_ = full_duplex ? port_.pause : silence_for(port_);
}

void FramedLink::reset() {
  buffer_ = {};
  earlier_ = 0;
  in_noise_ = false;
  echo_ = port_.echo;
  last_received_ = sent_until_ = host_.now();
}

void FramedLink::begin_call(Duration timeout, Duration silence_budget) {
  timeout_ = timeout;
  silence_budget_ = silence_budget;
  activity_ = {};
}

Status FramedLink::receive(Time deadline, bool punctual) {
  if (auto status = owner_.interruption(); !status) {
    return status;
  }
  deadline = std::min(deadline, owner_.next_check());
  if (!buffer_.bytes.empty() && !silent_) {
    deadline = std::min(deadline, last_received_ + port_.frame_gap);
  }
  const auto before = buffer_.bytes.size();
  auto status = transport_.read(buffer_, deadline, punctual);
  // Only a read that finds nothing proves silence: this thread may just have been kept waiting.
  nothing_came_ = buffer_.bytes.size() == before;
  const auto now = host_.now();
  in_noise_ = in_noise_ && (nothing_came_ || now < last_received_ + port_.frame_gap);
  if (!nothing_came_) {
    last_received_ = now;
    stats_.bytes_received.add(buffer_.bytes.size() - before);
    if (spdlog::should_log(spdlog::level::trace)) {
      spdlog::trace("port {} < {}", port_.name, to_hex(ByteView(buffer_.bytes).subspan(before)));
    }
  }
  silent_ = nothing_came_ && now >= last_received_ + port_.frame_gap;
  return status;
}

Bytes FramedLink::take(std::size_t size) {
  size = std::clamp<std::size_t>(size, 1, buffer_.bytes.size());
  auto bytes = to_bytes(ByteView(buffer_.bytes).first(size));
  buffer_.erase(0, size);
  earlier_ -= std::min(earlier_, size);
  return bytes;
}

void FramedLink::reject(ByteView bytes, const char* why) {
  if (stats_.traffic.is_watched()) {
    stats_.traffic.add({"rejected", to_bytes(bytes), why});
  }
}

void FramedLink::drop_noise(std::size_t size, bool reply_awaited) {
  const bool after_request = earlier_ == 0;
  const auto bytes = take(size);
  reject(bytes, reply_awaited && after_request
                    ? "no reply to this request: noise, a bad checksum, or another's frame"
                    : "nothing was asked, and no device sends this by itself");
  stats_.noise_bytes.add(bytes.size());
  if (after_request && noise_.size() < max_frame_size) {
    append(noise_, bytes);
  }
  if (!std::exchange(in_noise_, true)) {
    observer_.noise();
  }
}

std::optional<Result<Bytes>> FramedLink::dispatch(const Framer* reply) {
  while (!buffer_.bytes.empty()) {
    const auto head = ByteView(buffer_.bytes).first(std::min(buffer_.bytes.size(), max_frame_size));
    const bool may_grow = head.size() < max_frame_size;
    const auto own = earlier_ > 0       ? Cut::skip(earlier_)
                     : reply != nullptr ? (*reply)(head, silent_)
                                        : Cut::skip(head.size());
    if (own.kind == Cut::Kind::frame && own.size > buffer_.sound_size()) {
      reject(take(own.size), bad_character);
      return Error{Fault::garbled, std::string("a reply with ") + bad_character +
                                       ": check the wiring and 'format'"};
    }
    if (own.kind == Cut::Kind::frame) {
      in_noise_ = false;
      auto frame = take(own.size);
      observer_.note_frame(frame, false);
      return frame;
    }
    if (own.kind == Cut::Kind::broken) {
      reject(head.first(std::min(own.size, head.size())), "the reply, with a bad checksum");
      return Error{Fault::garbled, "a damaged reply (" + excerpt(take(own.size)) +
                                       "): check the wiring and its termination"};
    }
    if (own.kind == Cut::Kind::more && may_grow) {
      break;
    }
    const auto other = observer_.offer(head, silent_, buffer_.sound_size());
    if (other.kind == Cut::Kind::frame) {
      in_noise_ = false;
      take(other.size);
    } else if (other.kind == Cut::Kind::broken) {
      reject(take(other.size), bad_character);
    } else if (other.kind == Cut::Kind::more && may_grow && !silent_) {
      break;
    } else {
      drop_noise(std::min(own.size, other.size), reply != nullptr);
    }
  }
  return std::nullopt;
}

Status FramedLink::idle(Time deadline) {
  // What was left behind a reply is dealt with first, and may change what the worker has to do.
  const auto left = buffer_.bytes.size();
  dispatch(nullptr);
  auto status = receive(buffer_.bytes.size() == left ? deadline : Time{});
  dispatch(nullptr);
  return status;
}

Status FramedLink::pause(Duration duration) {
  const auto end = host_.now() + duration;
  while (host_.now() < end) {
    if (auto status = idle(end); !status) {
      return status;
    }
  }
  return owner_.interruption();
}

Status FramedLink::await_silence() {
  const auto give_up = host_.now() + silence_ + timeout_ + 256 * character_;
  const auto quiet_at = [this] {
    return std::max(full_duplex_ && silence_ == 0s ? Time{} : last_received_, sent_until_) +
           silence_;
  };
  // Also when there is no silence to keep, all that has arrived is read before the request goes.
  do {
    if (auto status = receive(quiet_at(), true); !status) {
      return status;
    }
    dispatch(nullptr);
    if (host_.now() > give_up && !nothing_came_) {
      if (full_duplex_) {
        break;
      }
      return Error{Fault::garbled, "the line never falls silent: look for a second master"};
    }
  } while (!nothing_came_ || host_.now() < quiet_at());
  return owner_.interruption();
}

Status FramedLink::transmit(ByteView frame) {
  if (auto status = await_silence(); !status) {
    return status;
  }
  earlier_ = buffer_.bytes.size();
  noise_.clear();
  ++activity_.frames_sent;
  const auto begin = host_.now();
  if (auto status = transport_.write(frame); !status) {
    return status;
  }
  sent_until_ = std::max(begin + character_ * static_cast<std::int64_t>(frame.size()), host_.now());
  stats_.bytes_sent.add(frame.size());
  observer_.note_frame(frame, true);
  if (spdlog::should_log(spdlog::level::trace)) {
    spdlog::trace("port {} > {}", port_.name, to_hex(frame));
  }
  return echo_ ? remove_echo(frame) : Status{};
}

Status FramedLink::remove_echo(ByteView frame) {
  const auto deadline = sent_until_ + timeout_;
  while (buffer_.bytes.size() < earlier_ + frame.size() + max_frame_size) {
    if (auto status = receive(deadline); !status) {
      return status;
    }
    const auto from = buffer_.bytes.begin() + static_cast<std::ptrdiff_t>(earlier_);
    const auto echo = std::search(from, buffer_.bytes.end(), frame.begin(), frame.end());
    if (echo != buffer_.bytes.end()) {
      earlier_ = static_cast<std::size_t>(echo - buffer_.bytes.begin());
      buffer_.erase(earlier_, frame.size());
      return {};
    }
    if (nothing_came_ && host_.now() >= deadline) {
      break;
    }
  }
  echo_ = port_.echo;
  // A time-out, because the device may have heard the request and may still answer it.
  return Error{Fault::timeout,
               "the request did not come back as its echo: a collision, or 'echo' should be false"};
}

Status FramedLink::drain() {
  if (auto status = pause(sent_until_ - host_.now()); !status) {
    return status;
  }
  const auto deadline = sent_until_ + std::max<Duration>(timeout_, 1s);
  while (transport_.unsent() > 0) {
    if (host_.now() >= deadline) {
      auto status = transport_.discard_unsent();
      return status
                 ? Error{Fault::timeout, "the port does not send: check CTS, or turn off 'rtscts'"}
                 : status;
    }
    if (auto status = pause(1ms); !status) {
      return status;
    }
    sent_until_ = host_.now();
  }
  return {};
}

Status FramedLink::send(ByteView frame) {
  auto status = transmit(frame);
  return status ? drain() : status;
}

Result<Bytes> FramedLink::exchange(ByteView request, const Framer& reply, const Wait& wait) {
  if (const auto status = transmit(request); !status) {
    return status.error();
  }
  auto result = await(reply, sent_until_, wait);
  if (wait.is_optional && !result &&
      (result.error().fault == Fault::timeout || result.error().fault == Fault::garbled)) {
    const auto status = drain();
    return status ? Result(Bytes{}) : status.error();
  }
  notice_echo(request);
  if (result) {
    sent_until_ = std::min(sent_until_, last_received_);  // it was answered, so it has left
  } else if (result.error().fault == Fault::timeout) {
    if (const auto status = drain(); !status) {
      return status.error();
    }
  }
  return result;
}

Result<Bytes> FramedLink::listen(const Framer& framer, const Wait& wait) {
  return await(framer, host_.now(), wait);
}

Result<Bytes> FramedLink::await(const Framer& framer, Time from, const Wait& wait) {
  const auto timeout = std::min(wait.timeout.value_or(timeout_) + wait.extra, silence_budget_);
  auto deadline = from + timeout;
  // Once the time is up, only a frame that had begun by then may go on.
  std::optional<std::uint64_t> begun_at;
  bool held = false;
  for (bool looked = false;; looked = true) {
    if (auto result = dispatch(&framer)) {
      const unsigned frames = *result ? 1 : 0;
      activity_.frames_received += frames;
      frames_received_ += frames;
      const auto status = owner_.interruption();
      return status ? std::move(*result) : status.error();
    }
    const auto now = host_.now();
    if (port_.serial.rtscts && now < from + 2 * timeout &&
        (std::exchange(held, transport_.unsent() > 0) || held)) {
      deadline = now + timeout;  // flow control has kept the request from leaving
    }
    if (looked && now >= deadline) {
      const auto head = stats_.bytes_received.value() - buffer_.bytes.size();
      if (buffer_.bytes.empty() || silent_ || begun_at.value_or(head) != head) {
        break;
      }
      begun_at = head;
    }
    if (const auto status = receive(begun_at ? never : held ? now + 5ms : deadline); !status) {
      return status.error();
    }
  }
  silence_budget_ -= timeout;
  dispatch(nullptr);
  if (noise_.empty()) {
    return Error{Fault::timeout, "no answer: check power, wiring, address and line settings"};
  }
  return Error{Fault::garbled, "bytes that are no answer (" + excerpt(noise_) +
                                   "): check baud rate, format and address"};
}

// An echo that is not declared would pass for the confirmation of a Modbus write.
void FramedLink::notice_echo(ByteView request) {
  constexpr std::size_t unmistakable = 6;
  if (!echo_ && request.size() >= unmistakable && noise_.size() >= request.size() &&
      same_bytes(ByteView(noise_).first(request.size()), request)) {
    echo_ = true;
    stats_.hint.set(
        "it receives its own requests, which are dropped from now on: set 'echo: true'");
    spdlog::warn("port {}: {}", port_.name, stats_.hint.text());
  }
}

}  // namespace regbridge
