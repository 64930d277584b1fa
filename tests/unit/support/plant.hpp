// One port with its real worker, adapters and images, on virtual time, and a master to poll it.
#pragma once

#include "config/load.hpp"
#include "registry.hpp"
#include "routing/router.hpp"
#include "support/line_host.hpp"

namespace regbridge::test {

/// The name of a point and a value for it.
using Assignment = std::pair<std::string, Value>;

class Plant {
 public:
  struct Options {
    /// The keys of the port, which is called `p`.
    std::string port = "serial: /dev/null";
    /// Without simulators, only the line's script answers.
    bool simulate = true;
    AdapterTypes types = built_in_adapters();
    /// More of the file.
    std::string more;
  };
  /// A request on its way. An empty reply means that the master gets none.
  struct Ticket {
    std::optional<Bytes> reply;
    bool abandoned = false;
  };

  /// Each device is its keys but `port`, such as "adapter: modbus, unit: 1". Throws the
  /// configuration's problems, if any.
  explicit Plant(const std::vector<std::string>& devices) : Plant(devices, Options{}) {}
  Plant(const std::vector<std::string>& devices, const Options& options);
  explicit Plant(Config config, bool simulate = true);
  Plant(const Plant&) = delete;

  /// The worker finishes its turn, so this may take longer.
  void run(Duration duration);
  /// False if the condition has not come true within the limit.
  bool run_until(const std::function<bool()>& condition, Duration limit = 30s);
  /// Throws if the unit does not come online.
  void await_online(UnitId id = 1);
  /// A new gateway takes over the line, with nothing or with all that `retain` would keep.
  void restart_gateway(bool remembering = false);

  /// Every device is replaced as at a reload, on a port that stays open.
  void reload();

  std::shared_ptr<Ticket> submit(UnitId id, Bytes pdu);
  /// Runs until the reply has come.
  Bytes ask(UnitId id, Bytes pdu);

  /// Nothing for an exception.
  std::optional<Value> get(const std::string& name, UnitId id = 1);
  /// A point's first number; -1 for an exception.
  double number(const std::string& name, UnitId id = 1);
  /// Writes as many elements as the value has.
  Exception set(const std::string& name, const Value& value, UnitId id = 1);
  /// Writes a command's arguments, named without its prefix, and then a new trigger.
  Exception fire(const std::string& command, const std::vector<Assignment>& arguments = {},
                 UnitId id = 1);

  /// Acknowledges every event in the queue, and gives what `read` has made of each.
  template <typename Read>
  auto drain(const std::string& event, Read read, UnitId id = 1) {
    std::vector<decltype(read())> taken;
    while (const auto sequence = static_cast<int>(number(event + ".sequence", id))) {
      taken.push_back(read());
      set(event + ".ack", sequence, id);
    }
    return taken;
  }

  /// An action of the simulator, or power_off, power_on or power_cycle. Throws if it is refused.
  void operate(const Action& action, UnitId id = 1);
  [[nodiscard]] Snapshot state(UnitId id = 1);

  [[nodiscard]] Port& port() { return *ports_.front(); }
  [[nodiscard]] Router& router() { return *router_; }
  [[nodiscard]] Unit& unit(UnitId id = 1);
  [[nodiscard]] SharedPoints& points(UnitId id = 1) { return unit(id).with_points()->points(); }

  VirtualLine line;

 private:
  const Point& point_named(const std::string& name, UnitId id);
  VirtualLine::Member& member(UnitId id);

  Config config_;
  LineHost host_{line};
  StateStore store_{host_, {}, false};
  std::optional<Router> router_;
  std::vector<std::unique_ptr<Port>> ports_;
  int trigger_ = 0;
};

/// For many plants alike. Throws the problems, if any.
Config config_of(const std::vector<std::string>& devices, const Plant::Options& options = {});

/// What `regbridge check` says of these devices; empty if they are valid.
std::string problems_of(const std::vector<std::string>& devices,
                        const Plant::Options& options = {});

}  // namespace regbridge::test
