#include "api/simulator.hpp"

#include <algorithm>
#include <stdexcept>

#include "api/text.hpp"

namespace regbridge {

Snapshot& Snapshot::set(std::string key, Snapshot value) {
  keys.push_back(std::move(key));
  items.push_back(std::move(value));
  return *this;
}

const Snapshot& Snapshot::operator[](std::string_view key) const {
  return items.at(static_cast<std::size_t>(std::ranges::find(keys, key) - keys.begin()));
}

Result<std::string> Action::text(std::string_view argument) const {
  const auto found = arguments.find(argument);
  if (found == arguments.end()) {
    return Error{Fault::invalid, "'" + name + "' needs '" + std::string(argument) + "'"};
  }
  return found->second;
}

Result<std::int64_t> Action::integer(std::string_view argument, std::int64_t min,
                                     std::int64_t max) const {
  const auto written = text(argument);
  if (!written) {
    return written.error();
  }
  const auto value = parse_integer(*written);
  if (!value || *value < min || *value > max) {
    return Error{Fault::invalid, "'" + std::string(argument) + "' must be a whole number from " +
                                     std::to_string(min) + " to " + std::to_string(max)};
  }
  return *value;
}

Error Action::unknown(std::string_view known) const {
  return {Fault::invalid, "this device has no action '" + name + "': use " + std::string(known)};
}

}  // namespace regbridge
