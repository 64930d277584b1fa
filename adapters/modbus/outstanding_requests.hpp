// The requests that a slave may still answer. RTU and ASCII replies do not say which request they
// answer, so after a time-out a late one could pass for the answer to the next request.
#pragma once

#include <deque>

#include "modbus/framing.hpp"

namespace regbridge::modbus {

class OutstandingRequests {
 public:
  /// The earliest time at which `request` may go to the slave.
  [[nodiscard]] Time clear_at(const Message& request) const;
  /// The same for a write that cannot wait. A late confirmation names its own address, and a late
  /// exception only makes the write look refused. So it waits only for writes with the same
  /// confirmation.
  [[nodiscard]] Time clear_in_haste_at(const Message& write) const;
  [[nodiscard]] bool any(Time now) const;

  /// Nothing at all is sent before `quiet_until`, and the reply may come until `expected_until`. If
  /// `repeatable`, that reply would do for a repeat of the request too.
  void unanswered(const Message& request, bool repeatable, Time quiet_until, Time expected_until);
  void answered(const Message& request, Time sent, Time expected_until);
  /// Something has been written, so no late reply will do for a new request.
  void note_write();

  /// Finds a late reply.
  [[nodiscard]] Cut cut(ByteView bytes, bool silent) const;
  /// A late reply has come. True if that was the last one expected.
  bool take_late_reply(ByteView frame);

 private:
  struct Outstanding {
    Message request;
    bool repeatable;
    Time expected_until;
  };

  std::deque<Outstanding> requests_;
  Time quiet_until_;
};

}  // namespace regbridge::modbus
