// A frame's content with its fields, such as "S {stable:word} {weight:dec}". The same pattern reads
// and writes. Matching goes from left to right and never back, so its time is linear in the frame.
#pragma once

#include <map>

#include "api/point.hpp"
#include "custom/format.hpp"

namespace regbridge::custom {

/// A point, or a field of a command or an event.
struct Variable {
  /// As masters see it.
  Field field;
  /// The engineering value is the frame's times `scale`, plus `offset`.
  double scale = 1;
  double offset = 0;
  /// For the format `word`: bytes, and the number that they stand for.
  std::vector<std::pair<std::string, double>> words;
  /// The engineering value of a field that is empty.
  std::optional<double> if_empty;

  /// That, as masters see it.
  [[nodiscard]] double raw_if_empty() const { return if_empty.value() / field.scale; }
};
using Variables = std::vector<Variable>;

/// By the index of their variable, as masters see them. Nothing for a value that is not known.
using Captures = std::map<std::size_t, std::optional<Value>>;

struct Piece {
  enum class Kind { literal, field, length, labelled };

  Kind kind = Kind::literal;
  std::string literal;
  /// As an error message names it.
  std::string wording;
  /// None for a field that is passed over.
  std::optional<std::size_t> variable;
  Format format;
  bool may_be_empty = false;
  std::size_t repeats = 1;
  /// There may be fewer than `repeats`.
  bool open_ended = false;
  std::string separator;

  /// In bytes, if it is always the same.
  [[nodiscard]] std::optional<std::size_t> size() const;
};

struct Mismatch {
  std::size_t at = 0;
  std::string expected;
};

/// What a match has seen beside the values.
struct Trace {
  /// Where each piece ended.
  std::vector<std::size_t> ends;
  /// The variables that are not known because their value does not fit, not because it is empty.
  std::vector<std::size_t> misfits;
};

struct Pattern {
  std::vector<Piece> pieces;
  /// What `{fields}` stands for: these in any order, with the separator between.
  std::vector<Pattern> labelled;
  std::string separator;

  /// After a mismatch, the captures are of no use.
  std::optional<Mismatch> match(std::string_view content, const Variables& variables,
                                Captures& captures, Trace* trace = nullptr) const;
  /// A `{length}` is the content's size plus `length_plus`. Text may hold none of `reserved`.
  [[nodiscard]] Result<std::string> render(const Variables& variables, const Captures& values,
                                           int length_plus,
                                           const std::vector<std::string>& reserved) const;
  /// How many bytes it fixes. Of two patterns that match, the one with more is meant.
  [[nodiscard]] std::size_t literal_size() const;
  /// The variables in it.
  [[nodiscard]] std::vector<std::size_t> variables() const;
};

}  // namespace regbridge::custom
