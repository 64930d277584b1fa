#include "port/unit.hpp"

#include <spdlog/spdlog.h>

#include <random>

namespace regbridge {
namespace {

std::string label_of(const DeviceConfig& device, std::size_t position) {
  return device.units.size() == 1
             ? device.name
             : fmt::format("{} (unit {})", device.name, device.units[position]);
}

}  // namespace

Unit::Unit(DeviceRecord& device, std::size_t position, const PortConfig& port,
           PortState& port_state, const Transport& clock, Keeper& keeper)
    : device_(device),
      clock_(clock),
      keeper_(keeper),
      id_(device.config.units.at(position)),
      label_(label_of(device.config, position)),
      health_(device.config.policy) {
  const auto placement = device.config.placement(position, port);
  Setup setup(placement, port_state, blueprint_);
  adapter_ = device.config.type->create(setup);
  polls_.resize(blueprint_.polls.size());
  if (!blueprint_.forwarding) {
    for (auto& output : blueprint_.points.outputs) {
      if (output.target.empty() && blueprint_.bus_address) {
        output.target = "address " + std::to_string(*blueprint_.bus_address);
      }
    }
    auto rules = device.config.rules;
    // So that an ack which a PLC still writes from before a restart matches no new event.
    rules.last_sequence = static_cast<std::uint16_t>(std::random_device()() % 30000);
    image_ = std::make_unique<Image>(std::move(blueprint_.points), rules, status_);
  }
}

Unit::~Unit() {
  if (image_) {
    keeper_.release(*image_);
  }
}

std::string Unit::key() const { return device_.config.key_of(id_); }

Exception Unit::unreachable(Time now) const {
  return now >= retry_at_.load() ? Exception::none : refusal_.load();
}

Time Unit::next_attempt() const {
  const bool due =
      phase_ == Phase::starting || (phase_ == Phase::offline && (image_ || probes.any()));
  return due ? std::max(next_attempt_, rests_until_) : never;
}

void Unit::begin_attempt() {
  retry_at_ = never;
  suspect = false;
}

void Unit::lose(Phase phase, Exception refusal) {
  phase_ = phase;
  retry_at_ = never;
  refusal_ = refusal;
  answered_ = false;
  failed_starts_ = 0;
  answered_poll.reset();
  suspect = false;
  next_attempt_ = now();
  next_refresh = never;
  if (image_) {
    // What was written while the port was first opening is still to be sent.
    image_->lose_device(phase == Phase::starting && refusal == Exception::none);
  } else {
    status_.online = false;
  }
}

Time Unit::watch(Time now) {
  const auto next = image_->watch(now);
  if (const bool failsafe = status_.failsafe;
      failsafe != std::exchange(logged_failsafe_, failsafe)) {
    spdlog::log(failsafe ? spdlog::level::warn : spdlog::level::info, "device {}: {}", label_,
                failsafe ? "its fail-safe values are applied" : "a master writes to it again");
  }
  return next;
}

void Unit::port_opened(bool just_now) {
  offline_because.set("");
  // Only the first opening is waited for.
  lose(Phase::starting, refusal_ == Exception::none ? Exception::none : Exception::no_answer);
  has_run_ = false;
  rests_until_ = {};
  health_.answered();
  just_now ? adapter_->opened(*this) : adapter_->joined(*this);
  if (!image_) {
    came_up();
  }
}

void Unit::port_closed() {
  lose(Phase::closed, Exception::no_path);
  status_.last_error = LastError::port_not_open;
}

void Unit::restarted() {
  ++incarnation_;
  rests_until_ = {};
  health_.answered();
  if (has_run_) {  // before that, it is the opening of the port that has reset the device
    ++status_.restarts;
    device_.stats.restarts.add();
    spdlog::warn("device {} has restarted", label_);
  }
  lose(Phase::starting, has_run_ ? Exception::no_answer : refusal_.load());
}

void Unit::came_up() {
  phase_ = Phase::running;
  has_run_ = true;
  refusal_ = Exception::none;
  retry_at_ = never;
  next_refresh = policy().refresh > 0s ? now() + policy().refresh : never;
  update_online();
}

void Unit::heard() {
  status_.last_answer = now();
  answered_ = true;
  if (phase_ == Phase::offline && image_) {
    next_attempt_ = std::min(next_attempt_, now());
  }
  update_online();
}

void Unit::answered() {
  suspect = false;
  health_.answered();
  heard();
}

void Unit::update_online() {
  // Not before every poll has had its turn: a master that sees `online` can read everything.
  if (!status_.online && phase_ == Phase::running && answered_ &&
      std::ranges::all_of(polls_, &PollState::tried)) {
    offline_because.set("");
    status_.online = true;
    logged_offline_ = false;
    spdlog::info("device {} is online", label_);
  }
}

void Unit::count_error(Cause cause) {
  device_.stats.errors.add(cause);
  ++status_.errors;
  status_.last_error = cause == Cause::timeout   ? LastError::no_answer
                       : cause == Cause::refused ? LastError::refused
                       : cause == Cause::link    ? LastError::port_not_open
                                                 : LastError::bad_reply;
}

void Unit::complain(const Error& error) {
  const bool warn = error.fault == Fault::garbled && now() >= next_complaint_;
  spdlog::log(warn ? spdlog::level::warn : spdlog::level::debug, "device {}: {}", label_,
              error.detail);
  next_complaint_ = warn ? now() + 1min : next_complaint_;
}

void Unit::failed(const Error& error, bool last_try, Time began) {
  health_.failed(error.fault);
  complain(error);
  last_try = last_try || (policy().offline_after == 1 && phase_ == Phase::running);
  if (last_try && (phase_ == Phase::offline || health_.exhausted())) {
    go_offline(error.detail, began);
  }
}

void Unit::start_failed(const Error& error, Time began) {
  if (phase_ == Phase::offline || ++failed_starts_ >= policy().offline_after) {
    go_offline(error.detail, began);
  }
}

void Unit::go_offline(const std::string& cause, Time last_attempt) {
  offline_because.set(cause);
  const auto from = phase_ == Phase::offline ? last_attempt : now();
  lose(Phase::offline, Exception::no_answer);
  next_attempt_ = std::max(from + health_.back_off(), now());
  if (!image_) {
    retry_at_ = std::max(next_attempt_, rests_until_);
  }
  if (!std::exchange(logged_offline_, true)) {
    spdlog::warn("device {} is offline: {}", label_, cause);
  }
}

std::chrono::system_clock::time_point Unit::calendar_time() const {
  return std::chrono::system_clock::now();
}

void Unit::publish(const Readings& readings, const Observations& observed) {
  image_->publish(readings, observed, now());
}

void Unit::raise(Event event, const Values& fields) {
  const bool lost = !image_->raise(event, fields, adapter_->progress());
  device_.stats.events.add();
  if (lost) {
    device_.stats.events_lost.add();
  }
  if (lost && !losing_events_) {
    spdlog::warn("device {}: its event queue is full: have a master write the ack register",
                 label_);
  }
  losing_events_ = lost;
}

void Unit::hasten(Poll poll, Duration within) {
  auto& due = polls_.at(index_of(poll)).due;
  due = std::min(due, now() + within);
}

}  // namespace regbridge
