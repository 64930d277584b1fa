// A small HTTP server on a thread of its own, so that no client of it can delay a Modbus master.
#pragma once

#include <atomic>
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
  /// Sends a deferred response. Call it once, from any thread. The function passed to it runs on
  /// the server's thread.
  using Respond = std::function<void(std::function<HttpResponse()>)>;
  /// Returns the response, or returns nullopt and arranges for `later` to be called.
  using Handler =
      std::function<std::optional<HttpResponse>(const HttpRequest&, const Respond& later)>;

  HttpServer(const std::vector<Endpoint>& addresses, Handler handler);
  ~HttpServer();

  [[nodiscard]] std::vector<Endpoint> addresses() const { return addresses_; }
  /// A new client is refused unless `count` more files could still be opened.
  void leave_files_free(std::size_t count) { reserved_files_ = count; }

 private:
  class Exchange;

  void admit(Listener::Accepted accepted);

  Handler handler_;
  std::atomic<std::size_t> reserved_files_ = 0;
  /// Shared, because a deferred response may arrive after the server has been destroyed.
  std::shared_ptr<EventLoop> loop_ = std::make_shared<EventLoop>();
  std::vector<std::shared_ptr<Exchange>> clients_;
  Listener listener_;
  std::vector<Endpoint> addresses_;
  std::thread thread_;
};

}  // namespace regbridge
