// A device for the adapter `custom`. That adapter's own simulator only replays examples, and holds
// no outputs.
#pragma once

#include <memory>

#include "api/simulator.hpp"

namespace regbridge::sim {

/// The value of the key `protocol`.
std::string described_protocol();
/// Adds the checksum and the terminator.
Bytes described_frame(const std::string& text);
std::unique_ptr<Simulator> make_described_device();

}  // namespace regbridge::sim
