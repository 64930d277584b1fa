#include "simulation/simulation.hpp"

#include <poll.h>
#include <pthread.h>
#include <sys/eventfd.h>

namespace regbridge {
namespace {

std::vector<SimulatedLine::Member> members_on(const Config& config, std::size_t port) {
  std::vector<SimulatedLine::Member> members;
  for (const auto& device : config.devices) {
    const bool simulated = device.port == port && device.type->simulate != nullptr;
    for (std::size_t position = 0; simulated && position < device.units.size(); ++position) {
      const auto placement = device.placement(position, config.ports[port]);
      const auto suffix = device.units.size() > 1 ? "." + std::to_string(placement.unit) : "";
      members.push_back({device.name + suffix, device.type->name, placement.unit,
                         device.type->simulate(placement)});
    }
  }
  return members;
}

Snapshot describe(const SimulatedLine& line, const SimulatedLine::Member& member) {
  Snapshot record;
  record.set("name", member.name).set("adapter", member.adapter).set("port", line.port_name());
  record.set("unit", member.unit).set("powered", member.powered).set("plugged", line.plugged());
  return record;
}

}  // namespace

Simulation::Simulation(const Config& config) : waker_(::eventfd(0, EFD_NONBLOCK | EFD_CLOEXEC)) {
  for (std::size_t port = 0; port < config.ports.size(); ++port) {
    lines_.push_back(std::make_unique<SimulatedLine>(config.ports[port], members_on(config, port)));
  }
  thread_ = std::thread([this] { run(); });
}

Simulation::~Simulation() {
  {
    const std::lock_guard lock(mutex_);
    stopping_ = true;
  }
  wake();
  thread_.join();
}

void Simulation::wake() { ::eventfd_write(waker_.get(), 1); }

void Simulation::run() {
  ::pthread_setname_np(::pthread_self(), "simulation");
  std::vector<pollfd> watched(lines_.size() + 1, {.fd = waker_.get(), .events = POLLIN});
  std::unique_lock lock(mutex_);
  while (!stopping_) {
    Time next = Clock::now() + 1h;
    for (std::size_t index = 0; index < lines_.size(); ++index) {
      next = std::min(next, lines_[index]->serve(watched[index].revents != 0));
      watched[index].fd = lines_[index]->fd();
    }
    lock.unlock();
    const auto wait = std::max<Duration>(next - Clock::now(), 0s);
    const timespec timeout{.tv_sec = wait / 1s, .tv_nsec = wait % 1s / 1ns};
    ::ppoll(watched.data(), watched.size(), &timeout, nullptr);
    if (eventfd_t count = 0; watched.back().revents != 0) {
      ::eventfd_read(waker_.get(), &count);
    }
    lock.lock();
  }
}

Result<std::string> Simulation::connect(std::size_t port) {
  const std::lock_guard lock(mutex_);
  wake();
  return lines_.at(port)->connect();
}

std::pair<SimulatedLine*, SimulatedLine::Member*> Simulation::find(std::string_view device) {
  for (const auto& line : lines_) {
    const auto member = std::ranges::find(line->members(), device, &SimulatedLine::Member::name);
    if (member != line->members().end()) {
      return {line.get(), &*member};
    }
  }
  return {};
}

Snapshot Simulation::list() {
  const std::lock_guard lock(mutex_);
  std::vector<Snapshot> records;
  for (const auto& line : lines_) {
    for (const auto& member : line->members()) {
      records.push_back(describe(*line, member));
    }
  }
  return Snapshot::list(records);
}

std::optional<Snapshot> Simulation::snapshot(std::string_view device) {
  const std::lock_guard lock(mutex_);
  const auto [line, member] = find(device);
  if (member == nullptr) {
    return std::nullopt;
  }
  return describe(*line, *member).set("state", member->simulator->snapshot(Clock::now()));
}

Status Simulation::operate(std::string_view device, const Action& action) {
  const std::lock_guard lock(mutex_);
  const auto [line, member] = find(device);
  if (member == nullptr) {
    return Error{Fault::invalid, "there is no such device"};
  }
  wake();
  return line->operate(*member, action);
}

}  // namespace regbridge
