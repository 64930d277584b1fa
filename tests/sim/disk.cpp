#include "sim/disk.hpp"

#include <utility>

namespace regbridge::sim {

class Disk::File final : public Storage {
 public:
  File(Disk& disk, UnitSnapshots& contents, const bool& is_dead)
      : disk_(disk), contents_(contents), is_dead_(is_dead) {}

  UnitSnapshots take_contents() override { return contents_; }
  [[nodiscard]] bool has_moved() const override { return false; }

  // A transaction takes effect at one moment, with some of the flush before it and some after.
  void write(const StorageChanges& changes) override {
    auto& world = disk_.world_;
    if (auto call = is_dead_ ? nullptr : std::exchange(disk_.on_next_write, nullptr)) {
      world.time.after(world.dice.between(0ms, 8ms), std::move(call));
    }
    disk_.take_time(is_dead_);
    if (is_dead_) {
      return;
    }
    if (world.now() < disk_.trouble_ends_ && disk_.trouble_ == Trouble::full) {
      throw StateError("the disk is full");
    }
    for (const auto& [unit, rows] : changes) {
      for (const auto& [name, values] : rows) {
        world.note(unit, "disk: {} {}", values ? "stores" : "removes", name);
        values ? static_cast<void>(contents_[unit][name] = *values)
               : static_cast<void>(contents_[unit].erase(name));
      }
    }
    world.time.sleep(world.dice.between(0ms, 2ms));
  }

 private:
  Disk& disk_;
  UnitSnapshots& contents_;
  const bool& is_dead_;
};

std::unique_ptr<Storage> Disk::open(const std::string& path, const bool& is_dead) {
  return std::make_unique<File>(*this, files_[path], is_dead);
}

void Disk::take_time(const bool& is_dead) {
  const bool is_slow = world_.now() < trouble_ends_ && trouble_ == Trouble::slow;
  world_.time.sleep(is_slow ? world_.dice.between(100ms, 600ms) : world_.dice.between(1ms, 6ms));
  while (!is_dead && world_.now() < trouble_ends_ && trouble_ == Trouble::stuck) {
    world_.time.sleep(50ms);
  }
}

void Disk::cause(Trouble trouble, Duration duration) {
  // The gateway tries again every two seconds, and then needs one flush to catch up.
  constexpr Duration time_to_catch_up = 3500ms;
  trouble_ = trouble;
  trouble_ends_ = world_.now() + duration;
  if (trouble != Trouble::slow) {
    unreliable_until_ = std::max(unreliable_until_, trouble_ends_ + time_to_catch_up);
  }
}

}  // namespace regbridge::sim
