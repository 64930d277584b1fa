// Runs one turn through a unit's adapter, and decides what its outcome means: an answer to a
// master, another try, or a device that is offline.
#pragma once

#include "port/agenda.hpp"
#include "port/framed_link.hpp"
#include "port/read_cache.hpp"

namespace regbridge {

class TurnRunner {
 public:
  TurnRunner(Unit& unit, FramedLink& link, JobQueue& jobs, ReadCache& cache, PortStats& stats)
      : unit_(unit), link_(link), jobs_(jobs), cache_(cache), stats_(stats), session_{link, unit} {}

  /// The outcome matters to the caller only where the port has to be reopened.
  Status run(Turn& turn);

 private:
  Status write(Job& job);
  Status forward(Job& job);
  Status broadcast(Job& job);
  Status start();
  Status probe();
  Status send_outputs();
  Status send_singly(Outputs outputs);
  Status run_queued_command();
  Status poll(std::size_t index);

  /// One call into the adapter, with its bookkeeping. `may_retry` says that a time-out or garbage
  /// will be followed by another try.
  Status call(const std::function<Status()>& action, bool may_retry);
  Status command(const Run& run, Values& results);
  [[nodiscard]] CommandResult result_of(const Status& status) const;
  /// Puts the job back if the failure calls for that, and refuses it otherwise.
  void retry_or_refuse(Job& job, const Status& status, bool may_retry);

  Unit& unit_;
  FramedLink& link_;
  JobQueue& jobs_;
  ReadCache& cache_;
  PortStats& stats_;
  Session session_;
  /// The last call put something on the wire.
  bool sent_ = false;
};

}  // namespace regbridge
