// Single values as people type them.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>

namespace regbridge {

/// true, yes and on; false, no and off; in any case.
std::optional<bool> parse_flag(std::string_view text);
/// Decimal, also with leading zeros, or hexadecimal after 0x.
std::optional<std::int64_t> parse_whole_number(std::string_view text);
std::optional<double> parse_number(std::string_view text);
/// Each with its seconds.
inline constexpr std::array<std::pair<std::string_view, double>, 7> duration_units{
    {{"us", 1e-6}, {"ms", 1e-3}, {"s", 1}, {"sec", 1}, {"m", 60}, {"min", 60}, {"h", 3600}}};
/// In seconds, from "1.5s" or "500 ms". A bare 0 passes too.
std::optional<double> parse_seconds(std::string_view text);
/// The shortest of "90s" and "1500ms" that is exact.
std::string milliseconds_text(std::int64_t milliseconds);

}  // namespace regbridge
