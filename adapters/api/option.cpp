#include "api/option.hpp"

#include <algorithm>
#include <stdexcept>

namespace regbridge {

const Setting& Setting::operator[](std::string_view member) const {
  const auto found = std::ranges::find(items, member, &Setting::name);
  if (found == items.end()) {
    throw std::logic_error("option '" + std::string(member) + "' is not declared");
  }
  return *found;
}

}  // namespace regbridge
