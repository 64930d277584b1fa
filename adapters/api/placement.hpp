#pragma once

#include "api/option.hpp"
#include "api/point.hpp"

namespace regbridge {

/// One unit's options and position in the configuration. The adapter and the simulator are both
/// constructed from this. They must copy whatever they want to keep.
struct Placement {
  /// The device's options, both adapter-specific and common, with defaults filled in.
  const Setting* options = nullptr;
  UnitId unit = 0;
  /// This unit's zero-based index in the device's `units`.
  std::size_t position = 0;
  /// The port is a TCP connection, not a serial port.
  bool over_tcp = false;
  /// The line drops each byte's highest bit.
  bool seven_bits = false;
};

}  // namespace regbridge
