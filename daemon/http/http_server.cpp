#include "http/http_server.hpp"

#include <pthread.h>

#include <boost/asio/io_context.hpp>
#include <boost/asio/ip/tcp.hpp>
#include <boost/asio/steady_timer.hpp>
#include <boost/beast/core/flat_buffer.hpp>
#include <boost/beast/http/parser.hpp>
#include <boost/beast/http/read.hpp>
#include <boost/beast/http/string_body.hpp>
#include <boost/beast/http/write.hpp>

#include "os/open_files.hpp"

namespace regbridge {
namespace {

namespace asio = boost::asio;
namespace http = boost::beast::http;
using asio::ip::tcp;
using ErrorCode = boost::system::error_code;

constexpr Duration time_limit = 10s;
/// At this many connections, the oldest is closed to make room for a new one.
constexpr std::size_t max_clients = 32;
constexpr std::size_t max_body_size = 16384;

std::string decoded(std::string_view target) {
  std::string path;
  for (std::size_t at = 0; at < target.size(); ++at) {
    const auto digit = [&](std::size_t offset) {
      return at + offset < target.size() ? hex_digit(static_cast<std::uint8_t>(target[at + offset]))
                                         : -1;
    };
    if (target[at] == '%' && digit(1) >= 0 && digit(2) >= 0) {
      path += static_cast<char>(digit(1) * 16 + digit(2));
      at += 2;
    } else {
      path += target[at];
    }
  }
  return path;
}

}  // namespace

/// One request and its response, after which the connection is closed.
class HttpServer::Exchange : public std::enable_shared_from_this<Exchange> {
 public:
  Exchange(tcp::socket socket, Endpoint peer, HttpServer& server)
      : socket_(std::move(socket)),
        peer_(std::move(peer)),
        timer_(socket_.get_executor(), time_limit),
        server_(server) {}

  void start() {
    timer_.async_wait([self = shared_from_this()](ErrorCode) { self->close(); });
    parser_.body_limit(max_body_size);
    http::async_read(
        socket_, buffer_, parser_,
        [self = shared_from_this()](ErrorCode error, std::size_t) { self->handle(error); });
  }

  void close() {
    ErrorCode ignored;
    socket_.close(ignored);
    timer_.cancel();
    std::erase(server_.clients_, shared_from_this());
  }

 private:
  void handle(ErrorCode error) {
    if (error) {
      send({.status = 400, .body = error.message() + "\n"});
      return;
    }
    auto& request = parser_.get();
    head_ = request.method() == http::verb::head;
    const std::string_view target = request.target();
    const auto question_mark = std::min(target.find('?'), target.size());
    const Respond later = [loop = std::weak_ptr(server_.loop_),
                           weak = weak_from_this()](std::function<HttpResponse()> make) {
      if (const auto running = loop.lock()) {
        running->post([weak, make = std::move(make)] {
          if (const auto self = weak.lock()) {
            self->send(make());
          }
        });
      }
    };
    auto answer = server_.handler_(
        {.method = head_ ? "GET" : std::string(request.method_string()),
         .path = decoded(target.substr(0, question_mark)),
         .query = decoded(target.substr(std::min(question_mark + 1, target.size()))),
         .host = std::string(request[http::field::host]),
         .content_type = std::string(request[http::field::content_type]),
         .authorization = std::string(request[http::field::authorization]),
         .body = std::move(request.body()),
         .peer = peer_},
        later);
    if (answer) {
      send(std::move(*answer));
    }
  }

  void send(HttpResponse answer) {
    response_.result(answer.status);
    response_.set(http::field::content_type, answer.content_type);
    response_.set(http::field::cache_control, "no-store");
    response_.set("X-Content-Type-Options", "nosniff");
    response_.set("Content-Security-Policy",
                  "default-src 'self'; img-src data:; frame-ancestors 'none'");
    response_.keep_alive(false);
    response_.content_length(answer.body.size());
    if (!head_) {
      response_.body() = std::move(answer.body);
    }
    http::async_write(socket_, response_,
                      [self = shared_from_this()](ErrorCode, std::size_t) { self->close(); });
  }

  tcp::socket socket_;
  Endpoint peer_;
  asio::steady_timer timer_;
  HttpServer& server_;
  bool head_ = false;
  boost::beast::flat_buffer buffer_;
  http::request_parser<http::string_body> parser_;
  http::response<http::string_body> response_;
};

HttpServer::HttpServer(const std::vector<Endpoint>& addresses, Handler handler)
    : handler_(std::move(handler)),
      listener_(*loop_, "http.listen",
                [this](Listener::Accepted accepted) { admit(std::move(accepted)); }) {
  listener_.open(addresses);
  addresses_ = listener_.addresses();
  thread_ = std::thread([this] {
    ::pthread_setname_np(::pthread_self(), "http");
    loop_->run();
  });
}

HttpServer::~HttpServer() {
  loop_->stop();
  thread_.join();
}

void HttpServer::admit(Listener::Accepted accepted) {
  if (!can_open_files(reserved_files_, accepted.socket.get())) {
    return;
  }
  tcp::socket socket(loop_->context());
  ErrorCode error;
  socket.assign(tcp::v6(), accepted.socket.get(), error);
  if (error) {
    return;
  }
  accepted.socket.release();

  if (clients_.size() >= max_clients) {
    const auto oldest = clients_.front();
    oldest->close();
  }
  const auto exchange =
      std::make_shared<Exchange>(std::move(socket), std::move(accepted.peer), *this);
  clients_.push_back(exchange);
  exchange->start();
}

}  // namespace regbridge
