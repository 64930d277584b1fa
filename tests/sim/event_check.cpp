#include "sim/event_check.hpp"

namespace regbridge::sim {

void EventCheck::caused(Token token, bool may_be_missed) {
  world_.note(plan_.name, "device: event {}", token);
  caused_.push_back({token, world_.now(), may_be_missed});
}

void EventCheck::taken(Token token) {
  world_.note(plan_.name, "master: takes event {}", token);
  ++world_.tally.events_taken;
  taken_.push_back(token);
}

void EventCheck::excuse_since(Time time) {
  for (auto& event : caused_) {
    event.may_be_missed = event.may_be_missed || event.time >= time;
  }
}

// Tokens may repeat, as a terminal has few keys. So all ways of matching them are tried.
bool EventCheck::adds_up(std::size_t lost) const {
  constexpr std::size_t impossible = 1'000'000;
  // For each number of taken events: the fewest missing ones, among the caused ones so far.
  std::vector<std::size_t> missing(taken_.size() + 1, impossible);
  missing[0] = 0;
  for (const auto& event : caused_) {
    for (auto count = missing.size(); count-- > 0;) {
      missing[count] += event.may_be_missed ? 0 : 1;
      if (count > 0 && taken_[count - 1] == event.token) {
        missing[count] = std::min(missing[count], missing[count - 1]);
      }
    }
  }
  return may_repeat_ || missing.back() <= lost;
}

void EventCheck::settle(std::size_t lost) {
  if (!adds_up(lost)) {
    std::vector<std::string> caused;
    caused.reserve(caused_.size());
    for (const auto& event : caused_) {
      caused.push_back(fmt::format("{}{}", event.token, event.may_be_missed ? "?" : ""));
    }
    world_.fail(Guarantee::events_arrive_once, plan_.name,
                fmt::format("events {} were caused, {} were taken, and {} are counted as lost",
                            fmt::join(caused, " "), fmt::join(taken_, " "), lost));
  }
  caused_.clear();
  taken_.clear();
  may_repeat_ = false;
}

}  // namespace regbridge::sim
