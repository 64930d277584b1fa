#pragma once

#include <functional>
#include <mutex>
#include <vector>

namespace regbridge {

/// Collects the outcomes of the parts of one request, from any threads, and calls back once it has
/// them all.
template <typename Outcome>
class Collector {
 public:
  Collector(std::size_t parts, std::function<void(const std::vector<Outcome>&)> done)
      : outcomes_(parts), missing_(parts), done_(std::move(done)) {}

  void add(std::size_t part, Outcome outcome) {
    std::unique_lock lock(mutex_);
    outcomes_[part] = std::move(outcome);
    if (--missing_ == 0) {
      lock.unlock();
      done_(outcomes_);
    }
  }

 private:
  std::mutex mutex_;
  std::vector<Outcome> outcomes_;
  std::size_t missing_;
  std::function<void(const std::vector<Outcome>&)> done_;
};

}  // namespace regbridge
