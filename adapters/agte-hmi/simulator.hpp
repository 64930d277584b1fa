// A simulated AGTE IHM 3.4 display. It has no options.
//
// Actions (the first three do nothing while touch is disabled):
//   key      code: a component with a key code is pressed
//   release  code: it is let go
//   touch    x, y, and optionally the event's form: register (81 07 X Y, the default),
//            screen (81 X Y screen) or short (81 X Y)
//   enter    vp, value, and optionally bytes (2 or 4): the operator changes a VP
//   go       screen: the operator changes the screen
//
// Snapshot:
//   screen, touch_enabled
//   vps             the words that were written, under keys such as "0x0008"; the others are 0
//   clock, weekday  "YYYY-MM-DD HH:MM:SS"; 0 is Sunday
//   beeps, beeping
//   curves          each channel's latest values, oldest first, under keys such as "0"
//   shapes          the latest {kind, colour ("#RRGGBB"), fill, coordinates}, oldest first:
//                     line, rectangle, clear  [x0, y0, x1, y1]; a clear's colour is empty
//                     circle                  [x, y, radius]
//                     point                   [x, y]
//                     polygon                 [x, y, x, y, ...], and also origin: [x, y]
//   calibrations, screen_animations, image_animations
//   writes          frames obeyed, apart from queries
//   last_write      the latest of those, whole, in hexadecimal
//   errors          bad or unfinished frames, and runs of bytes between frames
//   bytes_received
// The clock runs on through a power cycle, and so do `errors` and `bytes_received`.
#pragma once

#include <memory>

#include "api/simulator.hpp"

namespace regbridge::agte_hmi {

std::unique_ptr<Simulator> make_simulator(const Placement& placement);

}  // namespace regbridge::agte_hmi
