// Everything that the core needs from the machine, apart from ports and the state file. The program
// supplies the real clock and threads, and tests/sim supplies simulated ones.
#pragma once

#include <functional>
#include <memory>
#include <string>

#include "api/time.hpp"

namespace regbridge {

/// A running thread. The destructor waits for it to end.
class Thread {
 public:
  virtual ~Thread() = default;
};

/// Lets one thread sleep until another has something for it.
class Signal {
 public:
  virtual ~Signal() = default;

  /// Ends the wait that is under way, or else the next one.
  virtual void notify() = 0;
  virtual void wait_until(Time deadline) = 0;
};

/// Thread-safe.
class Host {
 public:
  virtual ~Host() = default;

  [[nodiscard]] virtual Time now() const = 0;
  [[nodiscard]] virtual std::chrono::system_clock::time_point calendar_time() const = 0;
  virtual std::uint32_t random() = 0;

  /// Runs `call` on the server's thread. Once the gateway stops, such calls are dropped.
  virtual void post(std::function<void()> call) = 0;
  /// `body` must not hold a mutex while it waits for a signal, a port or the disk.
  virtual std::unique_ptr<Thread> start_thread(const std::string& name,
                                               std::function<void()> body) = 0;
  virtual std::unique_ptr<Signal> make_signal() = 0;
};

}  // namespace regbridge
