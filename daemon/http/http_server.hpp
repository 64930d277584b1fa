// A small HTTP server on a thread of its own, so that no client of it can delay a Modbus master.
#pragma once

#include <thread>

#include "server/listener.hpp"

namespace regbridge {

struct HttpRequest {
  std::string method;
  /// Percent-decoded, without the query.
  std::string path;
  std::string query;
  std::string host;
  std::string content_type;
  std::string authorization;
  std::string body;
  Endpoint peer;
};

struct HttpResponse {
  unsigned status = 200;
  std::string content_type = "text/plain; charset=utf-8";
  std::string body;
};

class HttpServer {
 public:
  /// For any thread, once. The response is made on the server's.
  using Respond = std::function<void(std::function<HttpResponse()>)>;
  /// Gives the response, or else sees to it that `later` is called.
  using Handler =
      std::function<std::optional<HttpResponse>(const HttpRequest&, const Respond& later)>;

  /// When there are this many, the oldest connection makes room.
  static constexpr std::size_t max_clients = 32;

  HttpServer(const std::vector<Endpoint>& addresses, Handler handler);
  ~HttpServer();

  [[nodiscard]] std::vector<Endpoint> addresses() const { return addresses_; }

 private:
  class Exchange;

  void admit(Listener::Accepted accepted);

  Handler handler_;
  /// A response may come when the server has gone.
  std::shared_ptr<EventLoop> loop_ = std::make_shared<EventLoop>();
  std::vector<std::shared_ptr<Exchange>> clients_;
  Listener listener_;
  std::vector<Endpoint> addresses_;
  std::thread thread_;
};

}  // namespace regbridge
