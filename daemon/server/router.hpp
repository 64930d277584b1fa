// Which unit id leads where. Used on the server's thread.
#pragma once

#include "port/port.hpp"
#include "registers/gateway_unit.hpp"

namespace regbridge {

class Router {
 public:
  Router(Keeper& keeper, Time started) : keeper_(keeper), gateway_(started) {}

  void assign(const std::vector<std::unique_ptr<Port>>& ports, const Config& config);

  /// Whether the request may have to wait, for a port or the state file. If not, `answer` deals
  /// with it.
  [[nodiscard]] bool needs_port(UnitId unit, ByteView request) const;
  /// Appends the reply's PDU.
  void answer(UnitId unit, ByteView request, Time now, Bytes& out);
  void submit(Request request);
  /// A submitted request's reply as it goes out, since function 23 on a layout reads only now.
  Bytes finish(UnitId unit, ByteView request, ByteView reply, Time now);

  /// Whether a request has to wait for an earlier one of the same master, so that each master's
  /// requests take effect in the order sent. Requests that cannot affect each other overtake.
  [[nodiscard]] bool must_follow(UnitId unit, bool needs_port, UnitId earlier) const;
  /// Of the device or layout that the id leads to, which a reload may change. Empty for none.
  [[nodiscard]] const std::string& name_of(UnitId unit) const { return routes_[unit].name; }
  /// Null for a forwarded unit, and for one that is not there.
  [[nodiscard]] Readable* readable(UnitId unit);
  [[nodiscard]] bool knows(UnitId unit) {
    return readable(unit) != nullptr || routes_[unit].unit != nullptr;
  }
  [[nodiscard]] bool is_answered(UnitId unit) const { return unit != 0 || answer_broadcasts_; }

 private:
  struct Route {
    Port* port = nullptr;
    Unit* unit = nullptr;
    std::unique_ptr<Layout> layout;
    /// Its replies wait for the state file.
    bool retained = false;
    std::string name;
  };

  void broadcast(Request request);
  void write_through(Layout& layout, Request request);

  Keeper& keeper_;
  std::array<Route, 256> routes_{};
  /// One for each port that takes broadcasts.
  std::vector<const Route*> broadcasters_;
  bool answer_broadcasts_ = false;
  UnitId gateway_id_ = 0;
  GatewayUnit gateway_;
};

}  // namespace regbridge
