// Gets the last values to the units that are being shut down: `failsafe_on_shutdown`, and writes
// that have been acknowledged. Time is short, so it ignores rests and shortens time-outs.
#pragma once

#include "units/point_unit.hpp"

namespace regbridge {

class LastValues {
 public:
  /// Stops the unit. `failsafe` may be empty.
  void add(PointUnit& unit, const std::vector<Write>& failsafe);

  struct Step {
    /// Null if there is nothing to send now.
    PointUnit* unit = nullptr;
    /// When there will be something; `never` if all is done.
    Time due = never;
  };
  [[nodiscard]] Step next(Time now) const;
  /// One call into that unit's adapter.
  Status send(PointUnit& unit, Duration time_left);
  /// Logs how it has ended for each unit, and forgets them.
  void report();

 private:
  struct Recipient {
    PointUnit* unit;
    bool has_failsafe;
    /// It was offline or starting. It is tried only for the sake of fail-safe values.
    bool was_away;
    bool needs_start;
    /// The unit with the fewest goes next, so that a dead one does not use up the time.
    int failures;
    Time not_before;
  };

  std::vector<Recipient> recipients_;
};

}  // namespace regbridge
