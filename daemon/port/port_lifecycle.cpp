// How a port's worker starts and ends, and how its devices come and go.
#include <pthread.h>
#include <spdlog/spdlog.h>

#include "port/port.hpp"

namespace regbridge {
namespace {

constexpr Duration time_for_failsafe = 1200ms;
constexpr Duration time_for_reply = 200ms;

bool is_among(const DeviceConfig& device, const std::vector<DeviceConfig>& devices) {
  return std::ranges::any_of(devices, [&](const auto& each) { return each.same_as(device); });
}

}  // namespace

Port::Port(PortConfig config, std::unique_ptr<Transport> transport, Keeper& keeper, PortState state)
    : config_(std::move(config)),
      transport_(std::move(transport)),
      keeper_(keeper),
      state_(std::move(state)),
      jobs_(config_.queue_limit),
      agenda_(units_, jobs_),
      link_(config_, *transport_, *this, stats_),
      last_progress_(transport_->now()) {}

Port::~Port() {
  stop();
  if (farewell_.joinable()) {
    farewell_.join();
  }
  retire_all_but({});
  if (stats_.open) {
    transport_->close();
  }
}

void Port::start() {
  join();
  halting_ = false;
  running_ = true;
  last_progress_ = transport_->now();
  thread_ = std::thread([this] {
    ::pthread_setname_np(::pthread_self(), ("port " + config_.name).substr(0, 15).c_str());
    while (!halting_) {
      step(transport_->now() + 1s);
    }
    running_ = false;
  });
}

void Port::stop() {
  if (std::exchange(stopping_, true)) {
    return;
  }
  halting_ = true;
  transport_->interrupt();
  const bool has_failsafe = std::ranges::any_of(
      units_, [](const auto& unit) { return unit->policy().failsafe_on_shutdown; });
  if (!running_ && !has_failsafe) {
    return;
  }
  // A thread of its own, so that all ports do this at once, whether their workers ran or not.
  farewell_ = std::thread([this, until = transport_->now() + time_for_failsafe] {
    // A reply that is under way may bring a key, which the device then no longer has.
    for (const auto end = Clock::now() + time_for_reply; running_ && Clock::now() < end;) {
      std::this_thread::sleep_for(2ms);
    }
    cancel_at_ = Time{};
    transport_->interrupt();
    join();
    leave_outputs_safe(until);
  });
}

bool Port::halt() {
  if (!halting_.exchange(true)) {
    transport_->interrupt();
  }
  return halted();
}

void Port::join() {
  if (thread_.joinable()) {
    thread_.join();
  }
}

void Port::leave_outputs_safe(Time until) {
  cancel_at_ = until;
  for (auto& job : jobs_.take([](const Job&) { return true; })) {
    refuse(job, Exception::no_path);
  }
  for (const auto& unit : units_) {
    if (unit->policy().failsafe_on_shutdown) {
      unit->image()->apply_failsafe(transport_->now());
    }
  }
  const auto unfinished = [](const auto& unit) {
    return unit->policy().failsafe_on_shutdown && unit->image()->outputs_due();
  };
  while (stats_.open && transport_->now() < until && std::ranges::any_of(units_, unfinished)) {
    step(until);
  }
  for (const auto& unit : units_) {
    if (unfinished(unit)) {
      spdlog::warn("device {}: its fail-safe values could not be delivered", unit->label());
    }
  }
}

bool Port::has_just(const std::vector<DeviceConfig>& devices) const {
  return devices.size() == devices_.size() &&
         std::ranges::all_of(devices_,
                             [&](const auto& device) { return is_among(device->config, devices); });
}

Mementos Port::retire_all_but(const std::vector<DeviceConfig>& devices) {
  join();
  const auto leaves = [&](const DeviceRecord& device) { return !is_among(device.config, devices); };
  for (auto& job : jobs_.take([&](const Job& each) { return leaves(each.unit->device()); })) {
    refuse(job, Exception::no_path);
  }
  cache_.clear();
  Mementos mementos;
  std::erase_if(units_, [&](const auto& unit) {
    const bool goes = leaves(unit->device());
    if (goes) {
      mementos[unit->key()] = unit->bequeath();
    }
    return goes;
  });
  std::erase_if(devices_, [&](const auto& device) { return leaves(*device); });
  return mementos;
}

void Port::adopt(const std::vector<DeviceConfig>& devices, Mementos& inheritance) {
  for (const auto& config : devices) {
    if (std::ranges::any_of(devices_,
                            [&](const auto& device) { return device->config.same_as(config); })) {
      continue;
    }
    auto& device = *devices_.emplace_back(std::make_unique<DeviceRecord>(config));
    for (std::size_t position = 0; position < config.units.size(); ++position) {
      auto& unit = *units_.emplace_back(
          std::make_unique<Unit>(device, position, config_, state_, *transport_, keeper_));
      unit.inherit(inheritance);
      if (stats_.open) {
        unit.port_opened(false);
      }
    }
  }
  link_.set_full_duplex(units_.front()->blueprint().full_duplex);
}

}  // namespace regbridge
