#pragma once

#include "support/plant.hpp"

namespace regbridge::test {

/// A described device that the test plays.
class Played : public Plant {
 public:
  explicit Played(const std::string& protocol)
      : Plant({"adapter: custom, unit: 1, protocol: " + protocol}, {.simulate = false}) {
    line.script = [this](const Bytes& frame) {
      line.transmit(to_bytes(replies[to_text(frame)]));
      return true;
    };
    run(600ms);
  }

  void say(const std::string& bytes) {
    line.transmit(to_bytes(bytes));
    run(400ms);
  }

  std::map<std::string, std::string> replies;
};

}  // namespace regbridge::test
