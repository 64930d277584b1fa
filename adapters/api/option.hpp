// Configuration options. Each is declared once; parsing, `check` and the reference come from that.
#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "api/time.hpp"

namespace regbridge {

enum class OptionType {
  flag,      ///< true or false
  integer,   ///< decimal or 0x hexadecimal, from `min` to `max`
  number,    ///< may have a fraction
  duration,  ///< with a unit; `min` and `max` are milliseconds
  text,      ///< UTF-8
  choice,    ///< one of `choices`
  range,     ///< 7, 10-20, or several of these; gives a list of integers from `min` to `max`
  record,    ///< the keys in `members`
  list,      ///< of `members[0]`; a single item needs no brackets
  table,     ///< keys that the user picks, each with a `members[0]`
  document,  ///< a `members[0]`, written in place or as the name of a file or a built-in
};

struct Option {
  std::string name;
  OptionType type = OptionType::text;
  /// The default, as a user would write it. Empty for none.
  std::string by_default;
  bool required = false;
  std::int64_t min = 0;
  std::int64_t max = 0;
  std::vector<std::string> choices;
  /// Other spellings that people try, each with the choice that it stands for.
  std::vector<std::pair<std::string, std::string>> aliases;
  std::vector<Option> members;
  /// The built-in documents, by name.
  std::map<std::string, std::string> documents;
  std::string description;
};

/// Short ways to declare one: name, default, what it takes, description.
namespace option {
Option flag(std::string name, std::string by_default, std::string description);
Option integer(std::string name, std::string by_default, std::int64_t min, std::int64_t max,
               std::string description);
Option number(std::string name, std::string by_default, std::string description);
Option duration(std::string name, std::string by_default, Duration min, Duration max,
                std::string description);
Option text(std::string name, std::string by_default, std::string description);
Option choice(std::string name, std::string by_default, std::vector<std::string> choices,
              std::string description);
Option record(std::string name, std::vector<Option> members, std::string description);
Option list(std::string name, Option item, std::string description, std::string by_default = {});
Option table(std::string name, Option entry, std::string description);
Option document(std::string name, Option content, std::map<std::string, std::string> built_in,
                std::string description);
Option required(Option option);
inline constexpr std::int64_t min_baud = 50;
inline constexpr std::int64_t max_baud = 12'000'000;
/// 8N1 and the others.
std::vector<std::string> line_formats();
/// `access`: read-only, read-write or write-only.
Option access(std::string by_default, std::string description);
}  // namespace option

/// A position in the configuration file, counted from 1.
struct Place {
  int line = 0;
  int column = 0;
  /// Empty for the configuration itself.
  std::string file;
};

/// An option's checked value.
struct Setting {
  /// The key in the record or table that holds it.
  std::string name;
  /// Where it was written; for a default, where its record was.
  Place place;
  /// The user wrote it.
  bool given = false;
  /// It has a value: given, or a default.
  bool present = false;
  /// A flag, an integer, a number, or a duration in seconds.
  double number = 0;
  /// A text, or a choice as it was declared.
  std::string text;
  /// A record's declared members, or the entries of a list, table or range.
  std::vector<Setting> items;
  /// A list that was written as one value, without brackets.
  bool lone = false;

  /// A member of a record. Throws std::logic_error for a name that was never declared.
  const Setting& operator[](std::string_view member) const;

  /// Wherever the two were written.
  [[nodiscard]] bool same_as(const Setting& other) const;

  [[nodiscard]] bool flag() const { return number != 0; }
  template <typename Integer = int>
  [[nodiscard]] Integer integer() const {
    return static_cast<Integer>(static_cast<std::int64_t>(number));
  }
  [[nodiscard]] Duration duration() const {
    return std::chrono::round<Duration>(std::chrono::duration<double>(number));
  }
};

/// A mistake in the configuration.
struct Problem {
  Place place;
  std::string cause;
  std::string remedy;
};

}  // namespace regbridge
