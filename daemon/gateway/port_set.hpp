// All ports of a configuration, and how they go over to the next one. For the server's thread.
#pragma once

#include "port/port.hpp"
#include "simulation/simulation.hpp"

namespace regbridge {

class PortSet {
 public:
  PortSet(Keeper& keeper, Simulation* simulation) : keeper_(keeper), simulation_(simulation) {}
  ~PortSet();

  [[nodiscard]] const std::vector<std::unique_ptr<Port>>& ports() const { return ports_; }

  /// Asks the workers whose ports or devices change to end their turns. True once they all have.
  bool prepare_for(const Config& config);
  /// After that. A port whose settings are the same stays open, a device whose options are the same
  /// is not touched, and one that has changed inherits what still fits.
  void switch_to(const Config& config);

 private:
  Keeper& keeper_;
  Simulation* simulation_;
  std::vector<std::unique_ptr<Port>> ports_;

  /// Workers that have halted wait only so long for a slow one, and then go on until that has
  /// halted too. The patience doubles, so that they meet in the end.
  struct Gathering {
    Duration patience = 100ms;
    std::optional<Time> until;
    bool resumed = false;
  } gathering_;
};

}  // namespace regbridge
