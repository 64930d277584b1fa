#include "agte-hmi/clock.hpp"

#include <ctime>

#include "agte-hmi/codec.hpp"

namespace regbridge::agte_hmi {
namespace {

namespace chrono = std::chrono;

/// What a wall clock shows, counted as if it were UTC.
using WallTime = chrono::sys_seconds;

/// Converts year, month, day, hour, minute and second. Returns nullopt for an invalid date or time.
std::optional<WallTime> wall_time(const Value& fields) {
  const auto at = [&](std::size_t index) { return fields.integer(index); };
  if (at(0) > 9999 || at(1) > 12 || at(2) > 31 || at(3) > 23 || at(4) > 59 || at(5) > 59) {
    return std::nullopt;
  }
  const auto date = chrono::year(at(0)) / at(1) / at(2);
  if (!date.ok()) {
    return std::nullopt;
  }
  return chrono::sys_days(date) + at(3) * 1h + at(4) * 1min + at(5) * 1s;
}

WallTime local_time(chrono::system_clock::time_point now) {
  const auto seconds = chrono::system_clock::to_time_t(now);
  std::tm local{};
  ::localtime_r(&seconds, &local);
  return chrono::floor<chrono::seconds>(now) + local.tm_gmtoff * 1s;
}

// Year (2), month, day, weekday, hour, minute, second: binary, not BCD.
Status set_clock(Link& link, WallTime time) {
  const auto day = chrono::floor<chrono::days>(time);
  const chrono::year_month_day date(day);
  const auto seconds = static_cast<std::uint64_t>((time - day).count());
  Bytes body{code::write_register, item::set_clock, 0x5A};
  append_u16(body, static_cast<unsigned>(static_cast<int>(date.year())));
  append(body,
         {low_byte(static_cast<unsigned>(date.month())),
          low_byte(static_cast<unsigned>(date.day())), low_byte(chrono::weekday(day).c_encoding()),
          low_byte(seconds / 3600), low_byte(seconds / 60 % 60), low_byte(seconds % 60)});
  return link.send(frame_of(body));
}

Status poll_clock(Session& session, Reading reading, bool keep_in_step) {
  const Bytes request{code::read_register, item::clock, 0x26};
  const auto frame = session.link.exchange(
      frame_of(request),
      only([&](ByteView body) { return body.size() == 11 && same_bytes(body.first(3), request); }));
  if (!frame) {
    return frame;
  }
  const auto data = body_of(*frame).subspan(request.size());
  Value fields(word_at(data, 0));
  for (const auto index : {2U, 3U, 5U, 6U, 7U, 4U}) {
    fields.numbers.push_back(data[index]);
  }
  session.device.publish({{reading, fields}});
  const auto shown = wall_time(fields);
  const auto host = local_time(session.device.calendar_time());
  const bool astray = !shown || chrono::abs(*shown - host) > 2s;
  return keep_in_step && astray ? set_clock(session.link, host) : Status{};
}

}  // namespace

void declare_clock(Setup& setup) {
  const auto reading = setup.reading(
      {.field = {.name = "clock",
                 .address = 4,
                 .count = 7,
                 .description = "Year, month, day, hour, minute, second, weekday (0 is Sunday)"},
       .interval = 1s});
  setup.poll(1s, [reading, keep_in_step = setup.options()["sync_clock"].flag()](Session& session) {
    return poll_clock(session, reading, keep_in_step);
  });
  setup.command({.name = "set_clock",
                 .description = "Sets the clock",
                 .arguments = {{.name = "time",
                                .address = 260,
                                .count = 6,
                                .description = "Year, month, day, hour, minute, second"}},
                 .trigger = 266,
                 .check = [](const Values& given) { return wall_time(given[0]).has_value(); }},
                [](Session& session, Call& call) {
                  return set_clock(session.link, wall_time(call.arguments[0]).value());
                });
}

}  // namespace regbridge::agte_hmi
