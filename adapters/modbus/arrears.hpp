// The replies that a slave still owes. RTU and ASCII replies do not say which request they answer,
// so after a time-out a late one could pass for the answer to the next request.
#pragma once

#include <deque>

#include "modbus/framing.hpp"

namespace regbridge::modbus {

class Arrears {
 public:
  /// The earliest time at which `request` may go to the slave.
  [[nodiscard]] Time clear_at(const Message& request) const;

  /// Nothing at all is sent before `quiet_until`, and the reply may come until `expected_until`.
  void unanswered(const Message& request, Time quiet_until, Time expected_until);
  void answered(const Message& request, const Bytes& reply, Time now, Time expected_until);

  /// Finds a late reply.
  [[nodiscard]] Cut cut(ByteView bytes, bool silent) const;
  /// A late reply has come. True if that was the last one owed.
  bool paid(ByteView frame);

 private:
  struct Debt {
    Message request;
    /// Where a repeat of the request was answered: what the reply that may still come looks like.
    std::optional<Bytes> reply;
  };

  std::deque<Debt> debts_;
  Time quiet_until_;
  Time expected_until_;
};

}  // namespace regbridge::modbus
