// All ports of a configuration with their workers, and how they go over to the next one. For the
// server's thread.
#pragma once

#include "core/reload_barrier.hpp"

namespace regbridge {

using TransportMaker = std::function<std::unique_ptr<Transport>(const PortConfig&)>;

class PortSet {
 public:
  PortSet(Host& host, StateStore& store, TransportMaker make_transport)
      : host_(host), store_(store), make_transport_(std::move(make_transport)) {}
  /// Stops all workers at once, and waits for them.
  ~PortSet();

  [[nodiscard]] const std::vector<std::unique_ptr<Port>>& ports() const { return ports_; }
  /// The ports whose workers should have made progress since `time`, and have not.
  [[nodiscard]] std::vector<std::string> stalled_since(Time time) const;

  /// Pauses the workers whose ports or devices change, and has them shut down what the
  /// configuration drops. To be called every few milliseconds, until it returns true.
  bool prepare_for(const std::shared_ptr<const Config>& config);
  /// After that. A port whose settings are the same stays open. A device whose options are the same
  /// is not touched, and one that has changed takes over what still fits.
  void switch_to(const Config& config);

 private:
  /// What the adapters of a closed port knew, such as a late reply that may still come.
  struct ClosedPort {
    PortConfig config;
    PortState adapter_state;
  };

  static PortState take_adapter_state(std::vector<ClosedPort>& closed, const PortConfig& successor);

  Host& host_;
  StateStore& store_;
  const TransportMaker make_transport_;
  std::vector<std::unique_ptr<Port>> ports_;
  /// By the port's name.
  std::map<std::string, Worker> workers_;

  /// A reload gathers the workers first, and then waits while they retire units.
  enum class Reload { gathering, retiring };
  Reload reload_ = Reload::gathering;
  ReloadBarrier barrier_;
};

}  // namespace regbridge
