// Rows of text as a table for a terminal, for Markdown or for a spreadsheet.
#pragma once

#include <string>
#include <vector>

namespace regbridge {

/// The first row is the heading.
using Rows = std::vector<std::vector<std::string>>;

std::string as_columns(const Rows& rows);
std::string as_markdown(const Rows& rows);
/// RFC 4180. Text that a spreadsheet would take for a formula gets an apostrophe in front.
std::string as_csv(const Rows& rows);

}  // namespace regbridge
