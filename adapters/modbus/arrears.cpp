#include "modbus/arrears.hpp"

#include <algorithm>

#include "modbus/shape.hpp"

namespace regbridge::modbus {
namespace {

constexpr std::size_t max_debts = 16;

}  // namespace

Time Arrears::clear_at(const Message& request) const {
  const bool mistakable = std::ranges::any_of(debts_, [&](const Debt& debt) {
    if (debt.request.pdu == request.pdu && is_pure_read(request.pdu)) {
      return false;  // either reply is the right one
    }
    // An exception tells no more than its function.
    return debt.reply ? fits(request.pdu, *debt.reply) : debt.request.pdu[0] == request.pdu[0];
  });
  return mistakable ? std::max(quiet_until_, expected_until_) : quiet_until_;
}

void Arrears::unanswered(const Message& request, Time quiet_until, Time expected_until) {
  if (debts_.size() == max_debts) {
    debts_.pop_front();
  }
  debts_.push_back({request});
  quiet_until_ = quiet_until;
  expected_until_ = expected_until;
}

void Arrears::answered(const Message& request, const Bytes& reply, Time now, Time expected_until) {
  // A slave answers in order, so requests before this one will get no reply any more. But if it
  // repeated one of them, the reply may have been that one's, and its own may follow.
  std::erase_if(debts_, [&](const Debt& debt) {
    return debt.request.pdu != request.pdu || (debt.reply && now >= expected_until_);
  });
  for (auto& debt : debts_) {
    debt.reply = reply;
  }
  expected_until_ = expected_until;
}

Cut Arrears::cut(ByteView bytes, bool silent) const {
  auto verdict = Cut::skip(bytes.size());
  for (const auto& debt : debts_) {
    const auto cut = cut_reply(debt.request, bytes, silent);
    if (cut.kind == Cut::Kind::frame) {
      return cut;
    }
    if (cut.size < verdict.size) {
      verdict = cut.kind == Cut::Kind::more ? cut : Cut::skip(cut.size);
    }
  }
  return verdict;
}

bool Arrears::paid(ByteView frame) {
  const auto debt = std::ranges::find_if(debts_, [&](const Debt& each) {
    return cut_reply(each.request, frame, true).kind == Cut::Kind::frame;
  });
  if (debt != debts_.end()) {
    debts_.erase(debts_.begin(), debt + 1);
  }
  if (debts_.empty()) {
    quiet_until_ = {};
  }
  return debts_.empty();
}

}  // namespace regbridge::modbus
