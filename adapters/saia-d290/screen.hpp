// The screen's outputs, and the text that commands have written in other places.
#pragma once

#include "saia-d290/grid.hpp"
#include "saia-d290/line.hpp"

namespace regbridge::saia_d290 {

class Screen {
 public:
  Screen(Setup& setup, const Line& line);

  /// Redraws the screen, whose content is unknown at this point. If `restore` is set, text from
  /// commands is redrawn too.
  Status start(Session& session);
  /// Draws what has changed. `settings` are commands to go in the same frame.
  Status apply(Session& session, const Outputs& outputs, const std::string& settings);
  Status redraw_icon(Session& session, int number);

  /// The commands for Latin-1 text at a position, counted from 0.
  [[nodiscard]] std::string text_at(std::size_t column, std::size_t row,
                                    std::string_view text) const;
  /// Records that the commands from `text_at` have been sent. The line outputs that the text
  /// touches are forgotten.
  void note_text(Device& device, std::size_t column, std::size_t row, std::string_view text);
  void note_clear(Device& device);
  void note_cursor_move(Device& device) const;
  /// What commands have written.
  [[nodiscard]] Value save() const { return loose_.save_text(); }
  void load(const Value& saved) { loose_.load_text(saved); }

 private:
  [[nodiscard]] Grid text_of(const Outputs& outputs, const Grid& loose) const;
  void add_icons(Grid& grid, const Outputs& outputs) const;
  [[nodiscard]] bool repeats(const Outputs& outputs, Output output) const;
  Status draw(Link& link, const Outputs& outputs, const Grid& loose, const std::string& settings);

  const Line& line_;
  bool seven_bits_;
  bool restore_;
  std::vector<Output> lines_;
  Output wide_;
  Output tall_;
  Output cursor_;
  Output icon_columns_;
  Output icon_rows_;
  Output icon_numbers_;
  Output icon_alternates_;
  Output icon_selects_;

  /// The text that commands have written, in rows whose line output is not set.
  Grid loose_;
  Grid shown_;
  Outputs applied_;
};

}  // namespace regbridge::saia_d290
