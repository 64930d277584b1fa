// A simulated Saia PCD7.D290 terminal. Options: `interface` and `address`.
//
// Actions:
//   press    key: up, down, left, right, bell or enter
//   climate  any of temperature and humidity (in tenths) and error (0 to 255)
//
// Snapshot (columns and rows count from 1):
//   lines                   8 strings of 20 characters; spaces where icons are
//   cursor                  {column, row, visible}
//   wide_cells, tall_cells  lists of {column, row}: characters that reach into the next column or
//                           row. Whatever was written there later is drawn over them.
//   placed_icons            list of {icon, band, column, row}, each three cells wide
//   icons_stored            the icons that have both their bands
//   icon_data               for each of those, 72 hexadecimal digits: the upper band, then the
//                           lower, a byte for each column of pixels, lowest bit on top
//   key_leds                6 flags
//   contrast                1 to 13
//   backlight, buzzer, setup_locked, double_width, double_height
//   selected                it obeys: point to point, by its address, or by broadcast
//   keys_buffered, temperature, humidity, sensor_error
// Counters, which run on through a power cycle:
//   display_bytes           bytes obeyed, apart from selects and polls
//   errors                  bad selects, and other bad commands while it is selected
//   keys_dropped, factory_restarts, bytes_received
#pragma once

#include <memory>

#include "api/simulator.hpp"

namespace regbridge::saia_d290 {

std::unique_ptr<Simulator> make_simulator(const Placement& placement);

}  // namespace regbridge::saia_d290
