// The `points:` of a Modbus device: their options, checks and declarations.
#pragma once

#include "api/encoding.hpp"
#include "api/setup.hpp"

namespace regbridge::modbus {

struct AgentPoint {
  /// The field with the address and word order that it has on the device.
  Field field;
  /// The function that reads its table.
  std::uint8_t table = 0;
  Duration interval{};
  bool polled = true;
  /// Exactly one of `reading` and `output` is set.
  std::optional<Reading> reading;
  std::optional<Output> output;

  [[nodiscard]] bool is_bit() const { return field.type == Type::bit; }
};

std::vector<Option> agent_options();

/// Declares the device's `points`, and rejects those that cannot work.
std::vector<AgentPoint> declare_points(Setup& setup, std::uint8_t slave);

/// The most registers or bits that the device takes in one request.
std::size_t request_limit(const Setting& options, bool bits);

}  // namespace regbridge::modbus
