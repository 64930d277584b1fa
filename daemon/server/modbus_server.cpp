#include "server/modbus_server.hpp"

#include <spdlog/spdlog.h>

#include <boost/asio/io_context.hpp>
#include <boost/asio/ip/tcp.hpp>
#include <boost/asio/post.hpp>

#include "os/tcp_tuning.hpp"
#include "server/conversation.hpp"

namespace regbridge {
namespace {

namespace asio = boost::asio;
using asio::ip::tcp;
using ErrorCode = boost::system::error_code;
// Naming the executor spares every operation a call through a type-erased one.
using Socket = asio::basic_stream_socket<tcp, asio::io_context::executor_type>;

/// Bounds what the kernel holds for a master that never reads.
constexpr int send_buffer_size = 65536;

}  // namespace

class ModbusServer::Connection : public std::enable_shared_from_this<Connection> {
 public:
  Connection(ModbusServer& server, Socket socket, Endpoint peer)
      : server_(server),
        socket_(std::move(socket)),
        peer_(std::move(peer)),
        conversation_(server.router_, server.stats_,
                      [this](std::uint64_t id) { return courier(id); }) {}

  void start() {
    place_ = server_.connections_.insert(server_.connections_.end(), shared_from_this());
    server_.stats_.clients.set(server_.connections_.size());
    spdlog::debug("master {} has connected", peer_.text());
    pump();
  }

  void close(Closure reason) {
    if (std::exchange(closed_, true)) {
      return;
    }
    const auto self = shared_from_this();
    conversation_.abandon();
    ErrorCode ignored;
    socket_.close(ignored);
    server_.connections_.erase(place_);
    server_.stats_.clients.set(server_.connections_.size());
    server_.stats_.closed[index_of(reason)].add();
    spdlog::debug("master {} is disconnected ({})", peer_.text(), closure_names[index_of(reason)]);
  }

  void read() {
    const auto room = conversation_.room();
    const auto buffer = asio::buffer(room.data(), room.size());
    ErrorCode error;
    const auto size = socket_.read_some(buffer, error);
    if (error != asio::error::would_block) {
      received(error, size);
      return;
    }
    socket_.async_read_some(
        buffer, [self = shared_from_this()](ErrorCode late_error, std::size_t late_size) {
          self->received(late_error, late_size);
        });
  }

  [[nodiscard]] bool waiting() const { return conversation_.waiting(); }
  [[nodiscard]] Time last_request() const { return last_request_; }

 private:
  std::function<void(Bytes)> courier(std::uint64_t id) {
    // The reference moves into the handler, so that the connection is never destroyed by a worker.
    return [self = shared_from_this(), id](Bytes reply) mutable {
      const auto executor = self->socket_.get_executor();
      asio::post(executor, [self = std::move(self), id, reply = std::move(reply)] {
        self->conversation_.answered(id, reply, Clock::now());
        self->pump();
      });
    };
  }

  /// Does all that can be done without waiting, then waits for whatever is missing.
  void pump() {
    if (closed_) {
      return;
    }
    const auto now = Clock::now();
    if (conversation_.proceed(now)) {
      last_request_ = now;
      server_.connections_.splice(server_.connections_.end(), server_.connections_, place_);
    }
    if (!send()) {
      close(Closure::peer);
    } else if (conversation_.over() && conversation_.output().empty()) {
      close(conversation_.not_modbus() ? Closure::not_modbus : Closure::peer);
    } else {
      receive();
    }
  }

  bool send() {
    auto& output = conversation_.output();
    if (output.empty() || sending_) {
      return true;
    }
    ErrorCode error;
    const auto sent = socket_.write_some(asio::buffer(output), error);
    output.erase(output.begin(), output.begin() + static_cast<std::ptrdiff_t>(sent));
    if (error && error != asio::error::would_block) {
      return false;
    }
    // With requests held back, going through the event loop gives the other masters their turn.
    if (!output.empty() || conversation_.has_backlog()) {
      sending_ = true;
      socket_.async_wait(Socket::wait_write, [self = shared_from_this()](ErrorCode) {
        self->sending_ = false;
        self->pump();
      });
    }
    return true;
  }

  void receive() {
    if (receiving_) {
      return;
    }
    if (conversation_.room().empty()) {
      watch_for_reset();
      return;
    }
    receiving_ = true;
    server_.read_soon(shared_from_this());
  }

  void received(ErrorCode error, std::size_t size) {
    receiving_ = false;
    if (error == asio::error::eof) {
      conversation_.input_ended();
    } else if (error) {
      close(Closure::peer);
    }
    conversation_.received(size);
    pump();
  }

  /// While nothing is being read, this is how a master that has left is noticed.
  void watch_for_reset() {
    if (!std::exchange(watching_, true)) {
      socket_.async_wait(Socket::wait_error,
                         [self = shared_from_this()](ErrorCode) { self->close(Closure::peer); });
    }
  }

  ModbusServer& server_;
  Socket socket_;
  Endpoint peer_;
  Conversation conversation_;
  std::list<std::shared_ptr<Connection>>::iterator place_;
  Time last_request_ = Clock::now();
  bool receiving_ = false;
  bool sending_ = false;
  bool watching_ = false;
  bool closed_ = false;
};

ModbusServer::ModbusServer(EventLoop& loop, ModbusConfig config, Router& router, ServerStats& stats)
    : loop_(loop),
      config_(std::move(config)),
      router_(router),
      stats_(stats),
      listener_(loop, config_.listen, "modbus.listen",
                [this](Listener::Accepted accepted) { admit(std::move(accepted)); }) {}

ModbusServer::~ModbusServer() {  // NOLINT(bugprone-exception-escape): a member is always owned
  while (!connections_.empty()) {
    connections_.front()->close(Closure::idle);
  }
}

void ModbusServer::admit(Listener::Accepted accepted) {
  tune_tcp(accepted.socket.get(), config_.keep_alive);
  Socket socket(loop_.context().get_executor());
  ErrorCode error;
  socket.assign(tcp::v6(), accepted.socket.get(), error);
  if (error) {
    return;
  }
  accepted.socket.release();
  socket.non_blocking(true, error);
  socket.set_option(Socket::send_buffer_size(send_buffer_size), error);
  if (connections_.size() >= config_.max_clients) {
    make_room();
  }
  stats_.accepted.add();
  std::make_shared<Connection>(*this, std::move(socket), std::move(accepted.peer))->start();
}

// Right after a reply a read finds nothing, which costs as much as one that finds something. When
// the other masters have had their turns, a busy one's next request is there.
void ModbusServer::read_soon(std::shared_ptr<Connection> connection) {
  readers_.push_back(std::move(connection));
  if (readers_.size() == 1) {
    asio::post(loop_.context(), [this] {
      for (const auto& reader : std::exchange(readers_, {})) {
        reader->read();
      }
    });
  }
}

void ModbusServer::make_room() {
  if (!std::exchange(warned_of_limit_, true)) {
    spdlog::warn(
        "{} masters are connected, so the one idle longest makes room for each new one: raise "
        "'modbus.max_clients' if there are that many",
        connections_.size());
  }
  const auto idle = std::ranges::find_if(
      connections_, [](const auto& connection) { return !connection->waiting(); });
  (idle != connections_.end() ? *idle : connections_.front())->close(Closure::evicted);
}

void ModbusServer::close_idle_connections(Time now) {
  if (config_.idle_timeout == 0s) {
    return;
  }
  for (auto next = connections_.begin();
       next != connections_.end() && now - (*next)->last_request() >= config_.idle_timeout;) {
    const auto connection = *next++;
    if (!connection->waiting()) {
      connection->close(Closure::idle);
    }
  }
}

}  // namespace regbridge
