// The simulated terminal's 8 rows of 20 cells, and its cursor.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

#include "api/simulator.hpp"

namespace regbridge::saia_d290 {

/// Columns and rows count from 0 here and from 1 in the snapshot. The cursor wraps at every edge
/// and nothing scrolls.
class SimulatedScreen {
 public:
  static constexpr std::size_t columns = 20;
  static constexpr std::size_t rows = 8;

  struct Character {
    std::uint8_t code = ' ';
    bool wide = false;
    bool tall = false;
  };

  /// The upper (1) or lower (2) half of an icon. Icon 0 is none.
  struct IconBand {
    std::uint8_t icon = 0;
    std::uint8_t band = 0;
  };

  /// Both draw at the cursor and move it on. What passes the edge is cut off.
  void write(Character character);
  void place(IconBand icon);

  void backspace();
  void clear_row();
  void clear() { *this = {}; }

  void move_to(std::size_t column, std::size_t row);
  void carriage_return() { column_ = 0; }
  void up() { row_ = (row_ + rows - 1) % rows; }
  void down() { row_ = (row_ + 1) % rows; }
  void left();
  void right() { advance(1); }

  /// Adds lines, cursor, wide_cells, tall_cells and placed_icons.
  void describe(Snapshot& to, bool cursor_visible) const;

 private:
  /// Whatever spans several cells is kept in its top left one; the others are blank.
  struct Cell {
    Character character;
    IconBand icon;
  };

  void advance(std::size_t width);
  void erase_at_cursor(std::size_t width, std::size_t height);

  std::array<std::array<Cell, columns>, rows> cells_{};
  std::size_t column_ = 0;
  std::size_t row_ = 0;
};

}  // namespace regbridge::saia_d290
