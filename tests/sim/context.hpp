// A stack of execution that is switched by hand. The sanitizers are told of each switch.
#pragma once

#include <ucontext.h>

#include <cstddef>
#include <functional>
#include <vector>

namespace regbridge::sim {

class Context {
 public:
  /// The one that is running.
  Context();
  /// A new one. `body` has to end with a switch that never comes back.
  explicit Context(std::function<void()> body);
  Context(const Context&) = delete;
  ~Context();

  /// Called on the context that is running.
  void switch_to(Context& next, bool comes_back);

 private:
  static void enter();
  void arrived();

  std::function<void()> body_;
  ucontext_t registers_{};
  std::vector<std::byte> stack_;
  const void* stack_bottom_ = nullptr;
  std::size_t stack_size_ = 0;
  [[maybe_unused]] void* sanitizer_state_ = nullptr;
};

}  // namespace regbridge::sim
