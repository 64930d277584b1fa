// What an adapter can tell the gateway about its device, and ask of it. None of it does I/O.
#pragma once

#include <algorithm>
#include <utility>
#include <vector>

#include "api/point.hpp"

namespace regbridge {

/// One output as masters want it. The flags are per element; a text is one element.
struct OutputState {
  /// Zero or empty where not `known`.
  Value value;
  /// A master has written it. Anything else must not be driven.
  std::vector<bool> known;
  /// It has to be sent now.
  std::vector<bool> due;

  [[nodiscard]] bool is_known() const { return std::ranges::count(known, true) > 0; }
  [[nodiscard]] bool is_due() const { return std::ranges::count(due, true) > 0; }
};

struct Outputs {
  std::vector<OutputState> states;
  /// Fail-safe values are among them, which nothing should hold up.
  bool failsafe = false;
  /// The device is being shut down. There is about a second left, and no later try.
  bool last_chance = false;

  const OutputState& operator[](Output output) const { return states.at(index_of(output)); }
};

using Readings = std::vector<std::pair<Reading, Value>>;
using Observations = std::vector<std::pair<Output, Value>>;

class Device {
 public:
  virtual ~Device() = default;

  [[nodiscard]] virtual Time now() const = 0;
  /// The host's calendar time, for devices that have a clock.
  [[nodiscard]] virtual std::chrono::system_clock::time_point calendar_time() const = 0;

  /// Masters see these values change together. `observed` is for outputs that are published.
  virtual void publish(const Readings& readings, const Observations& observed = {}) = 0;
  /// The value is no longer known, as when the device reports a broken sensor.
  virtual void withdraw(Reading reading) = 0;
  virtual void withdraw(Output observed) = 0;

  /// Queues an event: one value for each declared field.
  virtual void raise(Event event, const Values& fields) = 0;
  /// Whether an event raised now would be kept.
  [[nodiscard]] virtual bool has_room(Event event) const = 0;

  /// The outputs as last confirmed.
  [[nodiscard]] virtual Outputs outputs() const = 0;
  /// What masters wrote no longer holds: it is not restored, and the next write is sent.
  virtual void forget(Output output) = 0;
  /// The same for the elements from `begin` to before `end`.
  virtual void forget_elements(Output output, std::size_t begin, std::size_t end) = 0;
  /// The device has lost this output: it is sent again.
  virtual void resend(Output output) = 0;

  /// The device has restarted. It is offline until it has been started and its outputs restored.
  /// An exchange with it that is under way ends with Fault::restarted, and so does a rest.
  virtual void restarted() = 0;
  /// Counts the device as online without an answer, for one that cannot be asked anything.
  virtual void presume_online() = 0;
  /// Nothing is sent to this device for so long; others on the port go on. Replaces an earlier
  /// rest.
  virtual void rest(Duration duration) = 0;
  /// Makes a poll due at once, or after `within` at the latest.
  virtual void hasten(Poll poll, Duration within = {}) = 0;
};

}  // namespace regbridge
