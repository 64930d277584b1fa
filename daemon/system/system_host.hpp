// The machine's own clocks, random numbers and threads.
#pragma once

#include "host/host.hpp"

namespace regbridge {

class SystemHost final : public Host {
 public:
  /// `post` hands a call to the server's event loop.
  explicit SystemHost(std::function<void(std::function<void()>)> post) : post_(std::move(post)) {}

  [[nodiscard]] Time now() const override { return Clock::now(); }
  [[nodiscard]] std::chrono::system_clock::time_point calendar_time() const override {
    return std::chrono::system_clock::now();
  }
  std::uint32_t random() override;
  void post(std::function<void()> call) override { post_(std::move(call)); }
  std::unique_ptr<Thread> start_thread(const std::string& name,
                                       std::function<void()> body) override;
  std::unique_ptr<Signal> make_signal() override;

 private:
  std::function<void(std::function<void()>)> post_;
};

}  // namespace regbridge
