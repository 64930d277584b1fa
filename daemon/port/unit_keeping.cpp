// What a unit takes over from its predecessor or the state file, and what it leaves to them.
#include <spdlog/spdlog.h>

#include "api/text.hpp"
#include "port/unit.hpp"

namespace regbridge {
namespace {

/// Passed on at a reload only: the steady clock means nothing to another process.
constexpr const char* watchdog_row = "watchdog";

}  // namespace

// A unit's key changes when its device goes from one unit to several, or back.
std::string Unit::former_key(const std::function<Memento(const std::string&)>& rows_of) const {
  const auto& name = device_.config.name;
  auto numbered = name + "." + std::to_string(id_);
  if (!rows_of(numbered).empty()) {
    return numbered;
  }
  const auto owner = rows_of(name)[adapter_row];
  return device_.config.units.size() == 1 || (owner.size() == 2 && owner[1] == Value(id_))
             ? name
             : numbered;
}

void Unit::inherit(Mementos& inheritance) {
  const auto stored = [this](const std::string& key) { return keeper_.recall(key); };
  auto bequest = inheritance.extract(former_key([&](const std::string& key) {
    return inheritance.contains(key) ? inheritance[key] : Memento{};
  }));
  auto memento = bequest           ? std::move(bequest.mapped())
                 : policy().retain ? stored(former_key(stored))
                                   : Memento{};
  const auto owner = memento.extract(adapter_row);
  const auto fed = memento.extract(watchdog_row);
  if (image_ && owner && !owner.mapped().empty() && owner.mapped()[0] == identity()[0]) {
    adapter_->resume(memento[progress_row]);
    memento = image_->load(std::move(memento));
    if (fed && bequest) {
      image_->resume_watch(Time(Duration(fed.mapped()[0].integer<std::int64_t>())),
                           fed.mapped()[1].flag(), now());
    }
  }
  if (!memento.empty()) {
    spdlog::warn("device {} has changed, and no longer has a place for its {}{}", label_,
                 escaped(memento.begin()->first),
                 memento.size() > 1 ? fmt::format(" and {} more", memento.size() - 1) : "");
  }
  if (policy().retain) {
    keeper_.keep(key(), identity(), *image_);
  }
}

Memento Unit::bequeath() {
  if (!image_) {
    return {};
  }
  if (const auto dropped = image_->drop_runs(); dropped > 0) {
    spdlog::warn("device {} is stopped, and {} of its queued commands will not be sent", label_,
                 dropped);
  }
  image_->note_progress(adapter_->progress());
  auto memento = image_->save();
  memento[adapter_row] = identity();
  if (const auto fed = image_->last_fed()) {
    memento[watchdog_row] = {Duration(fed->time_since_epoch()).count(), status_.failsafe.load()};
  }
  return memento;
}

void warn_of_unclaimed(const Mementos& inheritance) {
  for (const auto& [key, rows] : inheritance) {
    if (rows.size() > rows.count(adapter_row) + rows.count(watchdog_row)) {
      spdlog::warn(
          "{} is gone: no device of another name or unit gets its outputs, triggers and events",
          key);
    }
  }
}

void Unit::note_progress() {
  if (policy().retain) {
    image_->note_progress(adapter_->progress());
  }
}

void Unit::await_saved() {
  if (policy().retain) {
    keeper_.await_saved();
  }
}

}  // namespace regbridge
