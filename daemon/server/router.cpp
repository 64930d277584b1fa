#include "server/router.hpp"

namespace regbridge {
namespace {

bool is_function(std::uint8_t code) { return code != 0 && code < function::failed; }

bool is_write(ByteView request) {
  return request[0] > function::read_input_registers && parse_operation(request).write.has_value();
}

/// Gathers the replies to the parts of one request, and passes on the first exception among them,
/// or else the first, when it has them all.
class Replies {
 public:
  Replies(std::size_t expected, std::function<void(Bytes)> answer)
      : replies_(expected), missing_(expected), answer_(std::move(answer)) {}

  void add(std::size_t index, Bytes reply) {
    const std::lock_guard lock(mutex_);
    replies_[index] = std::move(reply);
    if (--missing_ == 0) {
      const auto failed = std::ranges::find_if(
          replies_, [](const Bytes& each) { return exception_in(each) != Exception::none; });
      answer_(failed != replies_.end() ? *failed : replies_.front());
    }
  }

 private:
  std::mutex mutex_;
  std::vector<Bytes> replies_;
  std::size_t missing_;
  std::function<void(Bytes)> answer_;
};

}  // namespace

void Router::assign(const std::vector<std::unique_ptr<Port>>& ports, const Config& config) {
  routes_ = {};
  broadcasters_.clear();
  answer_broadcasts_ = false;
  gateway_id_ = config.modbus.gateway_unit;
  gateway_.forget_all();
  for (const auto& port : ports) {
    for (const auto& unit : port->units()) {
      const auto& route = routes_[unit->id()] = {.port = port.get(),
                                                 .unit = unit.get(),
                                                 .retained = unit->policy().retain,
                                                 .name = unit->device().config.name};
      gateway_.watch(unit->id(), &unit->status());
      const auto mode = unit->blueprint().forwarding.value_or(Forwarding{}).broadcast;
      answer_broadcasts_ = answer_broadcasts_ || mode == Broadcast::answered;
      if (mode != Broadcast::no &&
          (broadcasters_.empty() || broadcasters_.back()->port != route.port)) {
        broadcasters_.push_back(&route);
      }
    }
  }
  for (const auto& layout : config.layouts) {
    auto& route = routes_[layout.unit];
    route.name = layout.name;
    route.layout =
        std::make_unique<Layout>(layout, [this](UnitId source) { return readable(source); });
    route.retained = std::ranges::any_of(
        layout.mappings, [this](const Mapping& each) { return routes_[each.unit].retained; });
  }
}

Readable* Router::readable(UnitId unit) {
  const auto& route = routes_[unit];
  if (route.unit != nullptr) {
    return route.unit->image();
  }
  return unit == gateway_id_ ? static_cast<Readable*>(&gateway_) : route.layout.get();
}

bool Router::needs_port(UnitId unit, ByteView request) const {
  if (!is_function(request[0])) {
    return false;
  }
  if (unit == 0) {
    return !broadcasters_.empty() && !is_pure_read(request);
  }
  const auto& route = routes_[unit];
  if (route.unit == nullptr && !route.layout) {
    return false;
  }
  return route.retained || (route.unit != nullptr && route.unit->image() == nullptr) ||
         is_write(request);
}

void Router::answer(UnitId unit, ByteView request, Time now, Bytes& out) {
  const auto& route = routes_[unit];
  auto* target = readable(unit);
  const auto code = request[0];
  if (target == nullptr && route.unit == nullptr && (unit != 0 || broadcasters_.empty())) {
    append(out, exception_reply(code, Exception::no_path));
    return;
  }
  if (target == nullptr || !is_function(code)) {  // a read cannot be broadcast
    append(out, exception_reply(code, Exception::illegal_function));
    return;
  }
  const auto operation = parse_operation(request);
  if (operation.refusal == Exception::none && !operation.write) {
    append_reply(out, request, operation, *target, now);
    return;
  }
  const auto* device = route.unit != nullptr ? &route.unit->device().config : nullptr;
  const auto identity = device != nullptr ? Identity{device->type->name, device->name}
                        : route.layout    ? Identity{"layout", route.layout->name()}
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
  if (route.retained) {
    // No master sees or is promised anything that a crash could take back.
    request.answer = [this, deliver = std::move(request.answer)](Bytes reply) mutable {
      keeper_.when_saved(
          [deliver = std::move(deliver), reply = std::move(reply)] { deliver(reply); });
    };
  }
  if (readable(request.unit) != nullptr && !is_write(request.pdu)) {
    Bytes reply;
    answer(request.unit, request.pdu, route.unit != nullptr ? route.unit->now() : Clock::now(),
           reply);
    request.answer(std::move(reply));
  } else if (route.layout) {
    write_through(*route.layout, std::move(request));
  } else {
    route.port->submit(*route.unit, std::move(request));
  }
}

void Router::write_through(Layout& layout, Request request) {
  const auto code = request.pdu[0];
  const auto operation = parse_operation(request.pdu);
  auto parts = layout.split(operation.write.value());
  if (operation.read && parts.refusal == Exception::none) {
    Words unused(operation.read->count);
    parts.refusal = layout.read(*operation.read, request.arrived, unused);
  }
  std::map<UnitId, std::vector<Write>> by_unit;
  for (const auto& part : parts.writes) {
    by_unit[part.unit].push_back(part.write);
  }
  for (auto each = by_unit.begin(); each != by_unit.end() && parts.refusal == Exception::none;
       ++each) {
    parts.refusal = routes_[each->first].unit->image()->check(each->second);
  }
  if (parts.refusal != Exception::none) {
    request.answer(exception_reply(code, parts.refusal));
    return;
  }
  // The reply to function 23 is made by `finish`.
  const auto success = confirmation_of(request.pdu).value_or(Bytes{code, 0});
  const auto replies = std::make_shared<Replies>(
      parts.writes.size(), [success, answer = std::move(request.answer)](const Bytes& reply) {
        answer(exception_in(reply) == Exception::none
                   ? success
                   : exception_reply(success[0], exception_in(reply)));
      });
  // Once a part has failed, its device's later triggers are abandoned: they would run with old
  // values.
  std::shared_ptr<std::atomic<bool>> failed;
  for (std::size_t index = 0; index < parts.writes.size(); ++index) {
    const auto& part = parts.writes[index];
    const auto& route = routes_[part.unit];
    const bool first = index == 0 || parts.writes[index - 1].unit != part.unit;
    failed = first ? std::make_shared<std::atomic<bool>>() : failed;
    if (part.may_fire && *failed) {
      replies->add(index, exception_reply(code, Exception::device_failure));
      continue;
    }
    auto abandoned = [left = request.abandoned, failed, trigger = part.may_fire] {
      return left() || (trigger && *failed);
    };
    route.port->submit(*route.unit, {part.unit, request_for(part.write), request.arrived,
                                     std::move(abandoned), [replies, index, failed](Bytes reply) {
                                       *failed = *failed || reply.empty() ||
                                                 exception_in(reply) != Exception::none;
                                       replies->add(index, std::move(reply));
                                     }});
  }
}

Bytes Router::finish(UnitId unit, ByteView request, ByteView reply, Time now) {
  if (request[0] != function::read_write_registers || !routes_[unit].layout ||
      exception_in(reply) != Exception::none) {
    return to_bytes(reply);
  }
  Bytes read;
  append_reply(read, request, parse_operation(request), *routes_[unit].layout, now);
  return read;
}

void Router::broadcast(Request request) {
  const auto replies = std::make_shared<Replies>(broadcasters_.size(), std::move(request.answer));
  for (std::size_t index = 0; index < broadcasters_.size(); ++index) {
    request.answer = [replies, index](Bytes reply) { replies->add(index, std::move(reply)); };
    broadcasters_[index]->port->submit_broadcast(*broadcasters_[index]->unit, request);
  }
}

bool Router::must_follow(UnitId unit, bool needs_port, UnitId earlier) const {
  // A master cannot wait for a broadcast, which has no reply, before it reads what that has
  // changed.
  const bool reached =
      earlier == 0 && std::ranges::count(broadcasters_, routes_[unit].port, &Route::port) > 0;
  return unit == earlier || reached || routes_[unit].layout || routes_[earlier].layout ||
         (needs_port && (unit == 0 || earlier == 0 || routes_[unit].port == routes_[earlier].port));
}

}  // namespace regbridge
