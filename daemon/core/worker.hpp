// The thread that runs one port. All calls are for the server's thread.
#pragma once

#include "port/port.hpp"

namespace regbridge {

class Worker {
 public:
  enum class State {
    paused,  ///< The server's thread may change the port.
    running,
    pausing,   ///< It pauses when its task has ended.
    retiring,  ///< It is in Port::retire_for, and pauses after that.
    stopping,
  };

  /// It begins paused.
  Worker(Port& port, Host& host);
  /// Stops it, and waits for that.
  ~Worker();

  [[nodiscard]] bool is_paused() const { return state_ == State::paused; }
  void pause();
  // These two are for a worker that is paused.
  void resume();
  void retire_for(std::shared_ptr<const Config> next);
  /// Has it shut all units down, close the port, and end.
  void stop();

 private:
  void run();
  /// Changes the state if it is `from`, which a stop may have ended.
  bool move(State from, State to) { return state_.compare_exchange_strong(from, to); }

  Port& port_;
  Host& host_;
  std::atomic<State> state_ = State::paused;
  std::shared_ptr<const Config> next_;
  const std::unique_ptr<Signal> wakeup_;
  std::unique_ptr<Thread> thread_;
};

}  // namespace regbridge
