#include "server/listener.hpp"

#include <spdlog/spdlog.h>

#include <boost/asio/io_context.hpp>
#include <boost/asio/ip/tcp.hpp>
#include <boost/asio/ip/v6_only.hpp>
#include <boost/asio/steady_timer.hpp>

namespace regbridge {
namespace {

namespace asio = boost::asio;
using asio::ip::tcp;
using ErrorCode = boost::system::error_code;

Endpoint plain(const tcp::endpoint& endpoint) {
  auto address = endpoint.address();
  if (address.is_v6() && address.to_v6().is_v4_mapped()) {
    address = asio::ip::make_address_v4(asio::ip::v4_mapped, address.to_v6());
  }
  return {address.to_string(), endpoint.port()};
}

std::string remedy_for(ErrorCode error, const std::string& key) {
  if (error == asio::error::address_in_use) {
    return "stop the program that uses it, or change '" + key + "'";
  }
  if (error == asio::error::access_denied) {
    return "ports below 1024 need the capability CAP_NET_BIND_SERVICE; or choose a higher one in "
           "'" +
           key + "'";
  }
  return "give one of this machine's addresses in '" + key + "'";
}

}  // namespace

class Listener::Acceptor {
 public:
  Acceptor(asio::io_context& io, const Endpoint& address, bool ipv6_only,
           std::function<void(Accepted)> accepted)
      : acceptor_(io), pause_(io), accepted_(std::move(accepted)) {
    const tcp::endpoint endpoint(asio::ip::make_address(address.host), address.port);
    acceptor_.open(endpoint.protocol());
    acceptor_.set_option(tcp::acceptor::reuse_address(true));
    if (endpoint.address().is_v6()) {
      acceptor_.set_option(asio::ip::v6_only(ipv6_only));
    }
    acceptor_.bind(endpoint);
    acceptor_.listen();
    accept();
  }

  [[nodiscard]] Endpoint address() const { return plain(acceptor_.local_endpoint()); }

 private:
  void accept() {
    acceptor_.async_accept(peer_, [this](ErrorCode error, tcp::socket socket) {
      if (error == asio::error::operation_aborted) {
        return;
      }
      if (error) {  // out of descriptors or memory: trying again at once would spin
        if (!std::exchange(failing_, true)) {
          spdlog::warn("cannot accept a connection ({}): raise the limit on open files",
                       error.message());
        }
        pause_.expires_after(100ms);
        pause_.async_wait([this](ErrorCode cancelled) {
          if (!cancelled) {
            accept();
          }
        });
        return;
      }
      failing_ = false;
      accepted_({Descriptor(socket.release(error)), plain(peer_)});
      accept();
    });
  }

  tcp::acceptor acceptor_;
  tcp::endpoint peer_;
  asio::steady_timer pause_;
  std::function<void(Accepted)> accepted_;
  bool failing_ = false;
};

Listener::Listener(EventLoop& loop, const std::vector<Endpoint>& addresses, const std::string& key,
                   const std::function<void(Accepted)>& accepted) {
  for (const auto& address : addresses) {
    // [::] takes IPv4 too, unless the port is listed again.
    const bool ipv6_only = std::ranges::count(addresses, address.port, &Endpoint::port) > 1;
    try {
      acceptors_.push_back(
          std::make_unique<Acceptor>(loop.context(), address, ipv6_only, accepted));
    } catch (const boost::system::system_error& error) {
      throw std::runtime_error(fmt::format("cannot listen on {} ({}): {}", address.text(),
                                           error.code().message(), remedy_for(error.code(), key)));
    }
  }
}

Listener::~Listener() = default;

std::vector<Endpoint> Listener::addresses() const {
  std::vector<Endpoint> addresses;
  addresses.reserve(acceptors_.size());
  for (const auto& acceptor : acceptors_) {
    addresses.push_back(acceptor->address());
  }
  return addresses;
}

}  // namespace regbridge
