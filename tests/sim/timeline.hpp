// What a device has had, to hold each value that is served against it: guarantee 1.
#pragma once

#include <deque>

#include "sim/scenario.hpp"
#include "sim/world.hpp"

namespace regbridge::sim {

/// The values that one point of a device has had lately.
class Timeline {
 public:
  void note(Token token, Time now) {
    if (values_.empty() || values_.back().token != token) {
      values_.push_back({token, now});
    }
    while (values_.size() > 1 && values_[1].since < now - 1min) {
      values_.pop_front();
    }
  }

  [[nodiscard]] Token current() const { return values_.back().token; }

  /// Whether a value that was asked for at this time may be served as `token`.
  [[nodiscard]] bool allows(Token token, Time asked) const {
    // The age counts from the end of the exchange, whose reply may have been late.
    return has_had(token, asked - age_limit - 3 * longest_timeout);
  }

  [[nodiscard]] bool has_had(Token token, Time oldest) const {
    for (std::size_t index = 0; index < values_.size(); ++index) {
      const auto until = index + 1 < values_.size() ? values_[index + 1].since : never;
      if (values_[index].token == token && until >= oldest) {
        return true;
      }
    }
    return false;
  }

 private:
  struct Entry {
    Token token;
    Time since;
  };

  std::deque<Entry> values_;
};

}  // namespace regbridge::sim
