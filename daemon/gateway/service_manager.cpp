#include "gateway/service_manager.hpp"

#include <systemd/sd-daemon.h>

namespace regbridge::service_manager {

void ready(const std::string& status) {
  ::sd_notify(0, ("READY=1\nSTATUS=" + status.substr(0, status.find('\n'))).c_str());
}

void reloading() {
  const auto now = std::to_string(Clock::now().time_since_epoch() / 1us);
  ::sd_notify(0, ("RELOADING=1\nMONOTONIC_USEC=" + now).c_str());
}

void stopping() { ::sd_notify(0, "STOPPING=1"); }

std::optional<Duration> watchdog_limit() {
  std::uint64_t microseconds = 0;
  if (::sd_watchdog_enabled(0, &microseconds) <= 0) {
    return std::nullopt;
  }
  return std::chrono::microseconds(microseconds);
}

void feed_watchdog() { ::sd_notify(0, "WATCHDOG=1"); }

}  // namespace regbridge::service_manager
