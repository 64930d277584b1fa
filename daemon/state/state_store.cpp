#include "state/state_store.hpp"

#include <spdlog/spdlog.h>

namespace regbridge {
namespace {

constexpr Duration retry_interval = 2s;
/// A disk that takes longer than this holds up no master any more.
constexpr Duration longest_wait_for_disk = 2s;
constexpr ChangeNumber all_changes = std::numeric_limits<ChangeNumber>::max();

}  // namespace

StateStore::StateStore(Host& host, StorageOpener open, bool simulated)
    : host_(host),
      open_(std::move(open)),
      prefix_(simulated ? "simulated " : ""),
      wakeup_(host.make_signal()) {}

StateStore::~StateStore() {
  {
    const std::lock_guard lock(mutex_);
    stopping_ = true;
  }
  wakeup_->notify();
  thread_.reset();
}

std::shared_ptr<StateStore::File> StateStore::open_file(const std::string& path) const {
  auto file = std::make_shared<File>(File{.path = path});
  try {
    file->storage = path.empty() ? nullptr : open_(path);
    file->latest = file->storage ? file->storage->take_contents() : UnitSnapshots{};
  } catch (const StateError& error) {
    file->open_failure = error.what();
  }
  return file;
}

void StateStore::start_thread() {
  if (!thread_) {
    thread_ = host_.start_thread("state", [this] { run(); });
  }
}

bool StateStore::prepare(const std::string& path) {
  const std::lock_guard lock(rows_mutex_);
  if (path.empty() || path == file_->path || (prepared_ && prepared_->path == path)) {
    return true;
  }
  if (std::exchange(wanted_path_, path) != path) {
    start_thread();
    wakeup_->notify();
  }
  return false;
}

void StateStore::open_wanted_file() {
  std::unique_lock lock(rows_mutex_);
  if (const auto path = wanted_path_) {
    lock.unlock();
    auto file = open_file(*path);
    lock.lock();
    prepared_ = std::move(file);
    wanted_path_.reset();
  }
}

void StateStore::use(const std::string& path) {
  std::unique_lock lock(rows_mutex_);
  if (path == file_->path) {
    return;
  }
  auto next = std::exchange(prepared_, nullptr);
  lock.unlock();
  next = next && next->path == path ? next : open_file(path);
  lock.lock();
  std::ranges::for_each(attached_, [this](Attached& unit) { collect(unit); });
  former_files_.push_back(std::exchange(file_, next));
  for (auto& unit : attached_) {
    unit.exported.reset();
    count_change(&unit);
  }
  lock.unlock();
  settle(0, next->open_failure);
  count_change();
  start_thread();
}

UnitSnapshot StateStore::recall(const std::string& unit) {
  const std::lock_guard lock(rows_mutex_);
  const auto found = file_->latest.find(prefix_ + unit);
  return found != file_->latest.end() ? found->second : UnitSnapshot{};
}

void StateStore::attach(const std::string& unit, Values identity, SharedPoints& points,
                        std::function<void()> on_saved) {
  const std::lock_guard lock(rows_mutex_);
  auto& entry = attached_.emplace_back();
  entry.unit = prefix_ + unit;
  entry.identity = std::move(identity);
  entry.points = &points;
  entry.on_saved = std::move(on_saved);
  const auto access = points.lock();
  access.image.memory.count_change = [this, &entry] { return count_change(&entry); };
  // What a reload has handed over may not be on the disk yet.
  access.image.note_all_retained();
}

void StateStore::detach(SharedPoints& points) {
  const std::lock_guard lock(rows_mutex_);
  const auto entry = std::ranges::find(attached_, &points, &Attached::points);
  if (entry != attached_.end()) {
    points.lock().image.memory.count_change = [] { return ChangeNumber{0}; };
    collect(*entry);
    attached_.erase(entry);
  }
}

void StateStore::prune(const std::string& device, const std::vector<std::string>& units) {
  const std::lock_guard lock(rows_mutex_);
  const auto name = prefix_ + device;
  auto& latest = file_->latest;
  for (auto each = latest.lower_bound(name); each != latest.end() && each->first.starts_with(name);
       ++each) {
    auto& [unit, rows] = *each;
    const bool own = unit == name || unit[name.size()] == '.';
    if (own && !rows.empty() && std::ranges::count(units, unit.substr(prefix_.size())) == 0) {
      for (const auto& [row, values] : std::exchange(rows, {})) {
        file_->unsaved[unit][row] = std::nullopt;
      }
      count_change();
    }
  }
}

ChangeNumber StateStore::count_change(Attached* unit) {
  const std::lock_guard lock(mutex_);
  ++changes_;
  if (unit != nullptr) {
    unit->last_change = changes_;  // under the lock, so that whoever sees the change collects it
  }
  wakeup_->notify();
  return changes_;
}

void StateStore::put(const std::string& unit, const std::string& row,
                     std::optional<Values> values) {
  auto& rows = file_->latest[unit];
  const auto held = rows.find(row);
  if (held == rows.end() ? !values : values == held->second) {
    return;
  }
  if (values) {
    rows[row] = *values;
  } else {
    rows.erase(held);
  }
  file_->unsaved[unit][row] = std::move(values);
}

void StateStore::collect(Attached& unit) {
  const ChangeNumber last = unit.last_change;
  if (std::exchange(unit.collected, last) == last) {
    return;
  }
  const auto& rows = file_->latest[unit.unit];
  const bool first = !unit.exported;
  auto changes = export_changes(*unit.points, first ? unit.exported.emplace() : *unit.exported);
  if (first) {
    for (const auto& [name, values] : rows) {
      changes.try_emplace(name);
    }
    changes.erase(adapter_row);
  }
  for (auto& [name, values] : changes) {
    put(unit.unit, name, std::move(values));
  }
  const bool used = rows.size() > rows.count(adapter_row);
  put(unit.unit, adapter_row, used ? std::optional{unit.identity} : std::nullopt);
}

std::string StateStore::save(File& file) {
  const bool has_moved = file.storage && file.storage->has_moved();
  StorageChanges batch;
  {
    const std::lock_guard lock(rows_mutex_);
    std::ranges::for_each(attached_, [this](Attached& unit) { collect(unit); });
    batch.swap(file.unsaved);
    if (has_moved) {
      batch.clear();
      for (const auto& [unit, rows] : file.latest) {
        batch[unit].insert(rows.begin(), rows.end());
      }
    }
  }
  if (has_moved) {
    spdlog::warn("the state file has been deleted or replaced");
    file.storage.reset();
  }
  try {
    if (!file.storage && !file.path.empty()) {
      auto storage = open_(file.path);
      if (!storage->take_contents().empty()) {
        throw StateError(
            "it is not what was read at the start, and is not overwritten: restart to use it");
      }
      file.storage = std::move(storage);
    }
    if (file.storage && !batch.empty()) {
      file.storage->write(batch);
      commits_.add();
    }
    return {};
  } catch (const StateError& error) {
    const std::lock_guard lock(rows_mutex_);
    for (auto& [unit, changes] : batch) {
      file.unsaved[unit].merge(changes);  // what has come since is newer, and stays
    }
    return error.what();
  }
}

void StateStore::settle(ChangeNumber up_to, const std::string& failure) {
  std::vector<std::function<void()>> calls;
  {
    const std::lock_guard lock(mutex_);
    if (failure != failure_ && failure.empty()) {
      spdlog::info("the state file works again");
    } else if (failure != failure_) {
      spdlog::error("the state file is not being kept: {}", failure);
    }
    failure_ = failure;
    written_ = std::max(written_, up_to);
    saved_ = failure.empty() ? written_ : all_changes;
    while (!waiting_.empty() && waiting_.begin()->first <= saved_) {
      calls.push_back(std::move(waiting_.extract(waiting_.begin()).mapped()));
    }
  }
  for (const auto& call : calls) {
    call();
  }
  const std::lock_guard lock(rows_mutex_);
  for (auto& unit : attached_) {
    const auto reached = std::min<ChangeNumber>(unit.last_change, saved_);
    if (std::exchange(unit.reported, reached) != reached) {
      unit.on_saved();
    }
  }
}

void StateStore::run() {
  Time retry_at;
  for (bool is_last = false; !is_last;) {
    open_wanted_file();
    std::unique_lock lock(mutex_);
    is_last = stopping_;
    const auto due = !failure_.empty() ? retry_at : changes_ > written_ ? Time{} : never;
    if (!is_last && host_.now() < due) {
      lock.unlock();
      wakeup_->wait_until(due);
      continue;
    }
    const auto up_to = changes_;
    saving_since_ = host_.now();
    lock.unlock();

    std::unique_lock rows_lock(rows_mutex_);
    const auto former_files = std::exchange(former_files_, {});
    const auto file = file_;
    rows_lock.unlock();
    for (const auto& former : former_files) {
      save(*former);
    }
    const auto failure = save(*file);

    lock.lock();
    saving_since_ = never;
    lock.unlock();
    retry_at = host_.now() + retry_interval;
    settle(up_to, failure);
  }
}

void StateStore::when_saved(ChangeNumber change, std::function<void()> call) {
  {
    const std::lock_guard lock(mutex_);
    if (change > saved_) {
      waiting_.emplace(change, std::move(call));
      return;
    }
  }
  call();
}

void StateStore::give_up_overdue() {
  std::unique_lock lock(mutex_);
  const bool is_overdue = saving_since_ < host_.now() - longest_wait_for_disk;
  lock.unlock();
  if (is_overdue) {
    settle(0, "the disk does not answer: check it");
  }
}

std::string StateStore::failure() const {
  const std::lock_guard lock(mutex_);
  return failure_;
}

}  // namespace regbridge
