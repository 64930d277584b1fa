// Logs what becomes of a unit's owed values, once for each change. It reports a delivery only
// after it has happened.
#pragma once

#include "writes/write_queue.hpp"

namespace regbridge {

class DeliveryLog {
 public:
  explicit DeliveryLog(const std::string& unit) : unit_(unit) {}

  /// `failure` is the cause if a transfer has just failed.
  void update(const Image& image, const WriteQueue& writes, const std::string& failure = {});

 private:
  enum class FailSafe { off, owed, sent };

  const std::string& unit_;
  FailSafe failsafe_ = FailSafe::off;
  bool is_failing_ = false;
};

}  // namespace regbridge
