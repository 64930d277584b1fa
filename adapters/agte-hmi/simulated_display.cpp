#include "agte-hmi/simulated_display.hpp"

#include <algorithm>

namespace regbridge::agte_hmi {
namespace {

constexpr std::size_t vp_count = 0x10000;
constexpr std::size_t shapes_kept = 256;
constexpr std::size_t curve_values_kept = 256;
constexpr Duration beep_step = 200ms;

bool is(ByteView body, std::initializer_list<std::uint8_t> expected) {
  return std::ranges::equal(body, expected);
}

bool fits(std::size_t vp, std::size_t bytes) {
  return (bytes == 2 || bytes == 4) && vp + bytes / 2 <= vp_count;
}

/// For the commands that take no data.
bool count(std::uint64_t& counter, ByteView data) {
  if (data.empty()) {
    ++counter;
  }
  return data.empty();
}

template <typename Item>
void keep_latest(std::deque<Item>& items, Item item, std::size_t limit) {
  items.push_back(std::move(item));
  if (items.size() > limit) {
    items.pop_front();
  }
}

std::string vp_key(std::size_t vp) {
  return "0x" + to_hex(Bytes{high_byte(vp)}) + to_hex(Bytes{low_byte(vp)});
}

}  // namespace

void SimulatedDisplay::power_on(Time now) {
  ram_ = {};
  clock_.start(now);
}

Bytes SimulatedDisplay::query(Time now, ByteView body) {
  // Every reply starts with its request.
  auto reply = to_bytes(body);
  if (is(body, {0x79})) {
    reply.push_back(low_byte(ram_.screen));
  } else if (is(body, {0x81, 0x05})) {
    reply.push_back(std::exchange(ram_.touch_unread, false) ? 0x5A : 0x00);
  } else if (is(body, {0x81, 0x07})) {
    append_u16(reply, ram_.touch_x);
    append_u16(reply, ram_.touch_y);
  } else if (is(body, {0x81, 0x20, 0x26})) {
    append(reply, clock_.fields(now));
  } else if (body.size() == 4 && body[0] == 0x83 && fits(word_at(body, 1), body[3])) {
    // 83 VP(2) count. The count is of bytes, not of words.
    for (std::size_t word = 0; word < body[3] / 2U; ++word) {
      const auto found = ram_.vps.find(word_at(body, 1) + word);
      append_u16(reply, found == ram_.vps.end() ? 0U : found->second);
    }
  } else {
    reply.clear();
  }
  return reply;
}

bool SimulatedDisplay::write(Time now, ByteView body) {
  const auto data = body.subspan(1);
  switch (body[0]) {
    case 0x80:
      return data.size() >= 2 && write_register(now, data[0], data.subspan(1));
    case 0x82:
      return data.size() >= 2 && store(word_at(data, 0), data.subspan(2));
    case 0x84:
      return plot(data);
    case 0x85:
      return count(ram_.calibrations, data);
    case 0x86:
      return count(ram_.screen_animations, data);
    case 0x87:
      return count(ram_.image_animations, data);
    default:
      return draw(body[0], data);
  }
}

bool SimulatedDisplay::write_register(Time now, std::uint8_t number, ByteView value) {
  if (number == 0x02 && value.size() == 1) {
    ram_.beep_ends = now + value[0] * beep_step;
    ram_.beeps += value[0] == 0 ? 0U : 1U;
  } else if (number == 0x03 && value.size() == 2) {
    go(word_at(value, 0));
  } else if (number == 0x08 && value.size() == 1) {
    ram_.touch_enabled = value[0] != 0;
  } else {
    return number == 0x1F && value[0] == 0x5A && clock_.set(now, value.subspan(1));
  }
  return true;
}

// Channel, value (2).
bool SimulatedDisplay::plot(ByteView data) {
  if (data.size() != 3) {
    return false;
  }
  keep_latest(ram_.curves[data[0]], word_at(data, 1), curve_values_kept);
  return true;
}

bool SimulatedDisplay::draw(std::uint8_t command, ByteView data) {
  auto shape = SimulatedShape::decode(command, data);
  if (!shape) {
    return false;
  }
  keep_latest(ram_.shapes, std::move(*shape), shapes_kept);
  return true;
}

bool SimulatedDisplay::store(std::uint16_t vp, ByteView value) {
  if (!fits(vp, value.size())) {
    return false;
  }
  for (std::size_t word = 0; word < value.size() / 2; ++word) {
    ram_.vps[vp + word] = word_at(value, 2 * word);
  }
  return true;
}

void SimulatedDisplay::go(std::uint16_t screen) {
  ram_.screen = screen;
  ram_.shapes.clear();
}

void SimulatedDisplay::touch(std::uint16_t x, std::uint16_t y) {
  ram_.touch_x = x;
  ram_.touch_y = y;
  ram_.touch_unread = true;
}

Snapshot SimulatedDisplay::snapshot(Time now) const {
  Snapshot vps;
  for (const auto& [vp, word] : ram_.vps) {
    vps.set(vp_key(vp), word);
  }
  Snapshot curves;
  for (const auto& [channel, values] : ram_.curves) {
    curves.set(std::to_string(channel), Snapshot::list(values));
  }
  std::vector<Snapshot> shapes;
  shapes.reserve(ram_.shapes.size());
  for (const auto& shape : ram_.shapes) {
    shapes.push_back(shape.snapshot());
  }
  Snapshot result;
  result.set("screen", ram_.screen)
      .set("touch_enabled", ram_.touch_enabled)
      .set("vps", std::move(vps))
      .set("clock", clock_.text(now))
      .set("weekday", clock_.weekday(now))
      .set("beeps", ram_.beeps)
      .set("beeping", now < ram_.beep_ends)
      .set("curves", std::move(curves))
      .set("shapes", Snapshot::list(shapes))
      .set("calibrations", ram_.calibrations)
      .set("screen_animations", ram_.screen_animations)
      .set("image_animations", ram_.image_animations);
  return result;
}

}  // namespace regbridge::agte_hmi
