// What an adapter's fault means for the device's health, the master, the write queue and the
// counters.
#pragma once

#include <optional>

#include "api/pdu.hpp"
#include "api/result.hpp"
#include "metrics/port_stats.hpp"
#include "writes/write_request.hpp"

namespace regbridge {

inline bool unanswered(const Status& status) {
  return status.is(Fault::timeout) || status.is(Fault::garbled);
}

/// The outcome does not suggest that the device or its port is gone.
inline bool harmless(const Status& status) {
  return status || status.is(Fault::refused) || status.is(Fault::invalid) || status.is(Fault::busy);
}

inline Exception exception_for(Fault fault, bool sent) {
  switch (fault) {
    case Fault::refused:
      return Exception::device_failure;
    case Fault::invalid:
      return Exception::illegal_value;
    case Fault::busy:
      return Exception::busy;
    case Fault::link_down:
    case Fault::cancelled:
      return sent ? Exception::no_answer : Exception::no_path;  // 0A promises that nothing was sent
    default:
      return Exception::no_answer;
  }
}

inline Verdict verdict_for(Fault fault, bool sent) {
  switch (fault) {
    case Fault::later:
      return Verdict::postponed;
    case Fault::busy:
      return Verdict::busy;
    case Fault::refused:
    case Fault::invalid:
      return Verdict::refused;
    case Fault::timeout:
    case Fault::garbled:
      return Verdict::unanswered;
    default:
      return sent ? Verdict::unanswered : Verdict::postponed;
  }
}

inline TransferResult transfer_result_of(const Status& status, std::size_t frames_sent) {
  const bool sent = frames_sent > 0;
  if (status) {
    return {.sent = sent};
  }
  const auto& error = status.error();
  // A single frame that the device has turned down has changed nothing.
  const bool may_have_acted =
      sent && (!harmless(status) || error.may_have_acted || frames_sent > 1);
  return {.verdict = verdict_for(error.fault, sent),
          .doubt = !may_have_acted                 ? Doubt::none
                   : error.fault == Fault::garbled ? Doubt::all
                                                   : Doubt::those_sent,
          .sent = sent,
          .exception = exception_for(error.fault, sent)};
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
