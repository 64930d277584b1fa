// One master's Modbus-TCP byte stream: requests in, replies out. It does no I/O.
#pragma once

#include <list>

#include "metrics/server_stats.hpp"
#include "server/hints.hpp"
#include "server/permissions.hpp"
#include "server/router.hpp"

namespace regbridge {

class Conversation {
 public:
  /// Makes the callback by which a port answers request `id`. The callback has to bring the reply
  /// to `answered` on the server's thread, and not before the present call has returned.
  using Courier = std::function<std::function<void(Bytes)>(std::uint64_t id)>;

  Conversation(Router& router, ServerStats& stats, Courier courier)
      : router_(router), stats_(stats), courier_(std::move(courier)) {}

  Permissions permissions;
  std::uint64_t requests = 0;
  Mishap last_mishap;

  /// Where to receive into. Empty while the master is held back, or nothing more can come.
  [[nodiscard]] std::span<std::uint8_t> room();
  void received(std::size_t size) { filled_ += size; }
  /// The master has closed its sending side, or the whole connection.
  void input_ended() { input_ended_ = true; }
  void answered(std::uint64_t id, ByteView outcome, Time now);
  /// Gets on with the requests received, as far as the limits allow. True if it took any.
  bool proceed(Time now);
  /// The connection is gone: what has not been sent to a device will not be.
  void abandon() { *abandoned_ = true; }

  /// Bytes to send. The caller removes them.
  [[nodiscard]] Bytes& output() { return output_; }
  [[nodiscard]] bool waiting() const { return !pending_.empty(); }
  /// The limits have kept `proceed` from taking all requests.
  [[nodiscard]] bool has_backlog() const { return !drained_; }
  [[nodiscard]] bool has_input_ended() const { return input_ended_; }
  [[nodiscard]] bool not_modbus() const { return not_modbus_; }
  /// Once the output is sent, there is nothing left to do.
  [[nodiscard]] bool over() const { return input_ended_ && drained_ && pending_.empty(); }

 private:
  struct Pending {
    std::uint64_t id;
    std::uint16_t transaction;
    UnitId unit;
    Bytes pdu;
    Time arrived;
    /// Whom the unit id stood for then.
    std::string addressee;
    bool submitted = false;
  };

  /// With `refusal`, if it is one.
  void answer_now(std::uint16_t transaction, UnitId unit, ByteView request, Time arrived,
                  Exception refusal = Exception::none);
  [[nodiscard]] bool needs_port(UnitId unit, ByteView request) const {
    return router_.needs_port(unit, request) && permissions.allow(unit, request);
  }
  void count(UnitId unit, ByteView request, Exception exception, Time now);
  void start_pending();
  [[nodiscard]] bool blocked(std::list<Pending>::const_iterator request, bool on_port) const;
  void test_for_life();
  Bytes& reply_buffer() { return begun_ ? behind_begun_ : output_; }

  Router& router_;
  ServerStats& stats_;
  Courier courier_;
  std::shared_ptr<std::atomic<bool>> abandoned_ = std::make_shared<std::atomic<bool>>(false);

  std::array<std::uint8_t, 2048> input_;
  std::size_t consumed_ = 0;
  std::size_t filled_ = 0;
  /// No whole request is left in the input.
  bool drained_ = true;
  bool input_ended_ = false;
  bool not_modbus_ = false;

  std::list<Pending> pending_;
  std::uint64_t next_id_ = 0;

  Bytes output_;
  /// The request whose reply has been begun by `test_for_life`, and the replies that wait behind
  /// it.
  std::optional<std::uint64_t> begun_;
  Bytes behind_begun_;
  bool tested_ = false;
};

}  // namespace regbridge
