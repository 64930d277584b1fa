// A simulated device. It is written from the device's manual and never uses its adapter's codec,
// or the two would share their mistakes.
#pragma once

#include <concepts>
#include <map>
#include <string>
#include <utility>
#include <vector>

#include "api/bytes.hpp"
#include "api/placement.hpp"
#include "api/result.hpp"
#include "api/time.hpp"
#include "api/value.hpp"

namespace regbridge {

/// The simulator's end of the line.
class Wire {
 public:
  virtual ~Wire() = default;

  [[nodiscard]] virtual Time now() const = 0;
  /// Sends bytes at the line's speed. They go out after all earlier bytes, and no sooner than
  /// `delay` from now.
  virtual void transmit(ByteView bytes, Duration delay = {}) = 0;
};

/// A simulator's state for display, as a JSON-like tree that needs no JSON library. Text is UTF-8.
struct Snapshot {
  enum class Kind { flag, number, text, list, record };
  Kind kind = Kind::record;
  double number = 0;
  std::string text;
  /// A list's items, or a record's values.
  std::vector<Snapshot> items;
  /// A record's keys, one for each item.
  std::vector<std::string> keys;

  Snapshot() = default;
  template <Arithmetic Number>
  Snapshot(Number value)  // NOLINT(*-explicit-*)
      : kind(std::same_as<Number, bool> ? Kind::flag : Kind::number),
        number(static_cast<double>(value)) {}
  Snapshot(std::string utf8) : kind(Kind::text), text(std::move(utf8)) {}  // NOLINT(*-explicit-*)
  Snapshot(const char* utf8) : Snapshot(std::string(utf8)) {}              // NOLINT(*-explicit-*)

  template <typename Range>
  static Snapshot list(const Range& values) {
    Snapshot result;
    result.kind = Kind::list;
    result.items.assign(std::begin(values), std::end(values));
    return result;
  }

  /// Adds a member to a record.
  Snapshot& set(std::string key, Snapshot value);
  /// A record's member. Throws std::out_of_range if there is none.
  const Snapshot& operator[](std::string_view key) const;
};

/// Something that a person does to the device, such as {"press", {{"key", "enter"}}}.
struct Action {
  std::string name;
  /// UTF-8 text; numbers are in decimal.
  std::map<std::string, std::string, std::less<>> arguments;

  /// These return an argument. If it is missing or invalid, they return Fault::invalid with a
  /// message for the user.
  [[nodiscard]] Result<std::string> text(std::string_view argument) const;
  [[nodiscard]] Result<std::int64_t> integer(std::string_view argument, std::int64_t min,
                                             std::int64_t max) const;
  /// The error to return for an unsupported action. `known` lists the supported actions.
  [[nodiscard]] Error unknown(std::string_view known) const;
};

/// A simulated device. All calls come from one thread. Every simulator on a port receives
/// everything that the gateway sends, in pieces of any size. While the device is switched off, only
/// `snapshot` is called.
class Simulator {
 public:
  virtual ~Simulator() = default;

  /// Called at the start and after every power cycle. Reset here whatever the real device loses
  /// without power.
  virtual void power_on(Wire& wire) = 0;
  /// The gateway has opened the port.
  virtual void port_opened(Wire& /*wire*/) {}
  virtual void receive(Wire& wire, ByteView bytes) = 0;

  /// When `wake` should be called. The time is queried again after every call into the simulator.
  [[nodiscard]] virtual Time next_wake() const { return never; }
  virtual void wake(Wire& /*wire*/) {}

  virtual Status operate(Wire& wire, const Action& action) = 0;
  /// A record of all that someone could see or measure on the device.
  [[nodiscard]] virtual Snapshot snapshot(Time now) const = 0;
};

}  // namespace regbridge
