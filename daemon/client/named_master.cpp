#include "client/named_master.hpp"

#include <algorithm>
#include <stdexcept>

#include "os/descriptor.hpp"

namespace regbridge {

NamedMaster::NamedMaster(Endpoint gateway)
    : gateway_(std::move(gateway)),
      context_(::modbus_new_tcp_pi(gateway_.host.c_str(), std::to_string(gateway_.port).c_str()),
               ::modbus_free) {
  ::modbus_set_response_timeout(context_.get(), 15, 0);
  if (::modbus_connect(context_.get()) != 0) {
    throw std::runtime_error("cannot connect to " + gateway_.text() + " (" + errno_text() +
                             "): is the gateway running?");
  }
}

void NamedMaster::select(UnitId unit) {
  if (::modbus_set_slave(context_.get(), unit) != 0) {
    throw std::runtime_error("libmodbus cannot address unit " + std::to_string(unit) +
                             ": use ids up to 247");
  }
}

Status NamedMaster::outcome(int result) {
  const int code = errno - MODBUS_ENOBASE;
  if (result >= 0) {
    return {};
  }
  if (code < 1 || code > 11) {
    throw std::runtime_error("the connection to " + gateway_.text() + " has failed (" +
                             (code < 0 ? errno_text() : "a bad reply") +
                             "): see the gateway's log");
  }
  return Error{Fault::refused, "exception " + to_hex(Bytes{static_cast<std::uint8_t>(code)}) +
                                   ": " + meaning_of(static_cast<Exception>(code))};
}

Result<Values> NamedMaster::read(const std::vector<const Located*>& points) {
  const auto first = std::ranges::min(points, {}, [](const auto* each) {
                       return each->point.field.address;
                     })->point.field.address;
  Words words(std::ranges::max(points, {}, [](const auto* each) { return each->point.end(); })
                  ->point.end() -
              first);
  const bool bits = points[0]->point.table() == Table::bits;
  select(points[0]->unit);
  Bytes levels(words.size());
  for (std::size_t at = 0; at < words.size(); at += bits ? max_read_bits : max_read_registers) {
    const auto count =
        static_cast<int>(std::min(words.size() - at, bits ? max_read_bits : max_read_registers));
    const auto address = static_cast<int>(first + at);
    if (const auto status =
            outcome(bits ? ::modbus_read_bits(context_.get(), address, count, &levels[at])
                         : ::modbus_read_registers(context_.get(), address, count, &words[at]));
        !status) {
      return status.error();
    }
  }
  if (bits) {
    words.assign(levels.begin(), levels.end());
  }
  Values values;
  for (const auto* each : points) {
    values.push_back(decode(each->point.field,
                            WordView(words).subspan(each->point.field.address - first),
                            each->encoding));
  }
  return values;
}

Status NamedMaster::write(UnitId unit, const Write& write) {
  const bool bits = write.table == Table::bits;
  if (write.words.size() > (bits ? max_write_bits : max_write_registers)) {
    return Error{Fault::invalid, "it is too long for one request"};
  }
  select(unit);
  const Bytes levels(write.words.begin(), write.words.end());
  const auto count = static_cast<int>(levels.size());
  return outcome(
      bits ? ::modbus_write_bits(context_.get(), write.address, count, levels.data())
           : ::modbus_write_registers(context_.get(), write.address, count, write.words.data()));
}

}  // namespace regbridge
