// Which unit id leads where. Used on the server's thread.
#pragma once

#include "port/port.hpp"
#include "registers/gateway_unit.hpp"

namespace regbridge {

class Router {
 public:
  Router(Keeper& keeper, Time started) : keeper_(keeper), gateway_(started) {}

  void assign(const std::vector<std::unique_ptr<Port>>& ports, UnitId gateway_unit);

  /// Whether the request may have to wait, for a port or the state file. If not, `answer` deals
  /// with it.
  [[nodiscard]] bool needs_port(UnitId unit, ByteView request) const;
  /// Appends the reply's PDU.
  void answer(UnitId unit, ByteView request, Time now, Bytes& out);
  void submit(Request request);

  /// Whether a request has to wait for an earlier one of the same master, so that each master's
  /// requests take effect in the order sent. Requests that cannot affect each other overtake.
  [[nodiscard]] bool must_follow(UnitId unit, bool needs_port, UnitId earlier) const;
  [[nodiscard]] bool is_answered(UnitId unit) const { return unit != 0 || answer_broadcasts_; }

 private:
  struct Route {
    Port* port = nullptr;
    Unit* unit = nullptr;
  };

  void broadcast(Request request);

  Keeper& keeper_;
  std::array<Route, 256> routes_{};
  /// One for each port that takes broadcasts.
  std::vector<Route> broadcasters_;
  bool answer_broadcasts_ = false;
  UnitId gateway_id_ = 0;
  GatewayUnit gateway_;
};

}  // namespace regbridge
