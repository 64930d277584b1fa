#pragma once

#include "api/option.hpp"
#include "api/point.hpp"

namespace regbridge {

/// Where the configuration puts one unit. Adapter and simulator are both built from it, and copy
/// what they want to keep.
struct Placement {
  /// The device's options, its adapter's and the common ones, with defaults filled in.
  const Setting* options = nullptr;
  UnitId unit = 0;
  /// Which of the device's `units` this is, from 0.
  std::size_t position = 0;
  /// The port is a TCP connection, not a serial port.
  bool over_tcp = false;
  /// The line drops each byte's highest bit.
  bool seven_bits = false;
};

}  // namespace regbridge
