// A simulator behind every port of a configuration, all on one thread. Thread-safe.
#pragma once

#include <mutex>
#include <thread>

#include "simulation/simulated_line.hpp"

namespace regbridge {

class Simulation {
 public:
  Simulation();
  ~Simulation();

  /// Applies a configuration. A simulator keeps its state if its port, its adapter and the
  /// adapter's own options are unchanged.
  void configure(const Config& config);
  /// The path that the gateway opens in place of the port's own.
  Result<std::string> connect(const std::string& port);

  /// Name, adapter, port and unit of each simulated device.
  Snapshot list();
  std::optional<Snapshot> snapshot(std::string_view device);
  Status operate(std::string_view device, const Action& action);

 private:
  std::pair<SimulatedLine*, SimulatedLine::Member*> find(std::string_view device);
  void run();
  void wake();

  std::mutex mutex_;
  std::vector<std::unique_ptr<SimulatedLine>> lines_;
  bool stopping_ = false;
  Descriptor waker_;
  std::thread thread_;
};

}  // namespace regbridge
