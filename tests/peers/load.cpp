// Reads 16 registers from a server on loopback as fast as it answers, and prints the reads a
// second. Each connection keeps DEPTH requests to unit 1 under way.
//
// Usage: load PORT CONNECTIONS DEPTH SECONDS
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <sys/epoll.h>
#include <unistd.h>

#include <array>
#include <chrono>
#include <iostream>
#include <stdexcept>
#include <string>
#include <vector>

namespace {

constexpr std::size_t reply_size = 41;

struct Master {
  int socket;
  std::vector<std::uint8_t> requests;
  std::size_t received = 0;
};

void check(bool good, const char* what) {
  if (!good) {
    throw std::runtime_error(what);
  }
}

Master connect_master(std::uint16_t port, std::size_t depth) {
  Master master{socket(AF_INET, SOCK_STREAM, 0)};
  const sockaddr_in address{AF_INET, htons(port), {htonl(INADDR_LOOPBACK)}};
  check(connect(master.socket, reinterpret_cast<const sockaddr*>(&address), sizeof address) == 0,
        "cannot connect");
  const int on = 1;
  setsockopt(master.socket, IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);
  for (std::size_t count = 0; count < depth; ++count) {
    master.requests.insert(master.requests.end(), {0, 1, 0, 0, 0, 6, 1, 3, 0, 0, 0, 16});
  }
  return master;
}

void send_requests(const Master& master) {
  check(write(master.socket, master.requests.data(), master.requests.size()) ==
            static_cast<ssize_t>(master.requests.size()),
        "cannot send");
}

/// True once all of its replies are there.
bool receive(Master& master, std::size_t depth) {
  static std::array<std::uint8_t, 65536> buffer;
  const auto size = read(master.socket, buffer.data(), buffer.size());
  check(size > 0, "the server has closed a connection");
  constexpr std::size_t function_at = 7;
  for (auto at = (reply_size + function_at - master.received % reply_size) % reply_size;
       at < static_cast<std::size_t>(size); at += reply_size) {
    check(buffer[at] == 3, "the server has answered with an exception");
  }
  master.received = (master.received + static_cast<std::size_t>(size)) % (depth * reply_size);
  return master.received == 0;
}

double measure(const std::vector<std::string>& words) {
  using Clock = std::chrono::steady_clock;
  const auto depth = std::stoul(words.at(3));
  const std::chrono::duration<double> duration(std::stod(words.at(4)));
  const int poller = epoll_create1(0);
  std::vector<Master> masters;
  while (masters.size() < std::stoul(words.at(2))) {
    epoll_event event{.events = EPOLLIN, .data = {.u64 = masters.size()}};
    masters.push_back(connect_master(static_cast<std::uint16_t>(std::stoul(words.at(1))), depth));
    epoll_ctl(poller, EPOLL_CTL_ADD, masters.back().socket, &event);
  }
  const auto start = Clock::now();
  for (const auto& master : masters) {
    send_requests(master);
  }
  std::size_t reads = 0;
  std::array<epoll_event, 256> events{};
  while (Clock::now() - start < duration) {
    const int ready = epoll_wait(poller, events.data(), events.size(), 100);
    for (int index = 0; index < ready; ++index) {
      auto& master = masters[events.at(static_cast<std::size_t>(index)).data.u64];
      if (receive(master, depth)) {
        reads += depth;
        send_requests(master);
      }
    }
  }
  return static_cast<double>(reads) / std::chrono::duration<double>(Clock::now() - start).count();
}

}  // namespace

int main(int argc, char** argv) {
  try {
    std::cout << measure({argv, argv + argc}) << '\n';
  } catch (const std::exception& error) {
    std::cerr << "load: " << error.what() << '\n';
    return 1;
  }
}
