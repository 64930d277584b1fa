// The time after a storm. All that is owed has to arrive, and everything has to work again without
// anybody's help: guarantees 2, 5 and 7.
#pragma once

#include "sim/crew.hpp"

namespace regbridge::sim {

class Calm {
 public:
  Calm(Plant& plant, std::deque<Crew>& crews) : plant_(plant), world_(plant.world), crews_(crews) {}

  void check();

 private:
  /// Says what is still wrong with a device, or nothing.
  using Complaint = std::function<std::string(Crew&)>;
  /// Fails if a complaint remains when the time is up.
  void await(Guarantee guarantee, const Complaint& complaint);

  std::string outputs_missing(Crew& crew);
  std::string not_recovered(Crew& crew);
  void check_undelivered_shows(Crew& crew);
  void check_events(Crew& crew);

  Plant& plant_;
  World& world_;
  std::deque<Crew>& crews_;
  /// By device: its `lost` register at the last calm, and its fresh starts by then.
  std::map<const FieldDevice*, std::pair<std::size_t, int>> lost_before_;
};

}  // namespace regbridge::sim
