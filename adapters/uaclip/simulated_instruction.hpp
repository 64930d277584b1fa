// The lines that the simulated terminal reads and writes, without their terminator.
//
// Header, a digit each:  F1 F2 F3 ENTER ANULA IO L(3) TE PY(2) PX(2) DL(2), then DL characters.
// A read (IO 0) goes on: CY(2) CX(2) DR(2), then its default.
#pragma once

#include <array>
#include <optional>
#include <string>
#include <string_view>

#include "api/time.hpp"

namespace regbridge::uaclip {

struct SimulatedInstruction {
  struct Position {
    std::size_t row = 0;
    std::size_t column = 0;
  };

  /// In the order of the header's flags.
  static constexpr std::array<std::string_view, 5> key_names{"f1", "f2", "f3", "enter", "cancel"};
  static constexpr std::size_t longest = 16 + 99 + 6 + 99;

  std::array<bool, key_names.size()> enabled{};
  bool write = false;
  std::size_t step = 0;
  Duration hold{};
  Position position;
  std::string text;
  // A read's own fields.
  Position cursor;
  std::size_t answer_length = 0;
  std::string default_answer;

  static std::optional<SimulatedInstruction> parse(std::string_view line);
  /// Latin-1 without control characters.
  static bool printable(std::string_view characters);

  [[nodiscard]] std::size_t next_step() const { return (step + 1) % 1000; }
  /// The request for the next step. `key` names the key that ended this one, if any did.
  [[nodiscard]] std::string reply(std::string_view key, std::string_view data) const;
};

}  // namespace regbridge::uaclip
