// What an adapter's fault means for the device's health, for the master, and for the counters.
#pragma once

#include <optional>

#include "api/pdu.hpp"
#include "api/result.hpp"
#include "metrics/port_stats.hpp"

namespace regbridge {

inline bool unanswered(const Status& status) {
  return status.is(Fault::timeout) || status.is(Fault::garbled);
}

/// The device is there, or at least nothing says otherwise.
inline bool harmless(const Status& status) {
  return status || status.is(Fault::refused) || status.is(Fault::invalid) || status.is(Fault::busy);
}

inline Exception exception_for(Fault fault) {
  switch (fault) {
    case Fault::refused:
      return Exception::device_failure;
    case Fault::invalid:
      return Exception::illegal_value;
    case Fault::busy:
      return Exception::busy;
    case Fault::link_down:
    case Fault::cancelled:
      return Exception::no_path;
    default:
      return Exception::no_answer;
  }
}

inline std::optional<Cause> cause_of(Fault fault) {
  switch (fault) {
    case Fault::timeout:
      return Cause::timeout;
    case Fault::garbled:
      return Cause::garbled;
    case Fault::refused:
      return Cause::refused;
    default:
      return std::nullopt;
  }
}

}  // namespace regbridge
