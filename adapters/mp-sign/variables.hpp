// The sign's variables A to Z: as typed points, and at the sign's own addresses.
#pragma once

#include "api/encoding.hpp"
#include "api/setup.hpp"

namespace regbridge::mp_sign {

/// Writes registers of the sign.
using Writer = std::function<Status(Address, WordView)>;

class Variables {
 public:
  static Option format_option();
  explicit Variables(Setup& setup);

  /// The sign may have any format now.
  void start() { format_.reset(); }
  Status apply(Device& device, const Outputs& outputs, const Writer& write);

 private:
  struct Variable {
    Output value;
    Output decimals;
  };

  /// The one that all values fit in, as its number on the sign.
  [[nodiscard]] std::uint16_t format_for(const Outputs& outputs) const;
  Status apply_typed(Device& device, const Outputs& outputs, const Writer& write);
  Status apply_native(const OutputState& native, const Writer& write);

  std::optional<std::uint16_t> fixed_format_;
  std::vector<Variable> variables_;
  Output native_;
  /// As the sign last confirmed it.
  std::optional<std::uint16_t> format_;
  /// The same, but kept when the sign is away: variables that are forgotten here may still need it.
  std::optional<std::uint16_t> last_format_;
};

}  // namespace regbridge::mp_sign
