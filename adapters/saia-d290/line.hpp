// How one terminal is spoken to: alone on its line, or selected among others.
#pragma once

#include "api/setup.hpp"
#include "saia-d290/codec.hpp"

namespace regbridge::saia_d290 {

class Line {
 public:
  explicit Line(Setup& setup);

  [[nodiscard]] int address() const { return address_; }
  /// The terminal keeps its keys until it is asked.
  [[nodiscard]] bool half_duplex() const { return half_duplex_; }

  /// Nothing is sent for no commands.
  Status send(Link& link, std::string_view commands) const;
  Status send_to_all(Link& link, std::string_view commands) const;
  Result<Bytes> ask(Link& link, std::string_view poll, const Framer& reply) const;

 private:
  [[nodiscard]] Bytes addressed(int to, std::string_view commands) const;

  int address_;
  bool half_duplex_;
};

}  // namespace regbridge::saia_d290
