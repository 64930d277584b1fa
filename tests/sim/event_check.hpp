// Holds the events that a master has taken against those that were caused: guarantee 5.
#pragma once

#include "sim/scenario.hpp"
#include "sim/world.hpp"

namespace regbridge::sim {

class EventCheck {
 public:
  EventCheck(World& world, const DevicePlan& plan) : world_(world), plan_(plan) {}

  /// `may_be_missed` is for one that the gateway may never get to hear of.
  void caused(Token token, bool may_be_missed);
  void taken(Token token);
  /// The events that were caused since this time may never reach a master.
  void excuse_since(Time time);
  /// The gateway has come back with older state, so events may come twice.
  void allow_repeats() { may_repeat_ = true; }

  /// Whether the events taken are those caused, in order, apart from `lost` of them.
  [[nodiscard]] bool adds_up(std::size_t lost) const;
  /// Fails unless they add up, and begins anew.
  void settle(std::size_t lost);

 private:
  struct Caused {
    Token token;
    Time time;
    bool may_be_missed;
  };

  World& world_;
  const DevicePlan& plan_;
  std::vector<Caused> caused_;
  std::vector<Token> taken_;
  bool may_repeat_ = false;
};

}  // namespace regbridge::sim
