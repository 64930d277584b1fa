// Gets several workers to be paused at the same moment. One that has paused waits only so long for
// a slow one, and then goes on serving until that one has paused too. The wait doubles each time,
// so that they meet in the end.
#pragma once

#include "core/worker.hpp"

namespace regbridge {

class ReloadBarrier {
 public:
  /// To be called every few milliseconds, until it returns true.
  bool gather(const std::vector<Worker*>& workers, Time now) {
    std::vector<Worker*> paused;
    std::ranges::copy_if(workers, std::back_inserter(paused), &Worker::is_paused);
    if (paused.size() == workers.size()) {
      return true;
    }
    if (awaits_slow_one_ && paused.empty()) {
      return false;
    }
    if (std::exchange(awaits_slow_one_, false) || give_up_at_ == never) {
      give_up_at_ = now + longest_wait_;
      std::ranges::for_each(workers, &Worker::pause);
    } else if (!paused.empty() && now >= give_up_at_) {
      std::ranges::for_each(paused, &Worker::resume);
      longest_wait_ *= 2;
      awaits_slow_one_ = true;
    }
    return false;
  }

 private:
  Duration longest_wait_ = 100ms;
  Time give_up_at_ = never;
  bool awaits_slow_one_ = false;
};

}  // namespace regbridge
