// The value of a point, as adapters publish and receive it.
#pragma once

#include <concepts>
#include <cstdint>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

namespace regbridge {

template <typename Number>
concept Arithmetic = std::is_arithmetic_v<Number>;

/// What a point holds: a number, an array of numbers, or Latin-1 text. A double is exact for every
/// register type.
struct Value {
  std::vector<double> numbers;
  std::string text;

  Value() = default;
  template <Arithmetic Number>
  Value(Number number) : numbers{static_cast<double>(number)} {}   // NOLINT(*-explicit-*)
  Value(std::vector<double> array) : numbers(std::move(array)) {}  // NOLINT(*-explicit-*)
  Value(std::string latin1) : text(std::move(latin1)) {}           // NOLINT(*-explicit-*)

  [[nodiscard]] double number(std::size_t index = 0) const { return numbers.at(index); }
  /// For the integer types and bits.
  template <std::integral Integer = int>
  [[nodiscard]] Integer integer(std::size_t index = 0) const {
    return static_cast<Integer>(static_cast<std::int64_t>(number(index)));
  }
  [[nodiscard]] bool flag(std::size_t index = 0) const { return number(index) != 0; }

  bool operator==(const Value&) const = default;
};

using Values = std::vector<Value>;

}  // namespace regbridge
