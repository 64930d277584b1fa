// Readable markup, such as "Hola {blink}a{blink} todos", as the sign's script.
#pragma once

#include <string>
#include <string_view>

#include "api/result.hpp"

namespace regbridge::mp_sign {

/// What one write carries, less the closing NUL.
inline constexpr std::size_t max_script_size = 245;

struct Dialect {
  /// Otherwise braces are text like any other.
  bool markup = true;
  bool variables = true;
};

/// From Latin-1. Outside tags, every character becomes printable ASCII, so none acts as a token.
/// Fault::invalid says what is wrong with the text.
Result<std::string> to_script(std::string_view text, Dialect dialect);

}  // namespace regbridge::mp_sign
