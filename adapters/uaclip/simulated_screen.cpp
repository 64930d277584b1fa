#include "uaclip/simulated_screen.hpp"

#include <algorithm>

#include "api/text.hpp"

namespace regbridge::uaclip {

SimulatedScreen::SimulatedScreen(const Setting& options)
    : columns_(options["columns"].integer<std::size_t>()),
      rows_(options["rows"].integer<std::size_t>()),
      origin_(options["origin"].integer<std::size_t>()) {
  clear();
}

bool SimulatedScreen::fits(const SimulatedInstruction& instruction) const {
  return contains(instruction.position) && (instruction.write || contains(instruction.cursor));
}

void SimulatedScreen::clear() {
  cells_.assign(rows_ * columns_, ' ');
  cursor_ = 0;
}

void SimulatedScreen::draw(const SimulatedInstruction& instruction, std::string_view entry) {
  clear();
  put(instruction.position, instruction.text);
  if (!instruction.write) {
    put(instruction.cursor, entry);
  }
}

Snapshot SimulatedScreen::snapshot() const {
  std::vector<std::string> lines(rows_);
  for (std::size_t row = 0; row < rows_; ++row) {
    lines[row] = latin1_to_utf8(cells_.substr(row * columns_, columns_));
  }
  Snapshot cursor;
  cursor.set("row", origin_ + cursor_ / columns_).set("column", origin_ + cursor_ % columns_);
  Snapshot result;
  result.set("lines", Snapshot::list(lines))
      .set("cursor", std::move(cursor))
      .set("origin", origin_);
  return result;
}

bool SimulatedScreen::contains(Position position) const {
  return position.row >= origin_ && position.row < origin_ + rows_ && position.column >= origin_ &&
         position.column < origin_ + columns_;
}

void SimulatedScreen::put(Position position, std::string_view text) {
  const auto start = (position.row - origin_) * columns_ + position.column - origin_;
  const auto shown = text.substr(0, cells_.size() - start);
  cells_.replace(start, shown.size(), shown);
  cursor_ = std::min(start + shown.size(), cells_.size() - 1);
}

}  // namespace regbridge::uaclip
