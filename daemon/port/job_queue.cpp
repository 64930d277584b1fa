#include "port/job_queue.hpp"

#include "port/unit.hpp"

namespace regbridge {

bool JobQueue::push(Job& job) {
  const std::lock_guard lock(mutex_);
  if (jobs_.size() >= limit_) {
    return false;
  }
  ++job.unit->device().queued;
  jobs_.push_back(std::move(job));
  return true;
}

void JobQueue::put_back(Job job) {
  const std::lock_guard lock(mutex_);
  ++job.unit->device().queued;
  jobs_.push_front(std::move(job));
}

std::size_t JobQueue::size() const {
  const std::lock_guard lock(mutex_);
  return jobs_.size();
}

std::list<Job> JobQueue::take(const std::function<bool(const Job&)>& matches, std::size_t most) {
  std::list<Job> taken;
  const std::lock_guard lock(mutex_);
  for (auto next = jobs_.begin(); next != jobs_.end() && taken.size() < most;) {
    const auto job = next++;
    if (matches(*job)) {
      --job->unit->device().queued;
      taken.splice(taken.end(), jobs_, job);
    }
  }
  return taken;
}

void JobQueue::for_each(const std::function<void(const Job&)>& visit) const {
  const std::lock_guard lock(mutex_);
  std::ranges::for_each(jobs_, visit);
}

void complete(Job& job, Bytes reply) {
  if (job.kind == Job::Kind::write) {
    job.unit->image()->release();
  }
  job.request.answer(std::move(reply));
}

void refuse(Job& job, Exception exception) {
  complete(job, exception_reply(job.request.pdu[0], exception));
}

}  // namespace regbridge
