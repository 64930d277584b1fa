// How an adapter declares its points. The rules that masters see are in docs/registers.md.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "api/result.hpp"
#include "api/time.hpp"
#include "api/value.hpp"

namespace regbridge {

/// A zero-based register or bit address.
using Address = std::uint16_t;
/// The id by which masters name a device.
using UnitId = std::uint8_t;

enum class Type { bit, u16, i16, u32, i32, f32, text };

std::string_view name_of(Type type);
std::optional<Type> type_named(std::string_view name);
/// Registers (or bits) that one element of this type takes.
constexpr std::size_t width_of(Type type) {
  return type == Type::u32 || type == Type::i32 || type == Type::f32 ? 2 : 1;
}

/// The order of a 32-bit value's bytes in its two registers, A being the most significant.
enum class WordOrder { abcd, cdab, badc, dcba };

struct Limits {
  double min;
  double max;
};

/// A value at a fixed address: in the bit table for Type::bit, else in the register table.
struct Field {
  std::string name;
  Address address = 0;
  Type type = Type::u16;
  /// Elements of an array, or characters of a text.
  std::size_t count = 1;
  /// What a master may write, for each element.
  std::optional<Limits> limits;
  /// The engineering value is the raw value times this.
  double scale = 1;
  std::string units;
  std::string description;
  /// Set only where the layout is prescribed, whatever the device's `word_order` says.
  std::optional<WordOrder> order;

  /// Registers or bits in all.
  [[nodiscard]] std::size_t size() const {
    return type == Type::text ? (count + 1) / 2 : count * width_of(type);
  }
};

/// A field of `count` registers, each of which a master may set within `limits`.
Field bounded(std::string name, int address, Limits limits, std::string description = {},
              std::size_t count = 1);

/// A second view of a bit array: sixteen bits a register, lowest bit first.
struct Packed {
  std::string name;
  Address address = 0;
};

/// Whether a master's value can be sent. Runs on any thread before anything is applied, so it must
/// not touch the adapter's changing state.
using ValueCheck = std::function<bool(const Value&)>;
using ArgumentCheck = std::function<bool(const Values&)>;

/// How old a value that is renewed at this interval may be: two renewals may fail, and the port may
/// be busy for a while.
constexpr Duration age_limit_for(Duration interval) { return 3 * interval + 2s; }

struct ReadingSpec {
  Field field;
  std::optional<Packed> packed;
  /// How often it is renewed, from which its age limit follows. Without one it holds for as long
  /// as the device is online.
  std::optional<Duration> interval;
};

/// Who else changes an output, which decides how it is read and repeated.
enum class Sharing {
  none,      ///< Only masters. It reads as written, and is sent again at every `refresh`.
  unseen,    ///< The operator too, so `refresh` leaves it alone. It reads as written.
  observed,  ///< The operator too, and it reads as the adapter last published it.
  enforced,  ///< It reads like that too, but once it differs, a repeat or `refresh` sets it again.
};

struct OutputSpec {
  Field field;
  std::optional<Packed> packed;
  ValueCheck check;
  Sharing sharing = Sharing::none;
  /// Where it is published, as for a reading.
  std::optional<Duration> interval;
  /// Outputs with the same non-zero group replace one another: writing one forgets the others.
  int group = 0;
  /// It does not replace those of its group that are allied too.
  bool allied = false;
  /// A write that starts at the first register zeroes those that it does not reach.
  bool write_clears_rest = false;
  /// Where on which device it goes, if the configuration says; by default, the address on its bus.
  /// A value that is kept over a reload or a restart is dropped when this has changed, or it would
  /// drive what no master has written.
  std::string target;

  [[nodiscard]] bool is_published() const {
    return sharing == Sharing::observed || sharing == Sharing::enforced;
  }
};

/// Field names are given without the command's name: "duration" becomes `beep.duration`.
struct CommandSpec {
  std::string name;
  std::string description;
  /// They lie just below the trigger, so that one write carries them all.
  std::vector<Field> arguments;
  /// `NAME.done` and `NAME.result` are the two registers after it.
  Address trigger = 0;
  /// What the command returns. They change together with `NAME.done`.
  std::vector<Field> results;
  ArgumentCheck check;
};

struct EventSpec {
  std::string name;
  std::string description;
  /// `NAME.sequence` and `NAME.pending` are the two registers after it.
  Address ack = 0;
  /// The oldest event's fields, in ascending order of address.
  std::vector<Field> fields;
  /// `NAME.lost` is the register after it; `NAME.last.<fields>` follow, spaced like `fields`.
  Address count = 0;
};

/// Everything that one unit shows to masters.
struct Declarations {
  std::vector<ReadingSpec> readings;
  std::vector<OutputSpec> outputs;
  std::vector<CommandSpec> commands;
  std::vector<EventSpec> events;
};

/// Handles, which an adapter gets when it declares something. Each is an index in declaration
/// order.
enum class Reading : std::size_t {};
enum class Output : std::size_t {};
enum class Event : std::size_t {};
enum class Poll : std::size_t {};

template <typename Handle>
constexpr std::size_t index_of(Handle handle) {
  return static_cast<std::size_t>(handle);
}

}  // namespace regbridge
