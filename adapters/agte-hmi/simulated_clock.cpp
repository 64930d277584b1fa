#include "agte-hmi/simulated_clock.hpp"

#include <algorithm>

namespace regbridge::agte_hmi {
namespace {

namespace chrono = std::chrono;

std::string padded(unsigned number, std::size_t width) {
  const auto digits = std::to_string(number);
  return std::string(width - std::min(width, digits.size()), '0') + digits;
}

}  // namespace

void SimulatedClock::start(Time now) { set_at_ = set_at_.value_or(now); }

bool SimulatedClock::set(Time now, ByteView fields) {
  Cursor cursor(fields);
  const int year = cursor.u16();
  const chrono::month month{cursor.u8()};
  const chrono::day day{cursor.u8()};
  const unsigned day_of_week = cursor.u8();
  const chrono::hours hour{cursor.u8()};
  const chrono::minutes minute{cursor.u8()};
  const chrono::seconds second{cursor.u8()};
  const auto date = chrono::year{year} / month / day;
  if (!cursor.complete() || year > 9999 || !date.ok() || day_of_week > 6 || hour > 23h ||
      minute > 59min || second > 59s) {
    return false;
  }
  set_at_ = now;
  set_to_ = chrono::sys_days{date} + hour + minute + second;
  weekday_set_ = chrono::weekday{day_of_week};
  return true;
}

Bytes SimulatedClock::fields(Time now) const {
  const auto moment = reading(now);
  const auto midnight = chrono::floor<chrono::days>(moment);
  const chrono::year_month_day date{midnight};
  const auto second = static_cast<unsigned>((moment - midnight).count());
  const auto year = static_cast<unsigned>(static_cast<int>(date.year()));
  return {high_byte(year),
          low_byte(year),
          low_byte(static_cast<unsigned>(date.month())),
          low_byte(static_cast<unsigned>(date.day())),
          weekday(now),
          low_byte(second / 3600),
          low_byte(second / 60 % 60),
          low_byte(second % 60)};
}

std::string SimulatedClock::text(Time now) const {
  const auto field = fields(now);
  return padded(word_at(field, 0), 4) + '-' + padded(field[2], 2) + '-' + padded(field[3], 2) +
         ' ' + padded(field[5], 2) + ':' + padded(field[6], 2) + ':' + padded(field[7], 2);
}

std::uint8_t SimulatedClock::weekday(Time now) const {
  const auto midnights =
      chrono::floor<chrono::days>(reading(now)) - chrono::floor<chrono::days>(set_to_);
  return low_byte((weekday_set_ + midnights).c_encoding());
}

chrono::sys_seconds SimulatedClock::reading(Time now) const {
  return set_to_ + chrono::floor<chrono::seconds>(now - set_at_.value_or(now));
}

}  // namespace regbridge::agte_hmi
