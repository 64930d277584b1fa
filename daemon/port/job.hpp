#pragma once

#include <functional>

#include "registers/functions.hpp"

namespace regbridge {

class Unit;

/// A master's request, as the server hands it over.
struct Request {
  UnitId unit = 0;
  Bytes pdu;
  Time arrived;
  /// Whether it is no longer to be sent, as when the master has left. Called on any thread.
  std::function<bool()> abandoned = [] { return false; };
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
