// An Asio event loop, behind a header that does not include Asio.
#pragma once

#include <functional>
#include <memory>
#include <vector>

#include "api/time.hpp"

namespace boost::asio {
class io_context;
}

namespace regbridge {

class EventLoop {
 public:
  EventLoop();
  ~EventLoop();

  [[nodiscard]] boost::asio::io_context& context();

  /// Calls back on the loop's thread, for as long as `call` returns true.
  void every(Duration interval, std::function<bool()> call);
  void on_signals(const std::vector<int>& signals, std::function<void(int)> call);

  void run();
  // The following may be called from any thread.
  void post(std::function<void()> call);
  void stop();

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace regbridge
