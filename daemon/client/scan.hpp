// `regbridge scan`: finds Modbus RTU slaves and their line settings, with reads only.
#pragma once

#include "config/config.hpp"

namespace regbridge {

struct Scan {
  std::string path;
  std::vector<unsigned> bauds{9600, 19200, 38400, 115200, 57600, 4800};
  std::vector<std::string> formats{"8N1", "8E1", "8O1"};
  std::vector<UnitId> units;
  Duration timeout{};
  /// If true, the scan continues after a slave has answered at one line setting.
  bool all = false;
};

/// Shows progress on standard error, and returns YAML. Throws std::runtime_error if the port cannot
/// be opened or nothing answers.
std::string scan_bus(const Scan& scan);

}  // namespace regbridge
