#include "sim/context.hpp"

#if defined(__SANITIZE_ADDRESS__)
#include <sanitizer/asan_interface.h>
#elif defined(__SANITIZE_THREAD__)
#include <sanitizer/tsan_interface.h>
#endif

namespace regbridge::sim {
namespace {

constexpr std::size_t stack_size = std::size_t{512} * 1024;

/// The two ends of the switch that is under way.
Context* leaving = nullptr;
Context* entering = nullptr;
/// Stacks are used again, since clearing a new one takes longer than many a thread runs.
std::vector<std::vector<std::byte>> spare_stacks;

}  // namespace

#if defined(__SANITIZE_THREAD__)
Context::Context() : sanitizer_state_(__tsan_get_current_fiber()) {}
#else
Context::Context() = default;
#endif

Context::Context(std::function<void()> body) : body_(std::move(body)), stack_size_(stack_size) {
  if (spare_stacks.empty()) {
    spare_stacks.emplace_back(stack_size);
  }
  stack_ = std::move(spare_stacks.back());
  spare_stacks.pop_back();
  stack_bottom_ = stack_.data();
  ::getcontext(&registers_);
  registers_.uc_stack = {.ss_sp = stack_.data(), .ss_size = stack_size};
  ::makecontext(&registers_, &Context::enter, 0);
#if defined(__SANITIZE_ADDRESS__)
  __asan_unpoison_memory_region(stack_.data(), stack_size);
  registers_.uc_stack = {};  // or the sanitizer would clear its record of this stack at each switch
#elif defined(__SANITIZE_THREAD__)
  sanitizer_state_ = __tsan_create_fiber(0);
#endif
}

Context::~Context() {
  if (!stack_.empty()) {
#if defined(__SANITIZE_THREAD__)
    __tsan_destroy_fiber(sanitizer_state_);
#endif
    spare_stacks.push_back(std::move(stack_));
  }
}

void Context::enter() {
  entering->arrived();
  entering->body_();
}

void Context::switch_to(Context& next, [[maybe_unused]] bool comes_back) {
  leaving = this;
  entering = &next;
#if defined(__SANITIZE_ADDRESS__)
  __sanitizer_start_switch_fiber(comes_back ? &sanitizer_state_ : nullptr, next.stack_bottom_,
                                 next.stack_size_);
#elif defined(__SANITIZE_THREAD__)
  __tsan_switch_to_fiber(next.sanitizer_state_, 0);
#endif
  ::swapcontext(&registers_, &next.registers_);
  arrived();
}

void Context::arrived() {
#if defined(__SANITIZE_ADDRESS__)
  __sanitizer_finish_switch_fiber(sanitizer_state_, &leaving->stack_bottom_, &leaving->stack_size_);
#endif
  leaving = nullptr;
}

}  // namespace regbridge::sim
