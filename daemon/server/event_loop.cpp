#include "server/event_loop.hpp"

#include <boost/asio/io_context.hpp>
#include <boost/asio/post.hpp>
#include <boost/asio/signal_set.hpp>
#include <boost/asio/steady_timer.hpp>
#include <list>

namespace regbridge {

namespace asio = boost::asio;

namespace {

void repeat(const std::shared_ptr<asio::steady_timer>& timer, Duration interval,
            std::function<bool()> call) {
  timer->expires_after(interval);
  timer->async_wait([timer, interval, call = std::move(call)](boost::system::error_code error) {
    if (!error && call()) {
      repeat(timer, interval, call);
    }
  });
}

void watch(asio::signal_set& signals, std::function<void(int)> call) {
  signals.async_wait(
      [&signals, call = std::move(call)](boost::system::error_code error, int number) {
        if (!error) {
          call(number);
          watch(signals, call);
        }
      });
}

}  // namespace

struct EventLoop::Parts {
  asio::io_context io{1};

  std::list<asio::signal_set> signal_sets;
};

EventLoop::EventLoop() : parts_(std::make_unique<Parts>()) {}
EventLoop::~EventLoop() = default;

asio::io_context& EventLoop::context() { return parts_->io; }

void EventLoop::every(Duration interval, std::function<bool()> call) {
  repeat(std::make_shared<asio::steady_timer>(parts_->io), interval, std::move(call));
}

void EventLoop::on_signals(const std::vector<int>& signals, std::function<void(int)> call) {
  auto& set = parts_->signal_sets.emplace_back(parts_->io);
  for (const int number : signals) {
    set.add(number);
  }
  watch(set, std::move(call));
}

void EventLoop::run() {
  const auto work = asio::make_work_guard(parts_->io);
  parts_->io.run();
}

void EventLoop::post(std::function<void()> call) { asio::post(parts_->io, std::move(call)); }

void EventLoop::stop() { parts_->io.stop(); }

}  // namespace regbridge
