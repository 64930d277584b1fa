// Recent answers to forwarded reads, for devices with the `cache` option. Thread-safe.
#pragma once

#include <map>
#include <mutex>
#include <optional>

#include "api/bytes.hpp"
#include "api/point.hpp"

namespace regbridge {

class ReadCache {
 public:
  void store(UnitId unit, const Bytes& request, const Bytes& reply, Time expires, Time now) {
    const std::lock_guard lock(mutex_);
    if (entries_.size() >= capacity) {
      std::erase_if(entries_, [now](const auto& entry) { return entry.second.expires <= now; });
    }
    if (entries_.size() < capacity) {
      entries_[{unit, request}] = {reply, expires};
    }
  }

  [[nodiscard]] std::optional<Bytes> find(UnitId unit, const Bytes& request, Time now) const {
    const std::lock_guard lock(mutex_);
    const auto found = entries_.find({unit, request});
    if (found == entries_.end() || found->second.expires <= now) {
      return std::nullopt;
    }
    return found->second.reply;
  }

  /// Before any write on the port: a write may change any register, and two units may be one slave.
  void clear() {
    const std::lock_guard lock(mutex_);
    entries_.clear();
  }

 private:
  static constexpr std::size_t capacity = 1024;
  struct Entry {
    Bytes reply;
    Time expires;
  };

  mutable std::mutex mutex_;
  std::map<std::pair<UnitId, Bytes>, Entry> entries_;
};

}  // namespace regbridge
