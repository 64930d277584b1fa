// Readable markup, such as "Hola {blink}a{blink} todos", as the sign's script.
#pragma once

#include <string>
#include <string_view>

#include "api/result.hpp"

namespace regbridge::mp_sign {

/// The most bytes that one write can carry, not counting the closing NUL.
inline constexpr std::size_t max_script_size = 245;

struct Dialect {
  /// If false, braces are ordinary text.
  bool markup = true;
  bool variables = true;
};

/// Converts Latin-1 text to a script. Outside tags, every character becomes printable ASCII, so
/// that none acts as a token. Fault::invalid says what is wrong with the text.
Result<std::string> to_script(std::string_view text, Dialect dialect);

}  // namespace regbridge::mp_sign
