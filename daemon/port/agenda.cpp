#include "port/agenda.hpp"

namespace regbridge {
namespace {

/// A rank that has been passed over this often goes first.
constexpr int patience = 4;

Time deadline_of(const Job& job) { return job.request.arrived + job.unit->policy().deadline; }

/// Why the job will never be sent, if so.
Exception obstacle(const Job& job, Time now) {
  const auto exception = job.unit->unreachable(now);
  // A broadcast needs the port, but no particular unit.
  if (exception == Exception::no_path ||
      (exception != Exception::none && job.kind != Job::Kind::broadcast)) {
    return exception;
  }
  return job.request.abandoned() || now >= deadline_of(job) ? Exception::no_answer
                                                            : Exception::none;
}

}  // namespace

void Agenda::enforce_limits(Time now) {
  for (auto& job :
       jobs_.take([now](const Job& each) { return obstacle(each, now) != Exception::none; })) {
    refuse(job, obstacle(job, now));
  }
  for (const auto& unit : units_) {
    auto* image = unit->image();
    next_due_ = image != nullptr ? std::min(next_due_, unit->watch(now)) : next_due_;
    while (image != nullptr) {
      const auto queued = image->next_run();
      if (!queued || (now < queued->accepted + unit->policy().deadline &&
                      unit->unreachable(now) == Exception::none)) {
        break;
      }
      image->finish_next_run(CommandResult::not_sent, {});
    }
  }
}

void Agenda::consider(Rank rank, Time ready, const Candidate& candidate) {
  if (ready > now_) {
    next_due_ = std::min(next_due_, ready);
  } else if (!best_[rank] || candidate.since < best_[rank]->since) {
    best_[rank] = candidate;
  }
}

void Agenda::consider_job(const Job& job) {
  next_due_ = std::min(next_due_, deadline_of(job));
  if (job.kind == Job::Kind::write && job.unit->phase() != Unit::Phase::running) {
    return;
  }
  consider(job.kind == Job::Kind::forwarded_read ? reads : writes,
           job.kind == Job::Kind::broadcast ? now_ : job.unit->rests_until(),
           {.since = job.queued, .kind = Turn::Kind::job, .unit = job.unit, .job = &job});
}

void Agenda::consider_unit(Unit& unit) {
  auto* image = unit.image();
  if (const auto queued = image != nullptr ? image->next_run() : std::nullopt) {
    next_due_ = std::min(next_due_, queued->accepted + unit.policy().deadline);
  }
  if (unit.phase() != Unit::Phase::running) {
    const auto due = unit.next_attempt();
    const Candidate attempt{due, Turn::Kind::attempt, &unit};
    if (unit.phase() != Unit::Phase::offline || due > now_ || now_ >= probes_yield_until_) {
      consider(unit.phase() == Unit::Phase::offline ? polls : writes, due, attempt);
    } else if (!yielding_probe_ || due < yielding_probe_->since) {
      yielding_probe_ = attempt;
    }
    return;
  }
  if (image == nullptr) {
    if (unit.suspect) {
      consider(writes, unit.rests_until(), {Time{}, Turn::Kind::attempt, &unit});
    }
    return;
  }
  if (now_ >= unit.next_refresh) {
    image->refresh_outputs();
    unit.next_refresh = now_ + unit.policy().refresh;
  }
  next_due_ = std::min(next_due_, unit.next_refresh);
  // In this order: a write that comes in between must not show its command without its outputs.
  const bool has_command = image->next_run().has_value();
  if (image->outputs_due()) {
    consider(writes, unit.rests_until(), {unit.last_served, Turn::Kind::outputs, &unit});
  } else if (has_command) {
    consider(writes, unit.rests_until(), {unit.last_served, Turn::Kind::queued_command, &unit});
  }
  for (std::size_t index = 0; index < unit.polls().size(); ++index) {
    const auto due = unit.polls()[index].due;
    consider(polls, std::max(due, unit.rests_until()), {due, Turn::Kind::poll, &unit, index});
  }
}

std::optional<Turn> Agenda::next(Time now) {
  next_due_ = never;
  enforce_limits(now);
  now_ = now;
  best_ = {};
  yielding_probe_.reset();
  // Only this thread removes jobs, so those seen here stay where they are.
  jobs_.for_each([this](const Job& job) { consider_job(job); });
  for (const auto& unit : units_) {
    consider_unit(*unit);
  }
  if (yielding_probe_ && !best_[writes] && !best_[reads] && !best_[polls]) {
    // A master that has just been answered needs a moment to ask again.
    consider(polls, std::min(probes_yield_until_, last_useful_ + 50ms), *yielding_probe_);
  }

  std::optional<std::size_t> chosen;
  for (std::size_t rank = 0; rank < rank_count; ++rank) {
    passed_over_[rank] = best_[rank] ? passed_over_[rank] + 1 : 0;
    if (best_[rank] && (!chosen || passed_over_[rank] > patience)) {
      chosen = rank;
    }
  }
  if (!chosen) {
    return std::nullopt;
  }
  passed_over_[*chosen] = 0;
  const auto& candidate = *best_[*chosen];
  Turn turn{candidate.kind, candidate.unit, candidate.poll};
  if (candidate.job != nullptr) {
    turn.job =
        std::move(jobs_.take([&](const Job& job) { return &job == candidate.job; }, 1).front());
  }
  return turn;
}

void Agenda::turn_ended(bool vain_probe, Time began, Time ended) {
  if (vain_probe) {
    // So that dead devices, however many, take at most a quarter of a busy port.
    probes_yield_until_ = ended + 3 * (ended - began);
  } else {
    last_useful_ = ended;
  }
}

}  // namespace regbridge
