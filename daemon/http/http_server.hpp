// A small HTTP server on a thread of its own, so that no client of it can delay a Modbus master.
#pragma once

#include <thread>

#include "server/listener.hpp"

namespace regbridge {

struct HttpRequest {
  std::string method;
  /// Percent-decoded, without the query.
  std::string path;
  std::string host;
  std::string content_type;
  std::string body;
};

struct HttpResponse {
  unsigned status = 200;
  std::string content_type = "text/plain; charset=utf-8";
  std::string body;
};

class HttpServer {
 public:
  using Handler = std::function<HttpResponse(const HttpRequest&)>;
  /// When there are this many, the oldest connection makes room.
  static constexpr std::size_t max_clients = 32;

  HttpServer(const std::vector<Endpoint>& addresses, Handler handler);
  ~HttpServer();

  [[nodiscard]] std::vector<Endpoint> addresses() const { return addresses_; }

 private:
  class Exchange;

  void admit(Listener::Accepted accepted);

  Handler handler_;
  EventLoop loop_;
  std::vector<std::weak_ptr<Exchange>> clients_;
  Listener listener_;
  std::vector<Endpoint> addresses_;
  std::thread thread_;
};

}  // namespace regbridge
