// The Modbus-TCP framing of one master's byte stream: requests in, replies out. It does no I/O.
#pragma once

#include "routing/request_handler.hpp"

namespace regbridge {

class MbapStream {
 public:
  MbapStream(Router& router, ServerStats& stats, RequestHandler::CallbackMaker make_callback)
      : handler(router, stats, std::move(make_callback)), stats_(stats) {}

  RequestHandler handler;

  /// Where to receive into. Empty while the master is held back, or if nothing more can come.
  [[nodiscard]] std::span<std::uint8_t> room();
  void received(std::size_t size) { filled_ += size; }
  /// The master has closed its sending side, or the whole connection.
  void input_ended() { input_ended_ = true; }
  /// Frames the replies that are ready, and takes the requests received, as far as the limits
  /// allow. True if it took any.
  bool proceed(Time now);

  /// Bytes to send. The caller removes them.
  [[nodiscard]] Bytes& output() { return output_; }
  [[nodiscard]] bool waiting() const { return handler.pending() > 0; }
  /// The limits have kept `proceed` from taking all requests.
  [[nodiscard]] bool has_backlog() const { return !drained_; }
  [[nodiscard]] bool has_input_ended() const { return input_ended_; }
  [[nodiscard]] bool not_modbus() const { return not_modbus_; }
  /// Once the output is sent, there is nothing left to do.
  [[nodiscard]] bool over() const { return input_ended_ && drained_ && handler.is_idle(); }

 private:
  void take_frame(ByteView frame, Time now);
  void frame_replies();
  void test_for_life();
  Bytes& reply_buffer() { return begun_ ? behind_begun_ : output_; }

  ServerStats& stats_;

  std::array<std::uint8_t, 2048> input_;
  std::size_t consumed_ = 0;
  std::size_t filled_ = 0;
  /// No whole request is left in the input.
  bool drained_ = true;
  bool input_ended_ = false;
  bool not_modbus_ = false;

  Bytes output_;
  /// The request whose reply `test_for_life` has begun, and the replies that wait behind it.
  std::optional<std::uint64_t> begun_;
  Bytes behind_begun_;
  bool tested_ = false;
};

}  // namespace regbridge
