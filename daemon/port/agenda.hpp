// What a port does next: writes, then forwarded reads, then polls, and none of them starves.
#pragma once

#include "port/job_queue.hpp"
#include "port/unit.hpp"

namespace regbridge {

struct Turn {
  enum class Kind {
    job,
    attempt,         ///< start a unit, or probe one that is offline
    outputs,         ///< send the outputs that are due
    queued_command,  ///< under `write_mode: queued`
    poll,
  };

  Kind kind = Kind::job;
  Unit* unit = nullptr;
  std::size_t poll = 0;
  std::optional<Job> job;
};

class Agenda {
 public:
  Agenda(const std::vector<std::unique_ptr<Unit>>& units, JobQueue& jobs)
      : units_(units), jobs_(jobs) {}

  /// Refuses the jobs that must not be sent any more, and picks a turn. If there is none, there
  /// will be none before `next_due` unless something arrives.
  std::optional<Turn> next(Time now);
  [[nodiscard]] Time next_due() const { return next_due_; }
  /// Deadlines and watchdogs, which also run while the port is closed.
  void enforce_limits(Time now);

  /// A vain probe is a turn of a unit that was offline and still is.
  void turn_ended(bool vain_probe, Time began, Time ended);

 private:
  enum Rank : std::size_t { writes, reads, polls, rank_count };
  struct Candidate {
    Time since;
    Turn::Kind kind;
    Unit* unit;
    std::size_t poll = 0;
    const Job* job = nullptr;
  };

  void consider(Rank rank, Time ready, const Candidate& candidate);
  void consider_job(const Job& job);
  void consider_unit(Unit& unit);

  const std::vector<std::unique_ptr<Unit>>& units_;
  JobQueue& jobs_;

  std::array<int, rank_count> passed_over_{};
  /// Probes leave the port to others until then, if others want it.
  Time probes_yield_until_;
  Time last_useful_;

  // Valid during `next`.
  Time now_;
  Time next_due_;
  std::array<std::optional<Candidate>, rank_count> best_;
  std::optional<Candidate> yielding_probe_;
};

}  // namespace regbridge
