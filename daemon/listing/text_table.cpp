#include "listing/text_table.hpp"

#include <algorithm>

#include "config/scalars.hpp"

namespace regbridge {
namespace {

std::size_t width_of(std::string_view utf8) {
  return static_cast<std::size_t>(
      std::ranges::count_if(utf8, [](unsigned char byte) { return (byte & 0xC0U) != 0x80; }));
}

std::string on_one_line(std::string text) {
  std::ranges::replace_if(
      text, [](unsigned char byte) { return byte < 0x20 || byte == 0x7F; }, ' ');
  return text;
}

std::string markdown_cell(const std::string& text) {
  std::string cell;
  for (const char each : on_one_line(text)) {
    cell += each == '|' ? "\\|" : each == '<' ? "&lt;" : std::string(1, each);
  }
  return cell;
}

std::string csv_cell(const std::string& written) {
  const auto text = on_one_line(written);
  const auto first = text.find_first_not_of(' ');
  const bool formula =
      first != std::string::npos && text.find_first_of("=+-@") == first && !parse_number(text);
  std::string cell = formula ? "'" : "";
  for (const char each : text) {
    cell.append(each == '"' ? 2 : 1, each);
  }
  return text.find_first_of(",;\"") == std::string::npos ? cell : '"' + cell + '"';
}

}  // namespace

std::string as_columns(const Rows& rows) {
  std::vector<std::size_t> widths(rows.front().size());
  for (const auto& row : rows) {
    for (std::size_t column = 0; column < row.size(); ++column) {
      widths[column] = std::max(widths[column], width_of(row[column]));
    }
  }
  std::string text;
  for (const auto& row : rows) {
    for (std::size_t column = 0; column < row.size(); ++column) {
      text += on_one_line(row[column]);
      text.append(widths[column] + 2 - width_of(row[column]), ' ');
    }
    text.erase(text.find_last_not_of(' ') + 1);
    text += '\n';
  }
  return text;
}

std::string as_markdown(const Rows& rows) {
  std::string text;
  for (const auto& row : rows) {
    for (const auto& cell : row) {
      text += "| " + markdown_cell(cell) + (cell.empty() ? "" : " ");
    }
    text += "|\n";
    if (&row == &rows.front()) {
      for (std::size_t column = 0; column < row.size(); ++column) {
        text += "|---";
      }
      text += "|\n";
    }
  }
  return text;
}

std::string as_csv(const Rows& rows) {
  std::string text;
  for (const auto& row : rows) {
    for (const auto& cell : row) {
      text += csv_cell(cell) + (&cell == &row.back() ? "\r\n" : ",");
    }
  }
  // Without a byte-order mark, a spreadsheet reads UTF-8 as its local code page.
  return width_of(text) == text.size() ? text : "\xEF\xBB\xBF" + text;
}

}  // namespace regbridge
