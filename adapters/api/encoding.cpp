#include "api/encoding.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <limits>

#include "api/bytes.hpp"

namespace regbridge {
namespace {

std::uint16_t swap_bytes(std::uint16_t word) { return std::rotl(word, 8); }

/// Converts two words between ABCD and `order`, in either direction.
std::pair<std::uint16_t, std::uint16_t> reorder(std::uint16_t first, std::uint16_t second,
                                                WordOrder order) {
  if (order == WordOrder::cdab || order == WordOrder::dcba) {
    std::swap(first, second);
  }
  if (order == WordOrder::badc || order == WordOrder::dcba) {
    return {swap_bytes(first), swap_bytes(second)};
  }
  return {first, second};
}

std::uint32_t bits_of(Type type, double number) {
  const auto [min, max] = limits_of(type);
  if (type == Type::f32) {
    const double held = std::isfinite(number) ? std::clamp(number, min, max) : number;
    return std::bit_cast<std::uint32_t>(static_cast<float>(held));
  }
  return std::isnan(number)
             ? 0
             : static_cast<std::uint32_t>(std::llround(std::clamp(number, min, max)));
}

double number_of(Type type, std::uint32_t bits) {
  switch (type) {
    case Type::i16:
      return static_cast<std::int16_t>(bits);
    case Type::i32:
      return static_cast<std::int32_t>(bits);
    case Type::f32:
      return static_cast<double>(std::bit_cast<float>(bits));
    default:
      return bits;
  }
}

template <typename Number>
constexpr Limits limits_for{std::numeric_limits<Number>::lowest(),
                            std::numeric_limits<Number>::max()};

}  // namespace

std::vector<std::string> word_order_names() { return {"ABCD", "CDAB", "BADC", "DCBA"}; }

WordOrder word_order_named(std::string_view name) {
  const auto names = word_order_names();
  return static_cast<WordOrder>(std::ranges::find(names, name) - names.begin());
}

Limits limits_of(Type type) {
  switch (type) {
    case Type::bit:
      return {0, 1};
    case Type::i16:
      return limits_for<std::int16_t>;
    case Type::u32:
      return limits_for<std::uint32_t>;
    case Type::i32:
      return limits_for<std::int32_t>;
    case Type::f32:
      return limits_for<float>;
    default:
      return limits_for<std::uint16_t>;
  }
}

Words encode(const Field& field, const Value& value, Encoding encoding) {
  Words words(field.size());
  if (field.type == Type::text) {
    for (std::size_t index = 0; index < std::min(field.count, value.text.size()); ++index) {
      const bool high = (index % 2 == 0) != encoding.swap_text;
      const unsigned code = static_cast<std::uint8_t>(value.text[index]);
      words[index / 2] |= static_cast<std::uint16_t>(high ? code << 8U : code);
    }
    return words;
  }
  for (std::size_t index = 0; index < std::min(field.count, value.numbers.size()); ++index) {
    const auto bits = bits_of(field.type, value.numbers[index]);
    if (width_of(field.type) == 1) {
      words[index] = static_cast<std::uint16_t>(bits);
    } else {
      std::tie(words[2 * index], words[2 * index + 1]) =
          reorder(static_cast<std::uint16_t>(bits >> 16U), static_cast<std::uint16_t>(bits),
                  field.order.value_or(encoding.order));
    }
  }
  return words;
}

Value decode(const Field& field, WordView words, Encoding encoding) {
  Value value;
  for (std::size_t index = 0; index < field.count; ++index) {
    if (field.type == Type::text) {
      const bool high = (index % 2 == 0) != encoding.swap_text;
      const auto code = high ? high_byte(words[index / 2]) : low_byte(words[index / 2]);
      if (code == 0) {
        break;
      }
      value.text += static_cast<char>(code);
    } else if (width_of(field.type) == 1) {
      value.numbers.push_back(number_of(field.type, words[index]));
    } else {
      const auto [high, low] =
          reorder(words[2 * index], words[2 * index + 1], field.order.value_or(encoding.order));
      value.numbers.push_back(number_of(field.type, std::uint32_t{high} << 16U | low));
    }
  }
  return value;
}

bool allows(const Field& field, double number) {
  const auto all = limits_of(field.type);
  const auto limits = field.limits.value_or(all);
  // The float that is nearest to a limit such as 0.7 may lie just outside it.
  const auto held = [&](double each) {
    return field.type == Type::f32 && std::abs(each) <= all.max ? static_cast<float>(each) : each;
  };
  return held(number) >= held(limits.min) && held(number) <= held(limits.max);
}

}  // namespace regbridge
