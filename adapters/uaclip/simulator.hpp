// A simulated Passo microterminal running Uaclip Padrão. Options: `terminator`, `columns`, `rows`
// and `origin`.
//
// Actions:
//   type    text: refused unless a question is open; what exceeds the answer's length is lost
//   press   key: enter, cancel, f1, f2, f3 or backspace. Refused between instructions; a key that
//           is not enabled does nothing.
//   answer  text: type, then enter
//   repeat  sends the last message again
//   set     either or both of these, which outlast a power cycle:
//             silent_writes  1: no request follows a write (default 0)
//             repeat_ms      how often an unanswered request is repeated; 0 is never (default 2000)
//
// Snapshot:
//   lines             `rows` strings of `columns` characters
//   cursor            {row, column}, counted from `origin`
//   origin
//   step              the one it asks for or executes
//   state             booting, asking, showing or reading; after a silent write, still showing
//   entry             the open question's answer so far
//   keys              the names of the keys that the running instruction enables
//   last_instruction  the latest one accepted, without its terminator
// Counters, which run on through a power cycle:
//   instructions      those accepted
//   errors            lines that are malformed, off the screen, or for another step
//   bytes_received
#pragma once

#include <memory>

#include "api/simulator.hpp"

namespace regbridge::uaclip {

std::unique_ptr<Simulator> make_simulator(const Placement& placement);

}  // namespace regbridge::uaclip
