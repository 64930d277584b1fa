#pragma once

#include <atomic>
#include <functional>
#include <memory>

#include "registers/functions.hpp"

namespace regbridge {

class Unit;

/// A master's request, as the server hands it over.
struct Request {
  UnitId unit = 0;
  Bytes pdu;
  Time arrived;
  /// Becomes true when the master has left.
  std::shared_ptr<const std::atomic<bool>> abandoned;
  /// Called exactly once, on any thread. An empty PDU means that the master gets no reply.
  std::function<void(Bytes)> answer;
};

/// A request that waits for its port.
struct Job {
  enum class Kind {
    write,            ///< to the image, admitted by it
    forwarded_write,  ///< anything not known to be a pure read
    forwarded_read,
    broadcast,
  };

  Kind kind = Kind::write;
  Unit* unit = nullptr;
  Request request;
  /// For Kind::write.
  Operation operation;
  /// Not the request's arrival, or a master that sends far ahead would go before all others.
  Time queued;
  int attempts = 0;
};

}  // namespace regbridge
