#include "units/delivery_log.hpp"

#include <spdlog/spdlog.h>

namespace regbridge {

void DeliveryLog::update(const Image& image, const WriteQueue& writes, const std::string& failure) {
  const bool is_expired = writes.upkeep.watchdog().state() == Watchdog::State::expired;
  if (is_expired && failsafe_ == FailSafe::off) {
    spdlog::warn("device {}: no master writes to it, so its fail-safe values are due", unit_);
    failsafe_ = FailSafe::owed;
  } else if (!is_expired && std::exchange(failsafe_, FailSafe::off) != FailSafe::off) {
    spdlog::info("device {}: a master writes to it again", unit_);
  }
  if (failsafe_ == FailSafe::owed &&
      !writes.owed.any([](const auto& owed) { return owed.origin == Origin::failsafe; })) {
    spdlog::info("device {}: {}", unit_,
                 writes.upkeep.keeps_failsafe() ? "its fail-safe values have been sent"
                                                : "another write has replaced a fail-safe value");
    failsafe_ = FailSafe::sent;
  }

  const auto& owed = writes.owed.entries();
  const auto failing = std::ranges::find_if(owed, [](const auto& each) {
    return each.second.failures > 0 && each.second.origin != Origin::refresh;
  });
  if (failing != owed.end() && !failure.empty() && !std::exchange(is_failing_, true)) {
    const auto& field = image.declared.outputs[failing->first.output].field;
    const bool is_array = field.count > 1 && field.type != Type::text;
    spdlog::warn("device {} has not taken its output {}{}, which will be tried again: {}", unit_,
                 field.name, is_array ? fmt::format("[{}]", failing->first.index) : "", failure);
  } else if (failing == owed.end() && std::exchange(is_failing_, false)) {
    spdlog::info("device {}: the outputs that had failed are no longer owed", unit_);
  }
}

}  // namespace regbridge
