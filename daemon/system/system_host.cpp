#include "system/system_host.hpp"

#include <pthread.h>

#include <condition_variable>
#include <random>
#include <thread>

namespace regbridge {
namespace {

class SystemThread final : public Thread {
 public:
  SystemThread(const std::string& name, std::function<void()> body)
      : thread_([name = name.substr(0, 15), body = std::move(body)] {
          ::pthread_setname_np(::pthread_self(), name.c_str());
          body();
        }) {}

 private:
  std::jthread thread_;
};

class SystemSignal final : public Signal {
 public:
  void notify() override {
    const std::lock_guard lock(mutex_);
    is_set_ = true;
    changed_.notify_one();
  }

  void wait_until(Time deadline) override {
    std::unique_lock lock(mutex_);
    changed_.wait_until(lock, deadline, [this] { return is_set_; });
    is_set_ = false;
  }

 private:
  std::mutex mutex_;
  std::condition_variable changed_;
  bool is_set_ = false;
};

}  // namespace

std::uint32_t SystemHost::random() { return std::random_device()(); }

std::unique_ptr<Thread> SystemHost::start_thread(const std::string& name,
                                                 std::function<void()> body) {
  return std::make_unique<SystemThread>(name, std::move(body));
}

std::unique_ptr<Signal> SystemHost::make_signal() { return std::make_unique<SystemSignal>(); }

}  // namespace regbridge
