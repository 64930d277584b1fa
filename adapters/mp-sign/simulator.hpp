// A simulated MP Electronics DTP sign. Options: `address`, `family` and `framing`. It has no
// actions of its own.
//
// Snapshot:
//   program    the name of the stored program that runs; empty for none
//   script     the script that runs, in hexadecimal; empty for none
//   text       what that script shows, with its variables filled in; other tokens show nothing
//   format     register 0x0202, which applies to all variables
//   variables  those that were written, under "A" to "Z", with their decimal points
// These run on through a power cycle, as the variables do:
//   writes     requests carried out
// and the state of the line, as for any simulated slave.
#pragma once

#include <memory>

#include "api/simulator.hpp"

namespace regbridge::mp_sign {

std::unique_ptr<Simulator> make_simulator(const Placement& placement);

}  // namespace regbridge::mp_sign
