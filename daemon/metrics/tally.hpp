// Statistics that one thread updates and any thread reads. An update needs no lock and no locked
// instruction, so they stay enabled even in the hottest path.
#pragma once

#include <array>
#include <atomic>
#include <cstdint>

#include "api/time.hpp"

namespace regbridge {

class Counter {
 public:
  void add(std::uint64_t amount = 1) { set(value() + amount); }
  void set(std::uint64_t value) { value_.store(value, std::memory_order_relaxed); }
  [[nodiscard]] std::uint64_t value() const { return value_.load(std::memory_order_relaxed); }

 private:
  std::atomic<std::uint64_t> value_ = 0;
};

/// A sum of durations.
class Stopwatch {
 public:
  void add(Duration duration) { ticks_.add(static_cast<std::uint64_t>(duration.count())); }
  [[nodiscard]] double seconds() const { return to_seconds(Duration(ticks_.value())); }

 private:
  Counter ticks_;
};

struct Histogram {
  static constexpr std::array<Duration, 12> bounds{100us, 1ms,   2500us, 5ms, 10ms,   25ms,
                                                   50ms,  100ms, 250ms,  1s,  2500ms, 10s};
  /// The buckets are not cumulative. The last one counts durations above the highest bound.
  std::array<Counter, bounds.size() + 1> buckets;
  Stopwatch sum;

  void observe(Duration duration) {
    std::size_t bucket = 0;
    while (bucket < bounds.size() && duration > bounds[bucket]) {
      ++bucket;
    }
    buckets[bucket].add();
    sum.add(duration);
  }
};

}  // namespace regbridge
