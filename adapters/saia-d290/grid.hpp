// What a screen holds, cell by cell, and the fewest commands that turn one screen into another.
#pragma once

#include "saia-d290/codec.hpp"

namespace regbridge::saia_d290 {

/// A character, or one band of an icon.
struct Glyph {
  /// 0 in a cell that no master has written to.
  char code = 0;
  bool wide = false;
  bool tall = false;
  /// Not 0 for an icon.
  int band = 0;
  int icon = 0;
  /// Not 0 for a dynamic icon, which shows this one if `second`.
  int alternate = 0;
  bool second = false;

  [[nodiscard]] std::size_t width() const { return band != 0 ? 3 : wide ? 2 : 1; }
  [[nodiscard]] std::size_t height() const { return tall ? 2 : 1; }
  bool operator==(const Glyph&) const = default;
};

class Grid {
 public:
  /// It has to fit. A glyph that it overlaps leaves spaces behind.
  void put(std::size_t column, std::size_t row, const Glyph& glyph);
  /// Puts the glyphs that start in this row of `other`.
  void copy_row(const Grid& other, std::size_t row);
  /// Makes the row one that no master has written to.
  void release_row(std::size_t row);

  /// Forgets the text, and doubts the icons, which are then erased unless they are wanted.
  void keep_only_icons();
  /// The characters, as a number a cell.
  [[nodiscard]] Value save_text() const;
  void load_text(const Value& saved);

  /// The real screen may hold anything in these cells, so they are drawn at the next change.
  void doubt(const std::function<bool(std::size_t row, const Glyph&)>& matches);
  /// The same for the cells in which `other` differs.
  void doubt_differences(const Grid& other);

  /// The commands that draw `wanted` over this. They leave characters at their normal size.
  [[nodiscard]] std::string changes_to(const Grid& wanted) const;

 private:
  struct Cell {
    Glyph glyph;
    /// How far right of and below its glyph's first cell it is.
    std::size_t right = 0;
    std::size_t below = 0;
    bool doubtful = false;

    [[nodiscard]] bool is_first() const { return right == 0 && below == 0; }
    bool operator==(const Cell&) const = default;
  };

  void evict(std::size_t column, std::size_t row);

  std::array<std::array<Cell, columns>, rows> cells_{};
};

}  // namespace regbridge::saia_d290
