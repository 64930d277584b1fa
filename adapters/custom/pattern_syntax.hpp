// From a description's text to a pattern.
#pragma once

#include "custom/pattern.hpp"

namespace regbridge::custom {

/// Thrown at a mistake in a description; whoever catches it knows the place.
struct Mistake : std::exception {
  Mistake(std::string why, std::string what_to_do)
      : cause(std::move(why)), remedy(std::move(what_to_do)) {}

  std::string cause;
  std::string remedy;
};

/// What the names in a pattern can mean.
struct Scope {
  /// Literals are pairs of hexadecimal digits, not text.
  bool hex = false;
  const Variables* variables = nullptr;
  std::map<std::string, std::size_t> names;
  std::map<std::string, std::string> parameters;
};

/// Literal bytes, as the description writes them and as a message shows them.
std::string parse_bytes(std::string_view written, bool hex);
/// The same for a frame's start or end, where people write a control character's name or number.
std::string parse_marker(std::string_view written, bool hex);
std::string show_bytes(std::string_view bytes, bool hex);

Pattern parse_pattern(std::string_view written, const Scope& scope);

/// Decimal, or hexadecimal after 0x.
std::optional<double> parse_constant(std::string_view written);

}  // namespace regbridge::custom
