// The simulated display's state, and what each command does to it.
#pragma once

#include <deque>
#include <map>

#include "agte-hmi/simulated_clock.hpp"
#include "agte-hmi/simulated_shape.hpp"
#include "api/simulator.hpp"

namespace regbridge::agte_hmi {

/// A `body` is what LEN counts: the command and its data, at least one byte.
class SimulatedDisplay {
 public:
  void power_on(Time now);

  /// The reply's body; empty if `body` is no query.
  Bytes query(Time now, ByteView body);
  /// False, and nothing changes, if `body` is no valid write.
  bool write(Time now, ByteView body);

  /// False unless `value` is one or two words and fits below the last VP.
  bool store(std::uint16_t vp, ByteView value);
  /// Redraws the screen, even if it is the current one.
  void go(std::uint16_t screen);
  void touch(std::uint16_t x, std::uint16_t y);

  [[nodiscard]] std::uint16_t screen() const { return ram_.screen; }
  [[nodiscard]] bool touch_enabled() const { return ram_.touch_enabled; }
  [[nodiscard]] Snapshot snapshot(Time now) const;

 private:
  struct Ram {
    std::map<std::size_t, std::uint16_t> vps;
    std::uint16_t screen = 0;
    bool touch_enabled = true;
    bool touch_unread = false;
    std::uint16_t touch_x = 0xFFFF;
    std::uint16_t touch_y = 0xFFFF;
    Time beep_ends = Time::min();
    std::map<std::uint8_t, std::deque<std::uint16_t>> curves;
    std::deque<SimulatedShape> shapes;
    std::uint64_t beeps = 0;
    std::uint64_t calibrations = 0;
    std::uint64_t screen_animations = 0;
    std::uint64_t image_animations = 0;
  };

  bool write_register(Time now, std::uint8_t number, ByteView value);
  bool plot(ByteView data);
  bool draw(std::uint8_t command, ByteView data);

  Ram ram_;
  SimulatedClock clock_;
};

}  // namespace regbridge::agte_hmi
