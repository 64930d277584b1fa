// The tokens of the sign's script (annex 2 of its manual), by the names that markup gives them.
#pragma once

#include <span>
#include <string_view>

namespace regbridge::mp_sign {

struct Token {
  enum class Takes {
    nothing,
    number,    ///< ASCII digits, from `min` to `max`
    colour,    ///< such a number, or a colour's name
    verbatim,  ///< any text; the manual does not specify it
    name,      ///< of a program or an animation
    variable,  ///< a letter, and optionally a format
  };

  std::string_view name;
  std::string_view bytes;
  Takes takes = Takes::nothing;
  int min = 0;
  int max = 255;

  /// Whether the token displays something, such as the time.
  [[nodiscard]] bool is_text() const {
    const auto code = static_cast<unsigned char>(bytes[0]);
    return code < 0xA0 || (code >= 0xA3 && code < 0xB0);
  }
  /// Whether the token sets how the text appears.
  [[nodiscard]] bool is_mode() const { return static_cast<unsigned char>(bytes[0]) >= 0xE0; }
};

std::span<const Token> tokens();

}  // namespace regbridge::mp_sign
