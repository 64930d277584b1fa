// Values as registers and back. A bit takes a word of its own, 0 or 1.
#pragma once

#include <span>

#include "api/point.hpp"

namespace regbridge {

using Words = std::vector<std::uint16_t>;
using WordView = std::span<const std::uint16_t>;

struct Encoding {
  WordOrder order = WordOrder::abcd;
  /// Text has its first character in the low byte.
  bool swap_text = false;
};

/// The names of the word orders, as WordOrder counts them.
std::vector<std::string> word_order_names();
WordOrder word_order_named(std::string_view name);

/// What a type can hold.
Limits limits_of(Type type);

/// Always `field.size()` words: missing elements are 0, and text is cut or padded with NUL. A
/// number that the type cannot hold becomes the nearest that it can, never a wrapped one.
Words encode(const Field& field, const Value& value, Encoding encoding);

/// From `field.size()` words. Text ends at its first NUL.
Value decode(const Field& field, WordView words, Encoding encoding);

/// Whether the field takes this raw number. Infinities and NaN never pass.
bool allows(const Field& field, double number);

}  // namespace regbridge
