// An adapter: plain blocking code that speaks one device's protocol, on its port's thread.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "api/device.hpp"
#include "api/link.hpp"
#include "api/placement.hpp"
#include "api/simulator.hpp"

namespace regbridge {

class Setup;

struct Session {
  Link& link;
  Device& device;
};

/// One instance serves one unit. Points, polls and commands are declared in the constructor,
/// through Setup.
class Adapter {
 public:
  virtual ~Adapter() = default;

  /// The port has just been opened.
  virtual void opened(Device& /*device*/) {}
  /// In place of that, where a reload has put the adapter on a port that stays open.
  virtual void joined(Device& device) { opened(device); }

  /// Called after the port opens, after the device restarts, and with back-off while it is offline.
  /// When it succeeds, the outputs are restored and every poll runs once.
  virtual Status start(Session& /*session*/) { return {}; }

  /// Sends the outputs that are due. Success means that the device has all of them.
  virtual Status apply(Session& /*session*/, const Outputs& /*outputs*/) { return {}; }

  /// The framer for frames that arrive unasked, at any time. `more` on a silent line counts as
  /// `skip`.
  [[nodiscard]] virtual Cut cut_unasked(ByteView bytes, bool /*silent*/) const {
    return Cut::skip(bytes.size());
  }

  /// Takes a frame that `cut_unasked` found, possibly in the middle of an exchange; so there is no
  /// link here. To answer the frame, hasten a poll. Success counts as a sign of life.
  virtual Status take_unasked(Device& /*device*/, ByteView /*frame*/) { return {}; }

  /// In place of that, for a frame in which a character had a parity or framing error.
  virtual void missed_unasked(Device& /*device*/) {}

  /// A frame in words, for the traffic monitor. Without any, it is shown as text if it is text.
  [[nodiscard]] virtual std::string explain(ByteView /*frame*/, bool /*sent*/) const { return {}; }

  /// What has to outlast the gateway under `retain`, beside the points. It is asked for with each
  /// event that is raised, and after each call into the adapter.
  [[nodiscard]] virtual Values progress() const { return {}; }
  /// Takes that back, before the port opens. It may be from an older version or other options.
  virtual void resume(const Values& /*progress*/) {}

  /// Passes a master's request on and returns the answer, both as Modbus PDUs. Called only after
  /// Setup::forward_requests.
  virtual Result<Bytes> forward(Session& /*session*/, ByteView /*request*/) {
    return Error{Fault::invalid, "this adapter forwards nothing"};
  }

  /// Sends a master's request to every device on the port, and returns the answer that one of them
  /// would give. Called only where Forwarding::broadcast says so.
  virtual Result<Bytes> broadcast(Session& /*session*/, ByteView /*request*/) {
    return Error{Fault::invalid, "this adapter broadcasts nothing"};
  }
};

/// What the registry knows of an adapter.
struct AdapterType {
  std::string name;
  /// Its own options, beside those that every device has.
  std::vector<Option> options;
  /// Other defaults for options that every device or port has, such as {"timeout", "300ms"} or
  /// {"baud", "19200"}.
  std::vector<std::pair<std::string, std::string>> defaults;
  /// Whether `units: 10-20` may stand for `unit`, with an instance for each.
  bool takes_units = false;
  std::unique_ptr<Adapter> (*create)(Setup& setup) = nullptr;
  /// Without one, the device stays silent under `--simulate`.
  std::unique_ptr<Simulator> (*simulate)(const Placement& placement) = nullptr;
};

}  // namespace regbridge
