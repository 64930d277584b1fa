// A disk that can be slow, full or stuck, and that loses what was not flushed at a crash.
#pragma once

#include "sim/world.hpp"
#include "state/storage.hpp"

namespace regbridge::sim {

class Disk {
 public:
  enum class Trouble { slow, full, stuck };

  explicit Disk(World& world) : world_(world) {}

  /// Once `is_dead` is set, the storage has no more effect.
  std::unique_ptr<Storage> open(const std::string& path, const bool& is_dead);
  void cause(Trouble trouble, Duration duration);

  /// The gateway may have answered masters lately without waiting for this disk.
  [[nodiscard]] bool is_unreliable() const { return world_.now() < unreliable_until_; }
  [[nodiscard]] Time trouble_ends() const { return std::max(trouble_ends_, unreliable_until_); }
  /// Called once, in the middle of the next write.
  std::function<void()> on_next_write;

 private:
  class File;

  void take_time(const bool& is_dead);

  World& world_;
  std::map<std::string, UnitSnapshots> files_;
  Trouble trouble_ = Trouble::slow;
  Time trouble_ends_;
  Time unreliable_until_;
};

}  // namespace regbridge::sim
