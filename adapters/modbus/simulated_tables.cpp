#include "modbus/simulated_tables.hpp"

#include <modbus.h>
#include <sys/socket.h>
#include <unistd.h>

#include <array>
#include <memory>

#include "api/pdu.hpp"

namespace regbridge::modbus {
namespace {

constexpr std::size_t header_size = 7;

/// libmodbus replies only to a socket, so it gets one end of a pair.
class Engine {
 public:
  Engine() {
    ::socketpair(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0, ends_.data());
    ::modbus_set_socket(context_.get(), ends_[0]);
    // libmodbus sleeps this long after a bad count
    ::modbus_set_response_timeout(context_.get(), 0, 1);
  }
  Engine(const Engine&) = delete;
  Engine& operator=(const Engine&) = delete;
  ~Engine() {
    ::close(ends_[0]);
    ::close(ends_[1]);
  }

  Bytes reply(ByteView request, modbus_mapping_t mapping) {
    Bytes frame{0, 0, 0, 0, 0, low_byte(request.size() + 1), 1};
    append(frame, request);
    const auto size = static_cast<int>(frame.size());
    frame.resize(MODBUS_TCP_MAX_ADU_LENGTH);  // libmodbus reads past a short request's end
    ::modbus_reply(context_.get(), frame.data(), size, &mapping);
    const auto received = ::read(ends_[1], frame.data(), frame.size());
    if (received <= static_cast<ssize_t>(header_size)) {
      return exception_reply(request[0], Exception::illegal_function);
    }
    return {frame.begin() + header_size, frame.begin() + received};
  }

 private:
  std::array<int, 2> ends_{-1, -1};
  std::unique_ptr<modbus_t, decltype(&::modbus_free)> context_{::modbus_new_tcp(nullptr, 0),
                                                               ::modbus_free};
};

}  // namespace

Bytes SimulatedTables::serve(ByteView request) {
  thread_local Engine engine;
  return engine.reply(request, {.nb_bits = static_cast<int>(coils.size()),
                                .nb_input_bits = static_cast<int>(discrete.size()),
                                .nb_input_registers = static_cast<int>(input.size()),
                                .nb_registers = static_cast<int>(holding.size()),
                                .tab_bits = coils.data(),
                                .tab_input_bits = discrete.data(),
                                .tab_input_registers = input.data(),
                                .tab_registers = holding.data()});
}

}  // namespace regbridge::modbus
