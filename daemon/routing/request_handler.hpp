// One master's requests, whatever their framing. It parses each once, checks the master's rights,
// and keeps the requests in order. Used on the server's thread.
#pragma once

#include "metrics/server_stats.hpp"
#include "routing/hints.hpp"
#include "routing/permissions.hpp"

namespace regbridge {

class RequestHandler {
 public:
  /// Makes the callback that takes the reply to request `id`. That callback runs on any thread. It
  /// has to bring the reply to `complete` on the server's thread, after the present call has
  /// returned.
  using CallbackMaker = std::function<std::function<void(Bytes)>(std::uint64_t id)>;

  /// What the framing needs to address a reply.
  struct Ticket {
    std::uint64_t id = 0;
    std::uint16_t transaction = 0;
    UnitId unit = 0;
  };
  struct Reply {
    Ticket ticket;
    Bytes pdu;
    /// It comes from a broadcast that was submitted, and may be one that gets no reply.
    bool is_broadcast = false;
  };

  RequestHandler(Router& router, ServerStats& stats, CallbackMaker make_callback)
      : router_(router), stats_(stats), make_callback_(std::move(make_callback)) {}

  Permissions permissions;
  std::uint64_t requests = 0;
  FailedRequest last_exception;

  /// True if it has appended the reply's PDU to `out`. Otherwise the reply will be among those of
  /// `take_replies`.
  bool take(std::uint16_t transaction, UnitId unit, ByteView pdu, Time now, Bytes& out);
  void complete(std::uint64_t id, Bytes reply, Time now);
  /// Starts the requests whose turn has come, and returns the replies that are ready.
  std::vector<Reply> take_replies();
  /// The master is gone: what has not been sent to a device will not be.
  void abandon() { *abandoned_ = true; }

  [[nodiscard]] std::size_t pending() const { return pending_.size(); }
  [[nodiscard]] bool is_idle() const { return pending_.empty() && replies_.empty(); }
  /// There has to be a pending request.
  [[nodiscard]] const Ticket& oldest() const { return pending_.front().ticket; }
  /// False for a broadcast that gets no reply.
  [[nodiscard]] bool is_answered(UnitId unit) const { return router_.is_answered(unit); }

 private:
  struct Pending {
    Ticket ticket;
    Bytes pdu;
    Operation operation;
    Time arrived;
    /// Whom the unit id stood for when it arrived.
    std::string addressee;
    bool is_submitted = false;
  };

  [[nodiscard]] bool needs_port(UnitId unit, ByteView pdu, const Operation& operation) const {
    return router_.needs_port(unit, pdu, operation) && permissions.allow(unit, pdu);
  }
  bool answer_at_once(UnitId unit, ByteView pdu, const Operation& operation, Time arrived,
                      Bytes& out);
  void count(UnitId unit, ByteView pdu, const Operation& operation, ByteView reply, Time now);
  void start_pending();
  [[nodiscard]] bool is_blocked(std::list<Pending>::const_iterator request, bool on_port) const;

  Router& router_;
  ServerStats& stats_;
  CallbackMaker make_callback_;
  std::shared_ptr<std::atomic<bool>> abandoned_ = std::make_shared<std::atomic<bool>>(false);
  std::list<Pending> pending_;
  std::vector<Reply> replies_;
  std::uint64_t next_id_ = 0;
};

}  // namespace regbridge
