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

  /// Forgets the number format, because the sign may have any format after a start.
  void start() { format_.reset(); }
  Status apply(Device& device, const Outputs& outputs, const Writer& write);

 private:
  struct Variable {
    Output value;
    Output decimals;
  };

  /// The sign's code for a number format that fits all values.
  [[nodiscard]] std::uint16_t format_for(const Outputs& outputs) const;
  Status apply_typed(Device& device, const Outputs& outputs, const Writer& write);
  Status apply_native(const OutputState& native, const Writer& write);

  std::optional<std::uint16_t> fixed_format_;
  std::vector<Variable> variables_;
  Output native_;
  /// The number format that the sign last confirmed.
  std::optional<std::uint16_t> format_;
  /// Like `format_`, but kept while the sign is offline. The sign may still hold variables in this
  /// format that the gateway has forgotten.
  std::optional<std::uint16_t> last_format_;
};

}  // namespace regbridge::mp_sign
