// A simulated Cleverthings SSW3216-USB, as its firmware behaves. It reads no options. Power and
// opening a serial port reset the board; a TCP connection has no reset line.
//
// Actions:
//   reset
//   set_analog  input (0 to 15) and value (0 to 1023)
//
// Snapshot:
//   outputs, blinking  32 flags each, in SW_Seq order
//   pwm                12 values, for ports 2 to 13
//   analog             16 values; at first 100 + 50 * input
//   id, init_command   as the board reads them back: NOT DEFINED for none
//   booting, testing
// These run on through a reset:
//   resets             of any cause, the first power-on included
//   eeprom_writes      values stored
//   set_commands       `!` commands received, good or bad; the init command is not one
//   last_set_command   without its brackets
//   errors             commands not recognised or beyond their limits, and bytes that overflowed
//                      the receive buffer
//   bytes_lost         to the bootloader or to overflow
//   bytes_received
#pragma once

#include <memory>

#include "api/simulator.hpp"

namespace regbridge::serial_switch {

std::unique_ptr<Simulator> make_simulator(const Placement& placement);

}  // namespace regbridge::serial_switch
