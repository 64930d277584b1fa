#include "sim/virtual_time.hpp"

#include <algorithm>
#include <utility>

#include "host/invariant.hpp"

namespace regbridge::sim {

class VirtualTime::VirtualThread final : public Thread {
 public:
  VirtualThread(VirtualTime& time, Fiber& fiber) : time_(time), fiber_(fiber) {}

  ~VirtualThread() override {  // NOLINT(bugprone-exception-escape)
    fiber_.joiner = time_.current_;
    while (!fiber_.has_ended) {
      time_.suspend(never);
    }
    fiber_.context.reset();
  }

 private:
  VirtualTime& time_;
  Fiber& fiber_;
};

class VirtualTime::VirtualSignal final : public Signal {
 public:
  explicit VirtualSignal(VirtualTime& time) : time_(time) {}

  void notify() override {
    if (!std::exchange(is_set_, true) && waiter_ != nullptr) {
      time_.wake(*waiter_);
    }
  }

  // Every wait takes some time, or a thread that never has to wait would stop the clock.
  void wait_until(Time deadline) override {
    waiter_ = time_.current_;
    time_.suspend(std::max(is_set_ ? Time{} : deadline, time_.now_ + 1us));
    waiter_ = nullptr;
    is_set_ = false;
  }

 private:
  VirtualTime& time_;
  Fiber* waiter_ = nullptr;
  bool is_set_ = false;
};

VirtualTime::VirtualTime(Dice& dice)
    : dice_(dice), current_(&fibers_.emplace_back(Fiber{std::make_unique<Context>()})) {}

void VirtualTime::push(Event event) {
  event.number = ++events_so_far_;
  events_.push_back(std::move(event));
  std::push_heap(events_.begin(), events_.end());
}

void VirtualTime::at(Time time, std::function<void()> call) {
  push({.time = std::max(time, now_), .call = std::move(call)});
}

void VirtualTime::wake(Fiber& fiber) {
  push({.time = now_ + dice_.between(0us, 100us), .fiber = &fiber, .wait = fiber.wait});
}

void VirtualTime::suspend(Time deadline) {
  invariant(!in_event_, "a timed call does not wait");
  auto& self = *current_;
  if (deadline != never) {
    push({.time = deadline, .fiber = &self, .wait = self.wait});
  }
  Fiber* next = nullptr;
  while (next == nullptr) {
    invariant(!events_.empty(), "some thread can go on");
    std::pop_heap(events_.begin(), events_.end());
    const auto event = std::move(events_.back());
    events_.pop_back();
    now_ = std::max(now_, event.time);
    if (event.fiber == nullptr) {
      in_event_ = true;
      event.call();
      in_event_ = false;
    } else if (event.wait == event.fiber->wait) {
      next = event.fiber;
    }
  }
  ++next->wait;
  if (next != &self) {
    current_ = next;
    self.context->switch_to(*next->context, !self.has_ended);
  }
}

std::unique_ptr<Thread> VirtualTime::start_thread(std::function<void()> body, const void* owner) {
  auto& fiber = fibers_.emplace_back(Fiber{.owner = owner});
  fiber.context = std::make_unique<Context>([this, &fiber, body = std::move(body)] {
    body();
    fiber.has_ended = true;
    if (fiber.joiner != nullptr) {
      wake(*fiber.joiner);
    }
    suspend(never);
  });
  wake(fiber);
  return std::make_unique<VirtualThread>(*this, fiber);
}

std::unique_ptr<Signal> VirtualTime::make_signal() {
  return std::make_unique<VirtualSignal>(*this);
}

}  // namespace regbridge::sim
