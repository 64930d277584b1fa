// The simulated terminal's character display.
#pragma once

#include <string>

#include "api/simulator.hpp"
#include "uaclip/simulated_instruction.hpp"

namespace regbridge::uaclip {

/// The protocol cannot erase, so each instruction is assumed to start from a blank screen. Text
/// runs on into the next row, and is lost beyond the last.
class SimulatedScreen {
 public:
  explicit SimulatedScreen(const Setting& options);

  /// The instruction's text, and a read's cursor, start on the screen.
  [[nodiscard]] bool fits(const SimulatedInstruction& instruction) const;
  void clear();
  /// For an instruction that fits.
  void draw(const SimulatedInstruction& instruction, std::string_view entry);
  [[nodiscard]] Snapshot snapshot() const;

 private:
  using Position = SimulatedInstruction::Position;

  [[nodiscard]] bool contains(Position position) const;
  void put(Position position, std::string_view text);

  std::size_t columns_;
  std::size_t rows_;
  std::size_t origin_;
  std::string cells_;
  std::size_t cursor_ = 0;
};

}  // namespace regbridge::uaclip
