#include "agte-hmi/simulator.hpp"

#include "agte-hmi/simulated_display.hpp"

namespace regbridge::agte_hmi {
namespace {

// A frame is 5A A5 LEN and a body of LEN bytes. There is no checksum.
constexpr std::uint8_t first_mark = 0x5A;
constexpr std::uint8_t second_mark = 0xA5;
constexpr std::size_t header_size = 3;
constexpr std::uint8_t longest_body = 0x7F;
// A frame that stalls for longer is given up (assumed).
constexpr Duration longest_gap = 500ms;

constexpr std::uint8_t press_event = 0x81;
constexpr std::uint8_t release_event = 0xE0;

void send(Wire& wire, const Bytes& body) {
  Bytes frame{first_mark, second_mark, low_byte(body.size())};
  append(frame, body);
  wire.transmit(frame);
}

std::string argument_or(const Action& action, std::string_view argument, const char* by_default) {
  const auto text = action.text(argument);
  return text ? *text : by_default;
}

/// The simulated display's serial side: it assembles frames and sends replies and touch events.
class HmiSimulator final : public Simulator {
 public:
  void power_on(Wire& wire) override {
    display_.power_on(wire.now());
    frame_.clear();
    skipping_ = false;
    writes_ = 0;
    last_write_.clear();
  }

  void receive(Wire& wire, ByteView bytes) override {
    if (wire.now() - last_received_ > longest_gap) {
      errors_ += frame_.empty() ? 0U : 1U;
      frame_.clear();
      skipping_ = false;
    }
    last_received_ = wire.now();
    bytes_received_ += bytes.size();
    for (const auto byte : bytes) {
      take(wire, byte);
    }
  }

  Status operate(Wire& wire, const Action& action) override {
    if (action.name == "key") {
      return key(wire, action, press_event);
    }
    if (action.name == "release") {
      return key(wire, action, release_event);
    }
    if (action.name == "touch") {
      return touch(wire, action);
    }
    if (action.name == "enter") {
      return enter(action);
    }
    if (action.name == "go") {
      return go(action);
    }
    return action.unknown("key, release, touch, enter or go");
  }

  [[nodiscard]] Snapshot snapshot(Time now) const override {
    auto result = display_.snapshot(now);
    result.set("writes", writes_)
        .set("last_write", to_hex(last_write_))
        .set("errors", errors_)
        .set("bytes_received", bytes_received_);
    return result;
  }

 private:
  [[nodiscard]] bool continues_frame(std::uint8_t byte) const {
    switch (frame_.size()) {
      case 0:
        return byte == first_mark;
      case 1:
        return byte == second_mark;
      case 2:
        return byte >= 1 && byte <= longest_body;
      default:
        return true;
    }
  }

  void take(Wire& wire, std::uint8_t byte) {
    if (!continues_frame(byte)) {
      errors_ += std::exchange(skipping_, true) ? 0U : 1U;
      frame_.clear();
      if (byte != first_mark) {
        return;
      }
    }
    frame_.push_back(byte);
    if (frame_.size() > header_size && frame_.size() == header_size + frame_[2]) {
      execute(wire);
      frame_.clear();
      skipping_ = false;
    }
  }

  void execute(Wire& wire) {
    const auto body = ByteView(frame_).subspan(header_size);
    if (const auto reply = display_.query(wire.now(), body); !reply.empty()) {
      send(wire, reply);
    } else if (display_.write(wire.now(), body)) {
      ++writes_;
      last_write_ = frame_;
    } else {
      ++errors_;
    }
  }

  Status key(Wire& wire, const Action& action, std::uint8_t event) const {
    const auto code = action.integer("code", 0, 0xFF);
    if (code && display_.touch_enabled()) {
      send(wire, {event, static_cast<std::uint8_t>(*code), low_byte(display_.screen())});
    }
    return code;
  }

  // The manual gives this event a LEN of 6 but five bytes. Each form is one way to read that.
  Status touch(Wire& wire, const Action& action) {
    const auto x = action.integer("x", 0, 0xFFFF);
    const auto y = action.integer("y", 0, 0xFFFF);
    if (!x || !y) {
      return x ? y : x;
    }
    const auto form = argument_or(action, "form", "register");
    if (form != "register" && form != "screen" && form != "short") {
      return Error{Fault::invalid, "'form' must be register, screen or short"};
    }
    if (!display_.touch_enabled()) {
      return {};
    }
    display_.touch(static_cast<std::uint16_t>(*x), static_cast<std::uint16_t>(*y));
    Bytes body{press_event};
    if (form == "register") {
      body.push_back(0x07);
    }
    append_u16(body, static_cast<std::uint16_t>(*x));
    append_u16(body, static_cast<std::uint16_t>(*y));
    if (form == "screen") {
      body.push_back(low_byte(display_.screen()));
    }
    send(wire, body);
    return {};
  }

  Status enter(const Action& action) {
    const auto bytes = argument_or(action, "bytes", "2");
    if (bytes != "2" && bytes != "4") {
      return Error{Fault::invalid, "'bytes' must be 2 or 4"};
    }
    const bool wide = bytes == "4";
    const std::int64_t span = wide ? 0x1'0000'0000 : 0x1'0000;
    const auto vp = action.integer("vp", 0, wide ? 0xFFFE : 0xFFFF);
    const auto value = action.integer("value", -span / 2, span - 1);
    if (!vp || !value) {
      return vp ? value : vp;
    }
    Bytes words;
    append_u32(words, static_cast<std::uint32_t>(*value));
    display_.store(static_cast<std::uint16_t>(*vp), ByteView(words).last(wide ? 4 : 2));
    return {};
  }

  Status go(const Action& action) {
    const auto screen = action.integer("screen", 0, 0xFFFF);
    if (screen) {
      display_.go(static_cast<std::uint16_t>(*screen));
    }
    return screen;
  }

  SimulatedDisplay display_;
  Bytes frame_;
  Time last_received_;
  /// True within a run of stray bytes that has already been counted as an error.
  bool skipping_ = false;
  Bytes last_write_;
  std::uint64_t writes_ = 0;
  std::uint64_t errors_ = 0;
  std::uint64_t bytes_received_ = 0;
};

}  // namespace

std::unique_ptr<Simulator> make_simulator(const Placement& /*placement*/) {
  return std::make_unique<HmiSimulator>();
}

}  // namespace regbridge::agte_hmi
