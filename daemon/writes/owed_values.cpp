#include "writes/owed_values.hpp"

#include "host/invariant.hpp"

namespace regbridge {
namespace {

constexpr Duration first_pause = 100ms;
/// A busy device answers at once and expects to be asked again, so its pauses stay short.
constexpr Duration longest_pause_if_busy = 1s;

using State = OwedValues::State;

bool is_in_flight(const OwedValues::Entry& entry) {
  return entry.state == State::sending || entry.state == State::replaced;
}

OwedValues::Round round_of(const OwedValues::Entry& entry) {
  return entry.failures == 0 ? OwedValues::Round::first : OwedValues::Round::retry;
}

/// Fail-safe values go before everything else, until they have failed.
Time place_of(const OwedValues::Entry& entry) {
  return entry.origin == Origin::failsafe && entry.failures == 0 ? Time{} : entry.since;
}

}  // namespace

const OwedValues::Entry* OwedValues::find(Element element) const {
  const auto found = entries_.find(element);
  return found != entries_.end() ? &found->second : nullptr;
}

void OwedValues::add(Element element, Origin origin, Time now) {
  table_.set_state(element, SyncState::owed);
  auto& entry = entries_.try_emplace(element, Entry{.origin = origin, .since = now}).first->second;
  if (origin == Origin::failsafe && entry.origin != origin) {
    entry.failures = 0;
  }
  entry.origin = origin;
  if (entry.state == State::sending) {
    entry.state = State::replaced;
  } else if (entry.state == State::backing_off) {
    entry.state = State::alone;  // the device may have objected to the old value only
    entry.since = now;
  }
}

void OwedValues::resend(const std::vector<Element>& elements, Origin origin, Time now) {
  for (const auto element : elements) {
    table_.set_state(element, SyncState::owed);
    auto& entry =
        entries_.try_emplace(element, Entry{.origin = origin, .since = now}).first->second;
    entry.origin = entry.origin == Origin::refresh ? origin : entry.origin;
    entry.state = entry.state == State::sending ? State::replaced : entry.state;
  }
}

void OwedValues::hurry(Time now) {
  for (auto& [element, entry] : entries_) {
    entry.since = std::min(entry.since, now);
  }
}

void OwedValues::drop_settled() {
  std::erase_if(entries_,
                [this](const auto& each) { return table_.state(each.first) != SyncState::owed; });
}

std::map<Element, OwedValues::Entry>::const_iterator OwedValues::oldest(Round round) const {
  auto found = entries_.end();
  for (auto each = entries_.begin(); each != entries_.end(); ++each) {
    if (round_of(each->second) == round &&
        (found == entries_.end() || place_of(each->second) < place_of(found->second))) {
      found = each;
    }
  }
  return found;
}

std::optional<Time> OwedValues::next(Round round) const {
  const auto found = oldest(round);
  return found != entries_.end() ? std::optional{place_of(found->second)} : std::nullopt;
}

std::vector<Element> OwedValues::take(Round round) {
  invariant(!any(is_in_flight), "a unit has one transfer at a time");
  const auto first = oldest(round);
  invariant(first != entries_.end(), "only a round that has values is taken");
  taken_from_ = first->second.state;
  std::vector<Element> taken;
  for (auto& [element, entry] : entries_) {
    if (taken_from_ == State::alone ? element == first->first : entry.state == taken_from_) {
      invariant(table_.state(element) == SyncState::owed, "only owed values are sent unasked");
      entry.state = State::sending;
      taken.push_back(element);
    }
  }
  taken_count_ = taken.size();
  return taken;
}

void OwedValues::finish(Verdict verdict, Time now) {
  std::vector<Element> delivered;
  for (auto& [element, entry] : entries_) {
    if (!is_in_flight(entry)) {
      continue;
    }
    if (verdict == Verdict::taken && entry.state == State::replaced) {
      entry = {.origin = entry.origin, .since = now};
    } else if (verdict == Verdict::taken) {
      delivered.push_back(element);
    } else if (remedy_for(entry.origin, verdict) == Remedy::again) {
      entry.state = taken_from_;
    } else {
      note_failure(element, entry, verdict, now);
    }
  }
  table_.confirm(delivered);
  drop_settled();
}

void OwedValues::note_failure(Element element, Entry& entry, Verdict verdict, Time now) {
  entry.since = now;
  if (taken_count_ > 1 || entry.state == State::replaced) {
    // The failure may have been another element's, or the old value's.
    entry.failures += taken_count_ == 1 && entry.failures < 1000 ? 1 : 0;
    entry.state = State::alone;
  } else if (remedy_for(entry.origin, verdict) == Remedy::give_up) {
    table_.set_state(element, SyncState::doubtful);
  } else {
    const auto longest =
        verdict == Verdict::busy ? std::min(longest_pause_if_busy, max_backoff_) : max_backoff_;
    entry.since += std::min<Duration>(first_pause * (1 << std::min(entry.failures, 20)), longest);
    entry.failures = std::min(entry.failures + 1, 1000);
    entry.state = State::backing_off;
  }
}

}  // namespace regbridge
