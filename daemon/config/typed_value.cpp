#include "config/typed_value.hpp"

#include <fmt/format.h>

#include <cmath>

#include "api/text.hpp"
#include "config/scalars.hpp"
#include "config/wording.hpp"

namespace regbridge {
namespace {

Result<double> raw_number(const Field& field, const std::string& typed) {
  const auto flag = parse_flag(trim(typed));
  const auto number = flag ? std::optional<double>(*flag) : parse_number(trim(typed));
  if (!number) {
    return Error{Fault::invalid, in_quotes(typed) + " is no number"};
  }
  const auto exact = *number / field.scale;
  const auto raw = field.type == Type::f32 ? exact : std::round(exact);
  if (std::abs(raw - exact) > 1e-6) {
    return Error{Fault::invalid, fmt::format("{} is no multiple of {:g}", *number, field.scale)};
  }
  if (!allows(field, raw)) {
    const auto limits = field.limits.value_or(limits_of(field.type));
    return Error{Fault::invalid, fmt::format("{} is not from {:.10g} to {:.10g}", *number,
                                             limits.min * field.scale, limits.max * field.scale)};
  }
  return raw;
}

}  // namespace

double engineering_value(const Field& field, double raw) {
  return parse_number(fmt::format("{:.{}g}", raw * field.scale, field.type == Type::f32 ? 7 : 12))
      .value_or(raw);
}

Result<Write> write_for(const Point& point, const std::vector<std::string>& typed,
                        Encoding encoding) {
  auto field = point.field;
  const auto most = field.type == Type::text ? 1 : field.count;
  if (typed.empty() || typed.size() > most) {
    return Error{Fault::invalid,
                 fmt::format("there are {} values, and room for {}", typed.size(), most)};
  }
  Value value;
  if (field.type == Type::text) {
    value.text = utf8_to_latin1(typed[0]);
    if (value.text.size() > field.count) {
      return Error{Fault::invalid,
                   fmt::format("the text has more than {} characters", field.count)};
    }
  } else {
    field.count = typed.size();
    for (const auto& each : typed) {
      const auto raw = raw_number(field, each);
      if (!raw) {
        return raw.error();
      }
      value.numbers.push_back(*raw);
    }
  }
  return Write{point.table(), field.address, encode(field, value, encoding)};
}

}  // namespace regbridge
