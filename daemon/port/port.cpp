#include "port/port.hpp"

#include <spdlog/spdlog.h>

#include "api/text.hpp"
#include "port/turn_runner.hpp"

namespace regbridge {
namespace {

constexpr Duration reopen_interval = 250ms;
/// A port that closes again sooner than this has not worked.
constexpr Duration proving_time = 1s;
/// So many stretches of noise with no good frame between them.
constexpr int only_garbage = 4;

}  // namespace

void Port::submit(Unit& unit, Request request) {
  if (unit.image() != nullptr) {
    submit_write(unit, std::move(request));
    return;
  }
  const bool read = is_pure_read(request.pdu);
  Job job{read ? Job::Kind::forwarded_read : Job::Kind::forwarded_write, &unit, std::move(request)};
  const auto now = job.request.arrived;
  if (const auto exception = unit.unreachable(now); exception != Exception::none) {
    const bool had_probe = unit.probes.any();
    unit.probes.note_wanted(read && unit.blueprint().forwarding->share_reads ? job.request.pdu
                                                                             : Bytes{});
    if (!had_probe) {
      transport_->interrupt();
    }
    refuse(job, exception);
  } else if (auto cached = cache_.find(unit.id(), job.request.pdu, transport_->now())) {
    unit.device().stats.cached_reads.add();
    complete(job, std::move(*cached));
  } else {
    enqueue(std::move(job));
  }
}

void Port::submit_write(Unit& unit, Request request) {
  auto& image = *unit.image();
  const auto now = transport_->now();
  const auto operation = parse_operation(request.pdu);
  // Function 23 must not write and then fail over its read.
  Words unused(operation.read ? operation.read->count : 0);
  Admission admission;
  if (operation.read) {
    admission.exception = image.has(operation.write.value().range(), true)
                              ? image.read(*operation.read, now, unused)
                              : Exception::illegal_address;
  }
  if (admission.exception == Exception::none) {
    admission = image.admit(operation.write.value(), unit.unreachable(now), now);
  }
  if (admission.next == Admission::Next::queue) {
    enqueue({Job::Kind::write, &unit, std::move(request), operation});
    return;
  }
  if (admission.next == Admission::Next::answer_and_wake) {
    transport_->interrupt();
  }
  Bytes reply;
  if (admission.exception == Exception::none) {
    append_reply(reply, request.pdu, operation, image, now);
  } else {
    reply = exception_reply(request.pdu[0], admission.exception);
  }
  request.answer(std::move(reply));
}

void Port::submit_broadcast(Unit& sender, Request request) {
  enqueue({Job::Kind::broadcast, &sender, std::move(request)});
}

void Port::enqueue(Job job) {
  job.queued = transport_->now();
  if (jobs_.push(job)) {
    transport_->interrupt();
  } else {
    refuse(job, Exception::busy);
  }
}

void Port::step(Time limit) {
  last_progress_ = transport_->now();
  if (!stats_.open) {
    try_to_open(limit);
    return;
  }
  if (!complaint_.empty() && transport_->now() >= opened_at_ + proving_time) {
    spdlog::info("port {} is open again", config_.name);
    complaint_.clear();
  }
  auto turn = agenda_.next(transport_->now());
  const auto status = turn ? take_turn(*turn) : link_.idle(std::min(limit, agenda_.next_due()));
  if (status.is(Fault::link_down)) {
    transport_->close();
    if (reconnect()) {
      return;
    }
    for (const auto& unit : units_) {
      unit->count_error(Cause::link);
    }
    stats_.errors.add(Cause::link);
    lose_link(status.error().detail);
  }
}

// Some peers close a connection that is idle, or after every reply. Forwarded requests need not
// notice; a device with points may have restarted meanwhile.
bool Port::reconnect() {
  const bool has_worked =
      link_.frames_received() > answers_at_opening_ &&
      (std::ranges::any_of(units_, [](const auto& unit) { return unit->image() == nullptr; }));
  if (!config_.tcp || !(has_worked || transport_->now() >= opened_at_ + proving_time) ||
      !transport_->open()) {
    return false;
  }
  note_opening();
  for (const auto& unit : units_) {
    if (unit->image() != nullptr) {
      unit->port_closed();
      unit->port_opened();
    }
  }
  return true;
}

void Port::note_opening() {
  stats_.open = true;
  stats_.opens.add();
  opened_at_ = transport_->now();
  answers_at_opening_ = link_.frames_received();
  link_.reset();
}

Status Port::take_turn(Turn& turn) {
  auto& unit = *turn.unit;
  const bool was_offline = unit.phase() == Unit::Phase::offline;
  const auto began = transport_->now();
  const auto exchanges = stats_.exchanges.value();
  current_ = &unit;
  incarnation_ = unit.incarnation();
  auto status = TurnRunner(unit, link_, jobs_, cache_, stats_).run(turn);
  current_ = nullptr;

  const auto ended = transport_->now();
  unit.last_served = ended;
  if (stats_.exchanges.value() != exchanges) {
    agenda_.turn_ended(was_offline && unit.phase() == Unit::Phase::offline, began, ended);
    stats_.busy.add(ended - began);
    stats_.utilisation.add(began, ended);
    unit.device().stats.busy.add(ended - began);
    unit.device().stats.utilisation.add(began, ended);
  } else if (!status.is(Fault::link_down)) {
    return link_.idle(ended);  // turns that send nothing must not keep the port from listening
  }
  return status;
}

void Port::try_to_open(Time limit) {
  if (transport_->now() < next_opening_) {
    agenda_.enforce_limits(transport_->now());
    Received nothing;
    static_cast<void>(transport_->read(nothing, std::min(limit, next_opening_), false));
    return;
  }
  if (const auto status = transport_->open(); !status) {
    lose_link(status.error().detail);
    return;
  }
  if (stats_.opens.value() == 0 && complaint_.empty()) {
    spdlog::info("port {} is open: {}", config_.name, config_.location());
  }
  note_opening();
  for (const auto& unit : units_) {
    unit->port_opened();
  }
}

void Port::lose_link(const std::string& cause) {
  stats_.closed_because.set(cause);
  stats_.open = false;
  next_opening_ = transport_->now() + reopen_interval;
  cache_.clear();
  for (const auto& unit : units_) {
    unit->port_closed();
  }
  if (std::exchange(complaint_, cause) != cause) {
    spdlog::warn("port {}: {}", config_.name, cause);
  }
}

Cut Port::offer(ByteView bytes, bool silent, std::size_t sound_size) {
  auto verdict = Cut::skip(bytes.size());
  for (const auto& unit : units_) {
    const auto cut = unit->adapter().cut_unasked(bytes, silent);
    if (cut.kind == Cut::Kind::frame) {
      if (cut.size > sound_size) {
        note_garbled(*unit,
                     {Fault::garbled,
                      "a frame with a parity or framing error: check the wiring and 'format'"});
        unit->adapter().missed_unasked(*unit);
        return Cut::broken(cut.size);
      }
      record(*unit, "unasked", bytes.first(cut.size));
      const auto status = unit->adapter().take_unasked(*unit, bytes.first(cut.size));
      unit->note_progress();
      if (status) {
        note_sense();
        unit->heard();
      } else {
        note_garbled(*unit, status.error());
      }
      return cut;
    }
    if (cut.kind == Cut::Kind::more || cut.size < verdict.size) {
      verdict = cut.kind == Cut::Kind::more ? cut : Cut::skip(cut.size);
    }
  }
  return verdict;
}

void Port::note_garbled(Unit& unit, const Error& error) {
  stats_.note_error(Cause::garbled, unit.key(), error.detail);
  unit.count_error(Cause::garbled);
  unit.complain(error);
}

void Port::witness(ByteView frame, bool sent) {
  if (!sent) {
    note_sense();
  }
  record(*current_, sent ? "sent" : "reply", frame);
}

void Port::record(const Unit& unit, std::string_view kind, ByteView frame) {
  if (stats_.traffic.is_watched()) {
    auto meaning = unit.adapter().explain(frame, kind == "sent");
    if (const std::string text(trim(to_text(frame))); meaning.empty() && escaped(text) == text) {
      meaning = text;
    }
    stats_.traffic.add({kind, to_bytes(frame), std::move(meaning), unit.key()});
  }
}

void Port::note_sense() {
  if (std::exchange(stretches_of_noise_, 0) >= only_garbage) {
    stats_.hint.set("");
  }
}

void Port::noise() {
  if (++stretches_of_noise_ == only_garbage) {
    stats_.hint.set(
        "it receives only garbage: check 'baud' and 'format', and on RS-485 whether A and B are "
        "swapped");
    spdlog::warn("port {}: {}", config_.name, stats_.hint.text());
  }
  stretches_of_noise_ = std::min(stretches_of_noise_, only_garbage + 1);
  stats_.errors.add(Cause::noise);
  if (units_.size() == 1) {
    units_[0]->count_error(Cause::noise);
  }
}

Status Port::interruption() {
  last_progress_ = transport_->now();
  if (last_progress_.load() >= cancel_at_.load()) {
    return Error{Fault::cancelled, "the gateway is stopping"};
  }
  if (current_ != nullptr && current_->incarnation() != incarnation_) {
    return Error{Fault::restarted, "the device has restarted"};
  }
  return {};
}

}  // namespace regbridge
