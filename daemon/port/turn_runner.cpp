#include "port/turn_runner.hpp"

#include <spdlog/spdlog.h>

#include "port/faults.hpp"

namespace regbridge {
namespace {

constexpr int max_ignored_sends = 4;

}  // namespace

Status TurnRunner::run(Turn& turn) {
  switch (turn.kind) {
    case Turn::Kind::attempt:
      return unit_.image() != nullptr ? start() : probe();
    case Turn::Kind::outputs:
      return send_outputs();
    case Turn::Kind::queued_command:
      return run_queued_command();
    case Turn::Kind::poll:
      return poll(turn.poll);
    case Turn::Kind::job:
      break;
  }
  auto& job = turn.job.value();
  if (job.kind != Job::Kind::forwarded_read) {
    cache_.clear();
  }
  return job.kind == Job::Kind::write       ? write(job)
         : job.kind == Job::Kind::broadcast ? broadcast(job)
                                            : forward(job);
}

Status TurnRunner::call(const std::function<Status()>& action, bool may_retry) {
  unit_.await_saved();
  const auto began = unit_.now();
  const auto incarnation = unit_.incarnation();
  link_.begin_turn(unit_.policy().timeout);
  Status status;
  try {
    status = action();
  } catch (const std::exception& error) {
    spdlog::error("device {}: its adapter has failed: {}", unit_.label(), error.what());
    status = Error{Fault::garbled, error.what()};
  }
  unit_.note_progress();
  if (unit_.incarnation() != incarnation && !status.is(Fault::link_down)) {
    status = Error{Fault::restarted, "the device has restarted"};
  }

  const auto& activity = link_.activity();
  auto& device_stats = unit_.device().stats;
  sent_ = link_.has_sent();
  if (sent_) {
    stats_.exchanges.add(activity.frames_sent);
    device_stats.exchanges.add(activity.frames_sent);
    device_stats.durations.observe(unit_.now() - began);
  }
  if (const auto cause = status ? std::nullopt : cause_of(status.error().fault)) {
    stats_.note_error(*cause, unit_.key(), status.error().detail);
    unit_.count_error(*cause);
  }
  if (status.is(Fault::refused)) {
    spdlog::debug("device {}: {}", unit_.label(), status.error().detail);
  }
  if (unanswered(status)) {
    unit_.failed(status.error(), !may_retry, began);
  } else if (harmless(status) && activity.frames_received > 0) {
    unit_.answered();
  }
  return status;
}

void TurnRunner::retry_or_refuse(Job& job, const Status& status, bool may_retry) {
  if (status.is(Fault::later)) {
    jobs_.put_back(std::move(job));
  } else if ((unanswered(status) && may_retry) ||
             (status.is(Fault::link_down) && (may_retry || (!sent_ && job.attempts == 0)))) {
    ++job.attempts;
    jobs_.put_back(std::move(job));
  } else {
    // 0A promises that nothing was sent.
    const auto exception = exception_for(status.error().fault);
    refuse(job, exception == Exception::no_path && sent_ ? Exception::no_answer : exception);
  }
}

Status TurnRunner::command(const Run& run, Values& results) {
  Call running{run.arguments};
  auto status =
      call([&] { return unit_.blueprint().commands[run.command](session_, running); }, false);
  results = std::move(running.results);
  if (status.is(Fault::later) && sent_) {
    return Error{Fault::timeout, "the command was broken off"};
  }
  return status;
}

CommandResult TurnRunner::result_of(const Status& status) const {
  if (status) {
    return CommandResult::success;
  }
  if (status.is(Fault::refused) || status.is(Fault::invalid)) {
    return status.is(Fault::refused) ? CommandResult::refused : CommandResult::invalid;
  }
  return sent_ ? CommandResult::unconfirmed : CommandResult::not_sent;
}

Status TurnRunner::write(Job& job) {
  auto& image = *unit_.image();
  const auto plan = image.plan(job.operation.write.value());
  if (plan.refusal != Exception::none) {
    refuse(job, plan.refusal);
    return {};
  }

  if (plan.drives_outputs()) {
    const bool may_retry = unit_.policy().retry_writes && job.attempts < unit_.policy().retries;
    const auto outputs = image.preview(plan.outputs);
    auto status = call([&] { return unit_.adapter().apply(session_, outputs); }, may_retry);
    if (!status) {
      // One frame that the device has turned down has changed nothing.
      if (sent_ && (!harmless(status) || status.error().may_have_acted ||
                    link_.activity().frames_sent > 1)) {
        image.doubt_outputs(plan);
      }
      retry_or_refuse(job, status, may_retry);
      return status;
    }
  }
  image.commit_outputs(plan, unit_.now());

  if (plan.command.run) {
    image.announce(plan);
  }
  Values results;
  auto status = plan.command.run ? command(*plan.command.run, results) : Status{};
  // Once on the wire, the trigger is used up whatever the outcome. Before, the write leaves no
  // trace.
  if (status || sent_) {
    image.commit_rest(plan, result_of(status), results);
  } else {
    image.announce({});
  }
  if (status) {
    Bytes reply;
    append_reply(reply, job.request.pdu, job.operation, image, unit_.now());
    complete(job, std::move(reply));
  } else {
    retry_or_refuse(job, status, false);
  }
  return status;
}

Status TurnRunner::forward(Job& job) {
  const auto& forwarding = unit_.blueprint().forwarding.value();
  const bool shareable = job.kind == Job::Kind::forwarded_read && forwarding.share_reads;
  const bool is_probe = unit_.phase() == Unit::Phase::offline;
  // A second try at a register that clears on reading would hide what the first one took.
  const bool may_retry = !is_probe && (shareable || unit_.policy().retry_writes) &&
                         job.attempts < unit_.policy().retries;
  const auto began = unit_.now();

  const bool second_opinion = !is_probe && unit_.probes.has_answered_other_than(job.request.pdu);
  Result<Bytes> reply = Bytes{};
  auto status = call(
      [&] {
        reply = unit_.adapter().forward(session_, job.request.pdu);
        return Status(reply);
      },
      may_retry || second_opinion);
  if (shareable && sent_) {
    status ? unit_.probes.note_answered(job.request.pdu)
           : unit_.probes.note_wanted(job.request.pdu);
  }
  if (!status) {
    unit_.suspect =
        unit_.suspect || (unanswered(status) && second_opinion && !may_retry && unit_.exhausted());
    retry_or_refuse(job, status, may_retry);
    return status;
  }
  if (is_probe) {
    unit_.came_up();
  }
  if (!shareable) {
    complete(job, std::move(*reply));
    return {};
  }

  if (forwarding.cache > 0s && exception_in(*reply) == Exception::none) {
    cache_.store(unit_.id(), job.request.pdu, *reply, began + forwarding.cache, unit_.now());
  }
  // No write can have come between this exchange and any of the waiting reads.
  auto twins = jobs_.take([&](const Job& other) {
    return other.unit == job.unit && other.kind == job.kind && other.request.pdu == job.request.pdu;
  });
  unit_.device().stats.shared_reads.add(twins.size());
  complete(job, *reply);
  for (auto& twin : twins) {
    complete(twin, *reply);
  }
  return {};
}

Status TurnRunner::broadcast(Job& job) {
  link_.begin_turn(unit_.policy().timeout);
  auto reply = unit_.adapter().broadcast(session_, job.request.pdu);
  sent_ = link_.has_sent();
  stats_.exchanges.add(link_.activity().frames_sent);
  if (reply) {
    complete(job, *reply);
  } else {
    retry_or_refuse(job, reply, false);
  }
  return reply;
}

Status TurnRunner::probe() {
  const bool suspect = unit_.suspect;
  const auto request = unit_.probes.next(suspect);
  if (request.empty()) {
    return {};
  }
  unit_.begin_attempt();
  auto status = call([&] { return Status(unit_.adapter().forward(session_, request)); }, false);
  if (status) {
    unit_.probes.note_answered(request);
    unit_.came_up();
  } else if (status.is(Fault::later)) {
    unit_.suspect = suspect;
    unit_.probes.note_wanted(request);
  }
  return status;
}

Status TurnRunner::start() {
  const auto began = unit_.now();
  for (auto& state : unit_.polls()) {
    state = {.due = began};
  }
  auto status = call([this] { return unit_.adapter().start(session_); }, true);
  // A device that has not answered yet is asked something harmless before it is written to.
  if (status && !unit_.has_answered() && !unit_.polls().empty()) {
    status = poll(unit_.first_poll % unit_.polls().size());
    unit_.first_poll += unanswered(status) ? 1U : 0U;
    status = harmless(status) ? Status{} : status;
  }
  if (status && unit_.image()->outputs_due()) {
    status = send_outputs();
    status = harmless(status) ? Status{} : status;
  }

  if (status) {
    unit_.came_up();
  } else if (unanswered(status)) {
    unit_.start_failed(status.error(), began);
  } else if (harmless(status)) {
    unit_.go_offline(status.error().detail, began);
  }
  return status;
}

Status TurnRunner::send_outputs() {
  using Delivery = OutputBook::Delivery;
  auto& image = *unit_.image();
  cache_.clear();
  const auto outputs = image.take_due_outputs();
  const bool starting = unit_.phase() != Unit::Phase::running;
  auto status = call([&] { return unit_.adapter().apply(session_, outputs); }, starting);
  if (status.is(Fault::refused) || status.is(Fault::invalid)) {
    const auto singly = send_singly(outputs);
    status = singly ? status : singly;
  }
  if (unanswered(status)) {
    const Time answered = unit_.status().last_answer;
    unit_.ignored_sends += answered != never && answered > unit_.last_failed_send ? 1 : 0;
    unit_.last_failed_send = unit_.now();
  }
  if (unit_.ignored_sends >= max_ignored_sends) {
    status = Error{Fault::refused, "it answers other requests, but not this"};
  }
  const bool rejected = status.is(Fault::refused) || status.is(Fault::invalid);
  unit_.ignored_sends = status || rejected ? 0 : unit_.ignored_sends;
  image.settle_outputs(status     ? Delivery::confirmed
                       : rejected ? Delivery::refused
                                  : Delivery::failed);
  if (rejected) {
    spdlog::warn("device {} does not take its outputs: {}", unit_.label(), status.error().detail);
  }
  if (status.is(Fault::busy)) {
    unit_.rest(100ms);
  }
  return status;
}

/// One value that the device refuses must not keep the others from it.
Status TurnRunner::send_singly(Outputs outputs) {
  std::vector<std::pair<std::size_t, std::size_t>> elements;
  for (std::size_t output = 0; output < outputs.states.size(); ++output) {
    auto& due = outputs.states[output].due;
    for (std::size_t index = 0; index < due.size(); ++index) {
      if (due[index]) {
        elements.emplace_back(output, index);
      }
      due[index] = false;
    }
  }
  for (const auto& [output, index] : elements) {
    outputs.states[output].due[index] = true;
    auto status = elements.size() > 1
                      ? call([&] { return unit_.adapter().apply(session_, outputs); }, true)
                      : Status{};
    outputs.states[output].due[index] = false;
    if (!status && !status.is(Fault::refused) && !status.is(Fault::invalid)) {
      return status;
    }
  }
  return {};
}

Status TurnRunner::run_queued_command() {
  auto& image = *unit_.image();
  cache_.clear();
  Values results;
  auto status = command(image.next_run().value().run, results);
  if (!status.is(Fault::later)) {
    image.finish_next_run(result_of(status), results);
  }
  return status;
}

Status TurnRunner::poll(std::size_t index) {
  const auto& spec = unit_.blueprint().polls[index];
  auto& state = unit_.polls()[index];
  const bool may_retry =
      unit_.phase() != Unit::Phase::running || state.attempts < unit_.policy().retries;
  // Set first, because the adapter may hasten this very poll.
  const auto was_due = state.due;
  const auto now = unit_.now();
  state.due = now - was_due < spec.interval ? was_due + spec.interval : now + spec.interval;

  // One request that the device ignores does not put it offline while it answers another.
  const bool second_opinion = unit_.answered_poll.value_or(index) != index;
  auto status = call([&] { return spec.run(session_); }, may_retry || second_opinion);
  if (status && link_.activity().frames_received > 0) {
    unit_.answered_poll = index;
  } else if (unanswered(status) && !may_retry && second_opinion && unit_.answered_poll) {
    unit_.polls()[*unit_.answered_poll].due = Time{};
  }
  if (status.is(Fault::later) || (unanswered(status) && may_retry)) {
    state.attempts += unanswered(status) ? 1 : 0;
    state.due = was_due;
  } else {
    state.attempts = 0;
    state.tried = true;
    if (!unanswered(status)) {
      unit_.update_online();
    }
  }
  return status;
}

}  // namespace regbridge
