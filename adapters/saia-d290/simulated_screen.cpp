#include "saia-d290/simulated_screen.hpp"

#include <algorithm>
#include <string>
#include <string_view>
#include <vector>

#include "api/text.hpp"

namespace regbridge::saia_d290 {
namespace {

constexpr std::size_t icon_width = 3;

constexpr std::u32string_view cp437_upper_half =
    U"ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜ¢£¥₧ƒ"
    U"áíóúñÑªº¿⌐¬½¼¡«»░▒▓│┤╡╢╖╕╣║╗╝╜╛┐"
    U"└┴┬├─┼╞╟╚╔╩╦╠═╬╧╨╤╥╙╘╒╓╫╪┘┌█▄▌▐▀"
    U"αßΓπΣσµτΦΘΩδ∞φε∩≡±≥≤⌠⌡÷≈°∙·√ⁿ²■\u00A0";
static_assert(cp437_upper_half.size() == 128);

char32_t from_cp437(std::uint8_t code) {
  return code < 0x80 ? char32_t{code} : cp437_upper_half[code - 0x80U];
}

Snapshot position(std::size_t column, std::size_t row) {
  return Snapshot().set("column", column + 1).set("row", row + 1);
}

}  // namespace

void SimulatedScreen::write(Character character) {
  const std::size_t width = character.wide ? 2 : 1;
  erase_at_cursor(width, character.tall ? 2 : 1);
  cells_[row_][column_].character = character;
  advance(width);
}

void SimulatedScreen::place(IconBand icon) {
  erase_at_cursor(icon_width, 1);
  cells_[row_][column_].icon = icon;
  advance(icon_width);
}

void SimulatedScreen::backspace() {
  left();
  erase_at_cursor(1, 1);
}

void SimulatedScreen::clear_row() { cells_[row_].fill({}); }

void SimulatedScreen::move_to(std::size_t column, std::size_t row) {
  column_ = column;
  row_ = row;
}

void SimulatedScreen::left() {
  if (column_ == 0) {
    column_ = columns;
    up();
  }
  --column_;
}

void SimulatedScreen::advance(std::size_t width) {
  column_ += width;
  if (column_ >= columns) {
    column_ = 0;
    down();
  }
}

void SimulatedScreen::erase_at_cursor(std::size_t width, std::size_t height) {
  for (std::size_t row = row_; row < std::min(row_ + height, rows); ++row) {
    // An icon that starts further left and overlaps this area is erased completely.
    for (std::size_t back = 1; back < icon_width && back <= column_; ++back) {
      cells_[row][column_ - back].icon = {};
    }
    for (std::size_t column = column_; column < std::min(column_ + width, columns); ++column) {
      cells_[row][column] = {};
    }
  }
}

void SimulatedScreen::describe(Snapshot& to, bool cursor_visible) const {
  std::array<std::string, rows> lines;
  std::vector<Snapshot> wide;
  std::vector<Snapshot> tall;
  std::vector<Snapshot> icons;
  for (std::size_t row = 0; row < rows; ++row) {
    for (std::size_t column = 0; column < columns; ++column) {
      const auto& [character, icon] = cells_[row][column];
      append_utf8(lines[row], from_cp437(character.code));
      if (character.wide) {
        wide.push_back(position(column, row));
      }
      if (character.tall) {
        tall.push_back(position(column, row));
      }
      if (icon.icon != 0) {
        icons.push_back(position(column, row).set("icon", icon.icon).set("band", icon.band));
      }
    }
  }
  to.set("lines", Snapshot::list(lines))
      .set("cursor", position(column_, row_).set("visible", cursor_visible))
      .set("wide_cells", Snapshot::list(wide))
      .set("tall_cells", Snapshot::list(tall))
      .set("placed_icons", Snapshot::list(icons));
}

}  // namespace regbridge::saia_d290
