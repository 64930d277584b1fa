// Plays a description's examples. A request gets the reply of its exchange's first example that is
// no error, and the unasked frames come at their intervals. It shares the description with the
// adapter, so it proves nothing that the examples do not.
//
// Action: `play` {example}, counted from 1, sends that unasked frame or makes that the reply.
// Snapshot: requests, last_request, and the number of examples.
#pragma once

#include <memory>

#include "api/simulator.hpp"

namespace regbridge::custom {

std::unique_ptr<Simulator> make_simulator(const Placement& placement);

}  // namespace regbridge::custom
