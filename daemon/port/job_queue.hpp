// The bounded queue from the server's thread to a port's. A connection has one request in it at a
// time, so first come, first served is also by client in turn.
#pragma once

#include <list>
#include <mutex>

#include "port/job.hpp"

namespace regbridge {

class JobQueue {
 public:
  explicit JobQueue(std::size_t limit) : limit_(limit) {}

  /// False, with the job untouched, when the queue is full.
  bool push(Job& job);
  /// For a job that has had a turn and needs another: it keeps its place at the front.
  void put_back(Job job);
  [[nodiscard]] std::size_t size() const;

  /// Removes the first `most` jobs that match.
  std::list<Job> take(const std::function<bool(const Job&)>& matches, std::size_t most = SIZE_MAX);
  void for_each(const std::function<void(const Job&)>& visit) const;

 private:
  const std::size_t limit_;
  mutable std::mutex mutex_;
  std::list<Job> jobs_;
};

/// Ends a job with this reply.
void complete(Job& job, Bytes reply);
void refuse(Job& job, Exception exception);

}  // namespace regbridge
