// What systemd is told. Without it, none of this does anything.
#pragma once

#include <optional>
#include <string>

#include "api/time.hpp"

namespace regbridge::service_manager {

void ready(const std::string& status);
void reloading();
void stopping();

/// Within which it wants a sign of life.
std::optional<Duration> watchdog_limit();
void feed_watchdog();

}  // namespace regbridge::service_manager
