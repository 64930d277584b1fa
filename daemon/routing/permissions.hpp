// What one master may do, from `modbus.allow`.
#pragma once

#include <bitset>

#include "config/config.hpp"

namespace regbridge {

class Permissions {
 public:
  /// Nothing at all.
  Permissions() = default;
  /// For each unit, the rule with the narrowest network decides; among equals one with a role, and
  /// then the first.
  Permissions(const std::vector<AccessRule>& rules, const Network& peer,
              const std::optional<std::string>& role);

  /// Whether some rule could let this peer in, with the right role if it comes by TLS.
  static bool has_a_chance(const std::vector<AccessRule>& rules, const Network& peer, bool by_tls);

  [[nodiscard]] bool any() const { return read_.any(); }
  [[nodiscard]] bool allow(UnitId unit, ByteView request) const {
    return write_[unit] || (read_[unit] && is_pure_read(request));
  }

 private:
  std::bitset<256> read_;
  std::bitset<256> write_;
};

}  // namespace regbridge
