#include "state/keeper.hpp"

#include <pthread.h>
#include <spdlog/spdlog.h>

#include <future>

namespace regbridge {
namespace {

constexpr Duration retry_interval = 2s;
/// A disk that takes longer than this holds up no master any more.
constexpr Duration patience_with_disk = 2s;

}  // namespace

Keeper::~Keeper() {
  {
    const std::lock_guard lock(mutex_);
    stopping_ = true;
  }
  wakeup_.notify_one();
  if (thread_.joinable()) {
    thread_.join();
  }
}

void Keeper::use(const std::string& path) {
  // Only the caller's thread changes the path.
  if (path == path_) {
    return;
  }
  await_saved();
  std::string failure;
  {
    const std::scoped_lock locks(file_mutex_, roster_mutex_);
    path_ = path;
    file_.reset();
    try {
      file_ = path.empty() ? nullptr : std::make_unique<StateFile>(path);
    } catch (const StateError& error) {
      failure = error.what();
    }
    latest_ = file_ ? file_->take_contents() : Mementos{};
    unsaved_.clear();
    for (auto& entry : roster_) {
      entry.changed = true;
      entry.saved.reset();
    }
  }
  std::unique_lock lock(mutex_);
  if (!thread_.joinable()) {
    thread_ = std::thread([this] { run(); });
  }
  settle(lock, settled_, failure);
  note_change();
}

Memento Keeper::recall(const std::string& unit) {
  const std::lock_guard lock(roster_mutex_);
  const auto found = latest_.find(prefix_ + unit);
  return found != latest_.end() ? found->second : Memento{};
}

void Keeper::keep(const std::string& unit, Values identity, Image& image) {
  const std::lock_guard lock(roster_mutex_);
  auto& entry = roster_.emplace_back();
  entry.unit = prefix_ + unit;
  entry.identity = std::move(identity);
  entry.image = &image;
  image.on_change([this, &entry] {
    entry.changed = true;
    note_change();
  });
  note_change();
}

void Keeper::release(Image& image) {
  const std::lock_guard lock(roster_mutex_);
  const auto entry = std::ranges::find(roster_, &image, &Entry::image);
  if (entry != roster_.end()) {
    image.on_change([] {});
    collect(*entry);
    roster_.erase(entry);
  }
}

void Keeper::prune(const std::string& device, const std::vector<std::string>& units) {
  const std::lock_guard lock(roster_mutex_);
  const auto name = prefix_ + device;
  for (auto each = latest_.lower_bound(name);
       each != latest_.end() && each->first.starts_with(name); ++each) {
    auto& [unit, rows] = *each;
    const bool own = unit == name || unit[name.size()] == '.';
    if (own && !rows.empty() && std::ranges::count(units, unit.substr(prefix_.size())) == 0) {
      for (const auto& [row, values] : std::exchange(rows, {})) {
        unsaved_[unit][row] = std::nullopt;
      }
      note_change();
    }
  }
}

void Keeper::note_change() {
  const std::lock_guard lock(mutex_);
  ++changes_;
  wakeup_.notify_one();
}

void Keeper::put(const std::string& unit, const std::string& row, std::optional<Values> values) {
  auto& rows = latest_[unit];
  const auto held = rows.find(row);
  if (held == rows.end() ? !values : values == held->second) {
    return;
  }
  if (values) {
    rows[row] = *values;
    unsaved_[unit][row] = std::move(values);
  } else {
    rows.erase(held);
    unsaved_[unit][row] = std::nullopt;
  }
}

void Keeper::collect(Entry& entry) {
  if (!entry.changed.exchange(false)) {
    return;
  }
  const auto& rows = latest_[entry.unit];
  const bool first = !entry.saved;
  auto revision = entry.image->save_since(first ? entry.saved.emplace() : *entry.saved);
  if (first) {
    for (const auto& [name, values] : rows) {
      revision.try_emplace(name);
    }
    revision.erase(adapter_row);
  }
  for (auto& [name, values] : revision) {
    put(entry.unit, name, std::move(values));
  }
  const bool used = rows.size() > rows.count(adapter_row);
  put(entry.unit, adapter_row, used ? std::optional{entry.identity} : std::nullopt);
}

std::string Keeper::save() {
  const std::lock_guard file_lock(file_mutex_);
  Revisions batch;
  {
    const std::lock_guard lock(roster_mutex_);
    for (auto& entry : roster_) {
      collect(entry);
    }
    batch.swap(unsaved_);
    if (file_ && file_->has_moved()) {
      spdlog::warn("the state file has been deleted or replaced");
      file_.reset();
      batch.clear();
      for (const auto& [unit, memento] : latest_) {
        batch[unit].insert(memento.begin(), memento.end());
      }
    }
  }
  try {
    if (!file_ && !path_.empty()) {
      auto file = std::make_unique<StateFile>(path_);
      if (!file->take_contents().empty()) {
        throw StateError(
            "it is not what was read at the start, and is not overwritten: restart to use it");
      }
      file_ = std::move(file);
    }
    if (file_ && !batch.empty()) {
      file_->write(batch);
      commits_.add();
    }
    return {};
  } catch (const StateError& error) {
    const std::lock_guard lock(roster_mutex_);
    for (auto& [unit, revision] : batch) {
      unsaved_[unit].merge(revision);  // what has come since is newer, and stays
    }
    return error.what();
  }
}

/// Unlocks, and then calls those who waited.
void Keeper::settle(std::unique_lock<std::mutex>& lock, std::uint64_t up_to,
                    const std::string& failure) {
  if (failure != failure_ && failure.empty()) {
    spdlog::info("the state file works again");
  } else if (failure != failure_) {
    spdlog::error("the state file is not being kept: {}", failure);
  }
  failure_ = failure;
  settled_ = std::max(settled_, up_to);
  std::vector<std::function<void()>> calls;
  for (; !waiting_.empty() && (waiting_.front().first <= settled_ || !failure.empty());
       waiting_.pop_front()) {
    calls.push_back(std::move(waiting_.front().second));
  }
  lock.unlock();
  for (const auto& call : calls) {
    call();
  }
}

void Keeper::run() {
  ::pthread_setname_np(::pthread_self(), "state");
  for (bool last = false; !last;) {
    std::unique_lock lock(mutex_);
    if (failure_.empty()) {
      wakeup_.wait(lock, [this] { return stopping_ || changes_ > settled_; });
    } else {
      wakeup_.wait_for(lock, retry_interval, [this] { return stopping_; });
    }
    last = stopping_;
    const auto up_to = changes_;
    saving_since_ = Clock::now();
    lock.unlock();
    const auto failure = save();
    lock.lock();
    saving_since_ = never;
    settle(lock, up_to, failure);
  }
}

void Keeper::when_saved(std::function<void()> call) {
  {
    const std::lock_guard lock(mutex_);
    if (changes_ > settled_ && failure_.empty() && thread_.joinable()) {
      waiting_.emplace_back(changes_, std::move(call));
      return;
    }
  }
  call();
}

void Keeper::await_saved() {
  const auto saved = std::make_shared<std::promise<void>>();
  const auto done = saved->get_future();
  when_saved([saved] { saved->set_value(); });
  done.wait_for(patience_with_disk);
}

void Keeper::give_up_overdue() {
  std::unique_lock lock(mutex_);
  if (saving_since_ < Clock::now() - patience_with_disk) {
    settle(lock, settled_, "the disk does not answer: check it");
  }
}

std::string Keeper::failure() const {
  const std::lock_guard lock(mutex_);
  return failure_;
}

}  // namespace regbridge
