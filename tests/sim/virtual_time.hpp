// Virtual time, with threads that take turns on one real thread. A thread runs until it waits, and
// the clock moves only while all of them wait. So a seed decides the whole order of events.
#pragma once

#include <list>
#include <queue>

#include "host/host.hpp"
#include "sim/context.hpp"
#include "sim/dice.hpp"

namespace regbridge::sim {

class VirtualTime {
 public:
  explicit VirtualTime(Dice& dice);

  [[nodiscard]] Time now() const { return now_; }
  /// `call` must not wait.
  void at(Time time, std::function<void()> call);
  void after(Duration delay, std::function<void()> call) { at(now_ + delay, std::move(call)); }
  void sleep(Duration duration) { suspend(now_ + duration); }

  /// `owner` is what `current_owner` gives while this thread runs.
  std::unique_ptr<Thread> start_thread(std::function<void()> body, const void* owner = nullptr);
  std::unique_ptr<Signal> make_signal();
  [[nodiscard]] const void* current_owner() const { return in_event_ ? nullptr : current_->owner; }

 private:
  struct Fiber {
    std::unique_ptr<Context> context;
    const void* owner = nullptr;
    /// Counts its waits. A wake-up is for one of them only.
    std::uint64_t wait = 0;
    bool has_ended = false;
    Fiber* joiner = nullptr;
  };
  /// Wakes a fiber, or makes a call.
  struct Event {
    Time time;
    std::uint64_t number;
    Fiber* fiber;
    std::uint64_t wait;
    std::function<void()> call;

    bool operator<(const Event& other) const {
      return std::pair{time, number} > std::pair{other.time, other.number};
    }
  };
  class VirtualThread;
  class VirtualSignal;

  void push(Event event);
  /// After a short random delay, as a real scheduler would.
  void wake(Fiber& fiber);
  /// Runs the others until this fiber is woken, or until the deadline.
  void suspend(Time deadline);

  Dice& dice_;
  Time now_ = Time{} + 1h;
  std::uint64_t events_so_far_ = 0;
  /// A heap.
  std::vector<Event> events_;
  std::list<Fiber> fibers_;
  Fiber* current_;
  bool in_event_ = false;
};

}  // namespace regbridge::sim
