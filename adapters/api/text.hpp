// Text on its way between configuration (UTF-8), registers (Latin-1) and devices.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace regbridge {

/// Decimal digits with an optional minus sign, and nothing else.
std::optional<std::int64_t> parse_integer(std::string_view text, int base = 10);

/// The pieces between separators; one empty piece for empty text.
std::vector<std::string_view> split(std::string_view text, char separator);
std::string_view trim(std::string_view text);
/// Of the ASCII letters only.
std::string lower_case(std::string_view text);

/// Whether a user's name for a port, device or point can stand in DEVICE.POINT, a URL and a label.
bool is_name(std::string_view utf8);
/// The remedy for a name that cannot.
inline constexpr std::string_view name_rule = "use up to 64 letters, digits, '_' and '-'";

/// Takes one character off the front of `text`; nothing, and `text` unchanged, if it is malformed.
std::optional<char32_t> take_utf8(std::string_view& text);
void append_utf8(std::string& to, char32_t character);
std::string latin1_to_utf8(std::string_view latin1);
/// Common characters beyond Latin-1 are spelled out (the euro sign as EUR); others become '?'.
std::string utf8_to_latin1(std::string_view utf8);

/// One printable ASCII character for a Latin-1 one: letters lose their accents, control characters
/// become spaces. One for one, so that columns and lengths hold.
char to_ascii(char latin1);
std::string to_ascii(std::string_view latin1);

/// Bytes from a device or a user, made safe for a log line: all but printable ASCII as \xNN.
std::string escaped(std::string_view bytes);

}  // namespace regbridge
