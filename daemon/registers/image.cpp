#include "registers/image.hpp"

namespace regbridge {
namespace {

constexpr std::size_t max_queued_runs = 64;

std::optional<Duration> age_limit(std::optional<Duration> interval, const ImageRules& rules) {
  if (!interval) {
    return std::nullopt;
  }
  return rules.stale_after.value_or(age_limit_for(*interval));
}

}  // namespace

Image::Image(Declarations declarations, const ImageRules& rules, UnitStatus& status)
    : declarations_(std::move(declarations)),
      rules_(rules),
      map_(map_points(declarations_, rules.status_address)),
      status_(status),
      memory_(map_.points, rules.encoding),
      outputs_(declarations_.outputs, map_, memory_, rules.queued_writes),
      commands_(declarations_.commands, map_, memory_, rules.trigger_on_every_write) {
  for (std::size_t index = 0; index < map_.readings.size(); ++index) {
    memory_.make_perishable(map_.readings[index],
                            age_limit(declarations_.readings[index].interval, rules));
  }
  for (std::size_t index = 0; index < map_.outputs.size(); ++index) {
    const auto& spec = declarations_.outputs[index];
    if (spec.is_published()) {
      memory_.make_perishable(map_.outputs[index], age_limit(spec.interval, rules));
    }
  }
  for (const auto& points : map_.events) {
    events_.emplace_back(points, memory_, rules.event_capacity, rules.last_sequence);
  }
}

bool Image::servable(std::size_t point, Time now) const {
  if (!memory_.perishable(point)) {
    return true;
  }
  const auto freshness = memory_.freshness(point, now);
  return rules_.hold_stale ? freshness != Freshness::never_read
                           : freshness == Freshness::fresh && status_.online;
}

Exception Image::read(const Range& range, Time now, std::span<std::uint16_t> out) {
  const std::lock_guard lock(mutex_);
  return read_locked(range, now, out);
}

void Image::read_together(std::span<Part> parts, Time now) {
  const std::lock_guard lock(mutex_);
  for (auto& part : parts) {
    part.exception = read_locked(part.range, now, part.words);
  }
}

Exception Image::read_locked(const Range& range, Time now, std::span<std::uint16_t> out) {
  if (!memory_.contains(range)) {
    return Exception::illegal_address;
  }
  std::ranges::fill(out, 0);
  auto exception = Exception::none;
  if (rules_.reads_feed_watchdog) {
    fed_ = now;
  }
  memory_.for_each_slice(range, [&](const Slice& slice) {
    const auto& point = memory_.point(slice.point);
    if (point.role == Role::status) {
      out[slice.in_request] = status_.registers(now)[point.owner];
    } else if (servable(slice.point, now)) {
      std::copy_n(&memory_.words(slice.point)[slice.in_point], slice.count, &out[slice.in_request]);
    } else {
      exception = Exception::no_answer;
    }
  });
  return exception;
}

bool Image::has(const Range& range, bool to_write) const {
  std::size_t writable = 0;
  memory_.for_each_slice(range, [&](const Slice& slice) {
    writable += memory_.point(slice.point).writable() ? slice.count : 0;
  });
  return to_write ? writable == range.count : memory_.contains(range);
}

Image::View Image::inspect(Time now, std::size_t most_events) const {
  View view;
  const std::lock_guard lock(mutex_);
  for (std::size_t index = 0; index < map_.points.size(); ++index) {
    const auto& point = map_.points[index];
    const auto renewed = memory_.perishable(index) ? memory_.renewed(index) : std::nullopt;
    view.points.push_back({point.role == Role::status ? Words{status_.registers(now)[point.owner]}
                                                      : memory_.words(index),
                           renewed ? std::optional{now - *renewed} : std::nullopt,
                           servable(index, now)});
  }
  for (const auto& queue : events_) {
    std::ranges::move(queue.oldest(most_events), std::back_inserter(view.events));
  }
  return view;
}

WritePlan Image::plan_locked(const Write& write, CommandEdit earlier) const {
  if (!has(write.range(), true)) {
    return {.refusal = Exception::illegal_address};
  }

  WritePlan plan{.command = std::move(earlier)};
  bool allowed = true;
  memory_.for_each_slice(write.range(), [&](const Slice& slice) {
    const auto& point = memory_.point(slice.point);
    if (point.role == Role::ack) {
      plan.acks.emplace_back(point.owner, masked(memory_.word(slice.point),
                                                 write.words[slice.in_request], write.keep));
    } else if (point.role != Role::output) {
      allowed = allowed && commands_.plan(slice, write, plan.command);
    } else if (auto edit = outputs_.plan(slice, write)) {
      plan.outputs.push_back(std::move(*edit));
    } else {
      allowed = false;
    }
  });
  return allowed ? plan : WritePlan{.refusal = Exception::illegal_value};
}

Exception Image::check(const std::vector<Write>& writes) const {
  const std::lock_guard lock(mutex_);
  WritePlan plan;
  for (auto write = writes.begin(); write != writes.end() && plan.refusal == Exception::none;
       ++write) {
    plan = plan_locked(*write, std::move(plan.command));
  }
  return plan.refusal;
}

Admission Image::admit(const Write& write, Exception unreachable, Time now) {
  const std::lock_guard lock(mutex_);
  const auto plan = plan_locked(write);
  if (plan.refusal != Exception::none) {
    return {.exception = plan.refusal};
  }
  fed_ = now;
  status_.failsafe = false;
  const auto& run = plan.command.run;
  const bool has_work = run || plan.drives_outputs();
  // An output that is answered at once can wait for its device, if outputs are restored at all.
  const bool can_wait = rules_.queued_writes && rules_.restore;
  if (unreachable != Exception::none && (run || (plan.drives_outputs() && !can_wait))) {
    return {.exception = unreachable};
  }

  if (rules_.queued_writes) {
    if (run && runs_.size() >= max_queued_runs) {
      return {.exception = Exception::busy};
    }
    commit_locked(plan, false, now);
    if (run) {
      runs_.push_back({*run, now});
      outputs_.command_queued();
      memory_.on_change();
    }
    return {has_work ? Admission::Next::answer_and_wake : Admission::Next::answer};
  }

  const bool acks_only = plan.outputs.empty() && plan.command.stores.empty();
  if (has_work || (writes_under_way_ > 0 && !acks_only)) {
    ++writes_under_way_;
    return {Admission::Next::queue};
  }
  commit_locked(plan, true, now);
  return {};
}

void Image::commit_locked(const WritePlan& plan, bool confirmed, Time now) {
  for (const auto& edit : plan.outputs) {
    outputs_.commit(edit, confirmed, now);
  }
  commit_rest_locked(plan);
}

void Image::commit_rest_locked(const WritePlan& plan) {
  commands_.commit(plan.command);
  for (const auto& [event, sequence] : plan.acks) {
    events_[event].acknowledge(sequence);
  }
}

WritePlan Image::plan(const Write& write) const {
  const std::lock_guard lock(mutex_);
  return plan_locked(write);
}

Outputs Image::preview(const std::vector<OutputEdit>& edits) const {
  const std::lock_guard lock(mutex_);
  return outputs_.preview(edits);
}

void Image::commit_outputs(const WritePlan& plan, Time now) {
  const std::lock_guard lock(mutex_);
  for (const auto& edit : plan.outputs) {
    outputs_.commit(edit, true, now);
  }
  // The watchdog may have run out while the write waited, and has to guard these values too.
  fed_ = now;
  status_.failsafe = false;
}

void Image::doubt_outputs(const WritePlan& plan) {
  const std::lock_guard lock(mutex_);
  for (const auto& edit : plan.outputs) {
    outputs_.doubt(edit, rules_.restore);
  }
  status_.failsafe = false;  // if it is due, it is applied again
}

void Image::commit_rest(const WritePlan& plan, CommandResult result, const Values& results) {
  const std::lock_guard lock(mutex_);
  announced_ = {};
  commit_rest_locked(plan);
  if (plan.command.run) {
    commands_.finish(*plan.command.run, result, results);
  }
}

void Image::release() {
  const std::lock_guard lock(mutex_);
  --writes_under_way_;
}

bool Image::outputs_due() const {
  const std::lock_guard lock(mutex_);
  return outputs_.any_due();
}

Outputs Image::take_due_outputs() {
  const std::lock_guard lock(mutex_);
  auto outputs = outputs_.take_due();
  outputs.failsafe = status_.failsafe;
  return outputs;
}

void Image::settle_outputs(OutputBook::Delivery delivery) {
  const std::lock_guard lock(mutex_);
  outputs_.settle(delivery);
}

void Image::refresh_outputs() {
  const std::lock_guard lock(mutex_);
  outputs_.refresh();
}

std::optional<QueuedRun> Image::next_run() const {
  const std::lock_guard lock(mutex_);
  return runs_.empty() ? std::nullopt : std::optional{runs_.front()};
}

void Image::finish_next_run(CommandResult result, const Values& results) {
  const std::lock_guard lock(mutex_);
  finish_next_run_locked(result, results);
}

void Image::finish_next_run_locked(CommandResult result, const Values& results) {
  commands_.finish(runs_.front().run, result, results);
  runs_.pop_front();
  outputs_.command_finished();
}

std::size_t Image::drop_runs() {
  const std::lock_guard lock(mutex_);
  return drop_runs_locked();
}

std::size_t Image::drop_runs_locked() {
  const auto count = runs_.size();
  while (!runs_.empty()) {
    finish_next_run_locked(CommandResult::not_sent, {});
  }
  return count;
}

void Image::publish(const Readings& readings, const Observations& observed, Time now) {
  const std::lock_guard lock(mutex_);
  for (const auto& [reading, value] : readings) {
    const auto point = map_.readings.at(index_of(reading));
    memory_.store_value(point, value);
    memory_.renew(point, now);
  }
  for (const auto& [output, value] : observed) {
    outputs_.observe(index_of(output), value, now);
  }
}

void Image::withdraw(Reading reading) {
  const std::lock_guard lock(mutex_);
  memory_.spoil(map_.readings.at(index_of(reading)));
}

void Image::withdraw(Output observed) {
  const std::lock_guard lock(mutex_);
  memory_.spoil(map_.outputs.at(index_of(observed)));
}

bool Image::raise(Event event, const Values& fields, Values progress) {
  const std::lock_guard lock(mutex_);
  progress_ = std::move(progress);
  return events_.at(index_of(event)).raise(fields);
}

bool Image::has_room(Event event) const {
  const std::lock_guard lock(mutex_);
  return events_.at(index_of(event)).has_room();
}

void Image::forget(Output output, OutputBook::Elements elements) {
  const std::lock_guard lock(mutex_);
  outputs_.forget(index_of(output), elements);
}

void Image::resend(Output output) {
  const std::lock_guard lock(mutex_);
  outputs_.resend(index_of(output));
}

void Image::lose_device(bool keep_outputs) {
  const std::lock_guard lock(mutex_);
  status_.online = false;
  memory_.spoil_all();
  if (rules_.restore || keep_outputs) {
    outputs_.resend_all();
  } else {
    outputs_.forget_all();
  }
  if (status_.failsafe) {
    apply_failsafe_locked(Time{});
  }
}

}  // namespace regbridge
