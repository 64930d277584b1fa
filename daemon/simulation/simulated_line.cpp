#include "simulation/simulated_line.hpp"

#include <fcntl.h>
#include <pty.h>
#include <termios.h>

namespace regbridge {
namespace {

/// Bytes are delivered in pieces that take about this long, as a USB adapter does.
constexpr Duration piece_time = 30ms;
constexpr std::size_t max_pieces = 4096;

}  // namespace

void SimulatedLine::add(Member member) {
  members_.emplace_back(std::move(member)).simulator->power_on(*this);
}

Result<std::string> SimulatedLine::connect() {
  if (!plugged_) {
    return Error{Fault::link_down, "the simulated port is unplugged"};
  }
  termios raw{};
  ::cfmakeraw(&raw);
  int far_end = -1;
  int near_end = -1;
  std::array<char, 64> path{};
  if (::openpty(&far_end, &near_end, nullptr, &raw, nullptr) != 0) {
    return Error{Fault::link_down, "cannot make a pseudo-terminal: " + errno_text()};
  }
  far_end_ = Descriptor(far_end);
  near_end_ = Descriptor(near_end);
  ::fcntl(far_end, F_SETFL, O_NONBLOCK);
  ::ptsname_r(far_end, path.data(), path.size());
  outgoing_.clear();
  for (auto& member : members_) {
    if (member.powered) {
      member.simulator->port_opened(*this);
    }
  }
  return std::string(path.data());
}

void SimulatedLine::transmit(ByteView bytes, Duration delay) {
  auto at = std::max(now(), received_until_) + delay;
  if (!outgoing_.empty()) {
    at = std::max(at, outgoing_.back().first);
  }
  const auto piece = static_cast<std::size_t>(std::max<std::int64_t>(piece_time / character_, 1));
  while (!bytes.empty() && outgoing_.size() < max_pieces) {
    const auto size = std::min(piece, bytes.size());
    at += character_ * static_cast<std::int64_t>(size);
    outgoing_.emplace_back(at, to_bytes(bytes.first(size)));
    bytes = bytes.subspan(size);
  }
}

void SimulatedLine::write_out(ByteView bytes) const {
  // Write errors are ignored, because a real device also sends whether or not anyone listens.
  [[maybe_unused]] const auto written = ::write(fd(), bytes.data(), bytes.size());
}

void SimulatedLine::receive() {
  std::array<std::uint8_t, 1024> buffer{};
  const auto size = ::read(fd(), buffer.data(), buffer.size());
  if (size <= 0) {
    return;
  }
  const auto bytes = ByteView(buffer).first(static_cast<std::size_t>(size));
  received_until_ = std::max(now(), received_until_) + character_ * size;
  if (port_.echo) {
    write_out(bytes);
  }
  for (auto& member : members_) {
    if (member.powered) {
      member.simulator->receive(*this, bytes);
    }
  }
}

Time SimulatedLine::serve(bool readable) {
  if (readable) {
    receive();
  }
  Time next = never;
  const auto present = now();
  for (auto& member : members_) {
    if (member.powered && member.simulator->next_wake() <= present) {
      member.simulator->wake(*this);
    }
    next = member.powered ? std::min(next, member.simulator->next_wake()) : next;
  }
  for (; !outgoing_.empty() && outgoing_.front().first <= present; outgoing_.pop_front()) {
    write_out(outgoing_.front().second);
  }
  return outgoing_.empty() ? next : std::min(next, outgoing_.front().first);
}

Status SimulatedLine::transmit_hex(const Action& action) {
  const auto text = action.text("hex");
  if (!text) {
    return text;
  }
  const auto bytes = from_hex(*text);
  if (!bytes) {
    return Error{Fault::invalid, "'hex' must be pairs of hexadecimal digits, such as \"5A A5\""};
  }
  transmit(*bytes, {});
  return {};
}

Status SimulatedLine::operate(Member& member, const Action& action) {
  const auto& name = action.name;
  if (name == "plug" || name == "unplug") {
    plugged_ = name == "plug";
    if (!plugged_) {
      far_end_ = {};
      near_end_ = {};
    }
  } else if (name == "power_off") {
    member.powered = false;
  } else if (name == "power_cycle" || name == "power_on") {
    if (!std::exchange(member.powered, true) || name == "power_cycle") {
      member.simulator->power_on(*this);
    }
  } else if (name == "transmit") {
    return transmit_hex(action);
  } else if (!member.powered) {
    return Error{Fault::refused, "the device is switched off: use power_on"};
  } else {
    return member.simulator->operate(*this, action);
  }
  return {};
}

}  // namespace regbridge
