#include "server/router.hpp"

namespace regbridge {
namespace {

bool is_function(std::uint8_t code) { return code != 0 && code < function::failed; }

bool is_write(ByteView request) {
  return request[0] > function::read_input_registers && parse_operation(request).write.has_value();
}

/// Gathers the ports' answers to one broadcast, and passes on the worst when it has them all.
class BroadcastAnswers {
 public:
  BroadcastAnswers(std::size_t expected, bool answered, std::function<void(Bytes)> answer)
      : missing_(expected), answered_(answered), answer_(std::move(answer)) {}

  void add(Bytes reply) {
    const std::lock_guard lock(mutex_);
    if (exception_in(worst_) == Exception::none) {
      worst_ = std::move(reply);
    }
    if (--missing_ == 0) {
      answer_(answered_ ? worst_ : Bytes{});
    }
  }

 private:
  std::mutex mutex_;
  std::size_t missing_;
  bool answered_;
  std::function<void(Bytes)> answer_;
  Bytes worst_;
};

}  // namespace

void Router::assign(const std::vector<std::unique_ptr<Port>>& ports, UnitId gateway_unit) {
  routes_ = {};
  broadcasters_.clear();
  answer_broadcasts_ = false;
  gateway_id_ = gateway_unit;
  gateway_.forget_all();
  for (const auto& port : ports) {
    for (const auto& unit : port->units()) {
      const Route route{port.get(), unit.get()};
      routes_[unit->id()] = route;
      gateway_.watch(unit->id(), &unit->status());
      const auto mode = unit->blueprint().forwarding.value_or(Forwarding{}).broadcast;
      answer_broadcasts_ = answer_broadcasts_ || mode == Broadcast::answered;
      if (mode != Broadcast::no &&
          (broadcasters_.empty() || broadcasters_.back().port != route.port)) {
        broadcasters_.push_back(route);
      }
    }
  }
}

bool Router::needs_port(UnitId unit, ByteView request) const {
  if (!is_function(request[0])) {
    return false;
  }
  if (unit == 0) {
    return !broadcasters_.empty() && !is_pure_read(request);
  }
  const auto* target = routes_[unit].unit;
  if (target == nullptr || target->image() == nullptr) {
    return target != nullptr;
  }
  return target->policy().retain || is_write(request);
}

void Router::answer(UnitId unit, ByteView request, Time now, Bytes& out) {
  const auto* target = routes_[unit].unit;
  const auto code = request[0];
  if (target == nullptr && unit != gateway_id_ && (unit != 0 || broadcasters_.empty())) {
    append(out, exception_reply(code, Exception::no_path));
    return;
  }
  if (unit == 0 || !is_function(code)) {  // a read cannot be broadcast
    append(out, exception_reply(code, Exception::illegal_function));
    return;
  }
  const auto operation = parse_operation(request);
  if (operation.refusal == Exception::none && !operation.write) {
    append_reply(out, request, operation,
                 target != nullptr ? static_cast<Readable&>(*target->image()) : gateway_, now);
    return;
  }
  const auto* device = target != nullptr ? &target->device().config : nullptr;
  const auto identity = device != nullptr ? Identity{device->type->name, device->name}
                                          : Identity{"gateway", "gateway"};
  // A valid write comes here only for the gateway's unit, where nothing is writable.
  const auto refusal = operation.write ? Exception::illegal_address : operation.refusal;
  append(out, answer_enquiry(request, identity).value_or(exception_reply(code, refusal)));
}

void Router::submit(Request request) {
  if (request.unit == 0) {
    broadcast(std::move(request));
    return;
  }
  const auto& route = routes_[request.unit];
  if (route.unit->policy().retain) {
    // No master sees or is promised anything that a crash could take back.
    request.answer = [this, deliver = std::move(request.answer)](Bytes reply) mutable {
      keeper_.when_saved(
          [deliver = std::move(deliver), reply = std::move(reply)] { deliver(reply); });
    };
  }
  if (route.unit->image() == nullptr || is_write(request.pdu)) {
    route.port->submit(*route.unit, std::move(request));
    return;
  }
  Bytes reply;
  answer(request.unit, request.pdu, route.unit->now(), reply);
  request.answer(std::move(reply));
}

void Router::broadcast(Request request) {
  const auto answers = std::make_shared<BroadcastAnswers>(broadcasters_.size(), answer_broadcasts_,
                                                          std::move(request.answer));
  request.answer = [answers](Bytes reply) { answers->add(std::move(reply)); };
  for (const auto& route : broadcasters_) {
    route.port->submit_broadcast(*route.unit, request);
  }
}

bool Router::must_follow(UnitId unit, bool needs_port, UnitId earlier) const {
  return unit == earlier ||
         (needs_port && (unit == 0 || earlier == 0 || routes_[unit].port == routes_[earlier].port));
}

}  // namespace regbridge
