#include "registers/status.hpp"

#include <algorithm>

namespace regbridge {

std::array<std::uint16_t, status_size> UnitStatus::registers(Time now) const {
  constexpr std::int64_t oldest = 0xFFFF;
  const Time answered = last_answer;
  const auto age =
      answered == never ? oldest : std::clamp<std::int64_t>((now - answered) / 1s, 0, oldest);
  return {static_cast<std::uint16_t>(online.load()),
          static_cast<std::uint16_t>(last_error.load()),
          static_cast<std::uint16_t>(age),
          static_cast<std::uint16_t>(restarts),
          static_cast<std::uint16_t>(errors),
          static_cast<std::uint16_t>(failsafe.load()),
          static_cast<std::uint16_t>(std::min<std::size_t>(undelivered, 0xFFFF))};
}

std::vector<Field> status_fields(Address first) {
  std::vector<Field> fields{
      {.name = "status.online", .address = 0, .description = "1 while the device answers"},
      {.name = "status.last_error",
       .address = 1,
       .description = "0 none yet, 1 no answer, 2 bad reply, 3 refused, 4 port not open"},
      {.name = "status.age",
       .address = 2,
       .units = "s",
       .description = "Since the last answer; 65535 for never, or longer"},
      {.name = "status.restarts", .address = 3, .description = "Restarts of the device seen"},
      {.name = "status.errors",
       .address = 4,
       .description = "Failed exchanges and stretches of noise"},
      {.name = "status.failsafe",
       .address = 5,
       .description = "1 from when the watchdog runs out until the next write"},
      {.name = "status.undelivered",
       .address = 6,
       .description = "Outputs whose value the device has not taken yet"},
  };
  for (auto& field : fields) {
    field.address = static_cast<Address>(field.address + first);
  }
  return fields;
}

}  // namespace regbridge
