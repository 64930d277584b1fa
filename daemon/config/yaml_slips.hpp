// Slips that YAML lets pass, or reports in its own terms, named as the user made them.
#pragma once

#include "config/document.hpp"

namespace regbridge {

/// Tabs and no-break spaces where YAML needs spaces. Editors do not show the difference.
std::optional<Problem> find_false_spaces(std::string_view text);

/// What a word processor or a web page has left in a key or value that is not in quotes.
std::optional<Problem> find_typography(std::string_view plain, const Place& place);

/// The same lines, in a form in which yaml-cpp takes tabs on blank lines, and notices a quote that
/// is never closed.
std::string prepare_for_parser(std::string_view text);

/// yaml-cpp's messages name its own state; the line usually shows what the user did.
Problem explain_syntax(const std::string& message, const Place& place, std::string_view text);

}  // namespace regbridge
