#include "core/worker.hpp"

#include "host/invariant.hpp"

namespace regbridge {

Worker::Worker(Port& port, Host& host)
    : port_(port),
      host_(host),
      wakeup_(host.make_signal()),
      thread_(host.start_thread("port " + port.config().name, [this] { run(); })) {}

Worker::~Worker() {
  stop();
  thread_.reset();
}

void Worker::pause() {
  if (move(State::running, State::pausing)) {
    port_.wake();
  }
}

void Worker::resume() {
  invariant(move(State::paused, State::running), "only a paused worker is resumed");
  wakeup_->notify();
}

void Worker::retire_for(std::shared_ptr<const Config> next) {
  next_ = std::move(next);
  invariant(move(State::paused, State::retiring), "only a paused worker retires units");
  wakeup_->notify();
}

void Worker::stop() {
  if (state_ != State::stopping) {
    port_.begin_stop();
    state_ = State::stopping;
    port_.wake();
    wakeup_->notify();
  }
}

void Worker::run() {
  for (;;) {
    switch (state_) {
      case State::paused:
        wakeup_->wait_until(never);
        break;
      case State::running:
        port_.step(host_.now() + 1s);
        break;
      case State::pausing:
        move(State::pausing, State::paused);
        break;
      case State::retiring:
        port_.retire_for(*std::exchange(next_, nullptr));
        move(State::retiring, State::paused);
        break;
      case State::stopping:
        port_.retire_for({});
        return;
    }
  }
}

}  // namespace regbridge
