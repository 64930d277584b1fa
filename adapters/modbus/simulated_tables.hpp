// A simulated slave's data, served by libmodbus: an implementation that shares no code with ours.
#pragma once

#include "api/bytes.hpp"

namespace regbridge::modbus {

struct SimulatedTables {
  /// A byte for each bit.
  Bytes coils;
  Bytes discrete;
  std::vector<std::uint16_t> holding;
  std::vector<std::uint16_t> input;

  /// Carries out a request and gives its reply, both as PDUs.
  Bytes serve(ByteView request);
};

}  // namespace regbridge::modbus
