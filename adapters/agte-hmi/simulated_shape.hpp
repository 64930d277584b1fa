// What the drawing commands put on the simulated display.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "api/simulator.hpp"

namespace regbridge::agte_hmi {

struct SimulatedShape {
  std::string kind;
  std::string colour;
  std::uint8_t fill = 0;
  std::vector<std::uint16_t> coordinates;
  /// Only a polygon has one.
  std::vector<std::uint16_t> origin;

  /// Nothing if `command` draws nothing, or `data` does not fit it.
  static std::optional<SimulatedShape> decode(std::uint8_t command, ByteView data);
  [[nodiscard]] Snapshot snapshot() const;
};

}  // namespace regbridge::agte_hmi
