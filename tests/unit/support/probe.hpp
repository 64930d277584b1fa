// An adapter with every kind of point, for tests of the daemon's rules. It speaks lines of text:
// "R" is answered by a number, anything else by "ok" or "no"; "!N" is an event and "*" a restart.
#pragma once

#include "support/plant.hpp"

namespace regbridge::test {

/// Registers: 0 `level` (reading), 10 `words` (3 outputs, up to 100), 14 `wide` (u32), 16 `label`
/// (6 characters), 20 `coil_words`, 30 `go.speed` (1 to 9) with its trigger at 31 and `go.echo` at
/// 34, 40 `key.ack` with `key.code` at 43 and `key.count` at 44. Bits: 0 `coils` (20).
const AdapterType& probe_adapter();

/// A plant with one probe as unit 1, and a script that plays the device.
class ProbePlant : public Plant {
 public:
  explicit ProbePlant(const std::string& keys = "", const std::string& port = "serial: /dev/null");

  /// The lines sent since the last call, apart from polls.
  std::vector<std::string> writes();
  void say(const std::string& text) { line.transmit(to_bytes(text + "\n")); }

  int level = 7;
  /// The answer to anything but a poll; empty for none.
  std::string answer = "ok";
  bool answers_polls = true;
};

}  // namespace regbridge::test
