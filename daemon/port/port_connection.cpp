#include "port/port_connection.hpp"

#include <spdlog/spdlog.h>

namespace regbridge {
namespace {

constexpr Duration reopen_interval = 250ms;
constexpr Duration trial_time = 1s;

}  // namespace

void PortConnection::update(Time now) {
  if (state_ == State::on_trial && now >= trial_ends_) {
    state_ = State::open;
    if (!std::exchange(logged_failure_, {}).empty()) {
      spdlog::info("port {} is open again", port_.config.name);
    }
  }
  if (state_ != State::closed || now < next_opening_) {
    return;
  }
  if (const auto status = port_.transport.open(); !status) {
    note_closed(status.error().detail);
    return;
  }
  if (port_.stats.opens.value() == 0 && logged_failure_.empty()) {
    spdlog::info("port {} is open: {}", port_.config.name, port_.config.location());
  }
  note_opened();
  for (const auto& unit : units_) {
    unit->port_opened(true);
  }
}

void PortConnection::recover(const Error& error) {
  port_.transport.close();
  if (reconnect()) {
    return;
  }
  for (const auto& unit : units_) {
    unit->count_error(Cause::link);
  }
  port_.stats.errors.add(Cause::link);
  note_closed(error.detail);
}

// Some peers close a connection that is idle, or after every reply. Forwarded requests need not
// notice that. A device with points may have restarted meanwhile.
bool PortConnection::reconnect() {
  const bool has_forwarded =
      port_.link.frames_received() > frames_at_opening_ &&
      std::ranges::any_of(units_, [](const auto& unit) { return unit->with_points() == nullptr; });
  if (!port_.config.tcp || !(has_forwarded || port_.host.now() >= trial_ends_) ||
      !port_.transport.open()) {
    return false;
  }
  note_opened();
  for (const auto& unit : units_) {
    if (unit->with_points() != nullptr) {
      unit->port_closed();
      unit->port_opened(true);
    }
  }
  return true;
}

void PortConnection::close() {
  if (is_open()) {
    port_.transport.close();
  }
  state_ = State::closed;
  port_.stats.open = false;
  next_opening_ = never;
}

void PortConnection::note_opened() {
  state_ = State::on_trial;
  trial_ends_ = port_.host.now() + trial_time;
  frames_at_opening_ = port_.link.frames_received();
  port_.stats.open = true;
  port_.stats.opens.add();
  port_.link.reset();
}

void PortConnection::note_closed(const std::string& cause) {
  state_ = State::closed;
  next_opening_ = port_.host.now() + reopen_interval;
  port_.stats.closed_because.set(cause);
  port_.stats.open = false;
  port_.cache.clear();
  for (const auto& unit : units_) {
    unit->port_closed();
  }
  if (std::exchange(logged_failure_, cause) != cause) {
    spdlog::warn("port {}: {}", port_.config.name, cause);
  }
}

}  // namespace regbridge
