// Pieces of error messages.
#pragma once

#include <optional>
#include <string>
#include <vector>

namespace regbridge {

/// The user's text in quotes: on one line, without control characters, and not too long.
std::string in_quotes(std::string_view text);

/// "a, b or c"
std::string one_of(const std::vector<std::string>& names);

/// The name of which `written` is probably a misspelling.
std::optional<std::string> nearest(std::string_view written, const std::vector<std::string>& names);

/// "did you mean 'x'?", or else "use a, b or c".
std::string suggest(std::string_view written, const std::vector<std::string>& names);

}  // namespace regbridge
