// Settings built by hand, for tests of a simulator alone.
#pragma once

#include <string>
#include <utility>
#include <vector>

#include "api/option.hpp"

namespace regbridge::test {

inline Setting number_setting(std::string name, double number) {
  return {.name = std::move(name), .given = true, .present = true, .number = number};
}

inline Setting text_setting(std::string name, std::string text) {
  return {.name = std::move(name), .given = true, .present = true, .text = std::move(text)};
}

inline Setting record_setting(std::string name, std::vector<Setting> items) {
  return {.name = std::move(name), .given = true, .present = true, .items = std::move(items)};
}

}  // namespace regbridge::test
