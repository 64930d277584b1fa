#include "writes/owed_values.hpp"

#include <utility>

#include "host/invariant.hpp"

namespace regbridge {
namespace {

constexpr Duration first_pause = 100ms;
/// A busy device answers at once and expects to be asked again, so its pauses stay short.
constexpr Duration longest_pause_if_busy = 1s;

using State = OwedValues::State;

bool is_in_flight(const OwedValues::Entry& entry) {
  return entry.state == State::sending || entry.state == State::outdated ||
         entry.state == State::replaced;
}

OwedValues::Round round_of(const OwedValues::Entry& entry) {
  return entry.failures == 0 ? OwedValues::Round::first : OwedValues::Round::retry;
}

/// The first try of fail-safe values goes before everything else.
Time place_of(const OwedValues::Entry& entry) {
  return entry.origin == Origin::failsafe && entry.state == State::fresh ? Time{} : entry.since;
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
  entry.was_observed = false;
  if (is_in_flight(entry)) {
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
    entry.state = entry.state == State::sending ? State::outdated : entry.state;
  }
}

bool OwedValues::note_observed(Element element) {
  auto& entry = entries_.at(element);
  return entry.failures > 0 && std::exchange(entry.was_observed, true);
}

bool OwedValues::change_origin(Element element, Origin from, Origin to) {
  const auto found = entries_.find(element);
  const bool matches = found != entries_.end() && found->second.origin == from;
  if (matches) {
    found->second.origin = to;
  }
  return matches;
}

void OwedValues::hurry(Time now) {
  for (auto& [element, entry] : entries_) {
    entry.since = std::min(entry.since, now);
    entry.was_observed = false;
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

// A device that objects to one element of an array is likely to object to all. So other outputs go
// before the rest of that array.
Element OwedValues::choose_alone(Round round, Time since) const {
  std::map<std::size_t, int> failed;
  for (const auto& [element, entry] : entries_) {
    failed[element.output] += entry.state == State::backing_off ? 1 : 0;
  }
  std::vector<std::tuple<bool, int, Element>> candidates;
  for (const auto& [element, entry] : entries_) {
    if (entry.state == State::alone && round_of(entry) == round && entry.since == since) {
      candidates.emplace_back(entry.origin != Origin::failsafe, failed[element.output], element);
    }
  }
  return std::get<Element>(std::ranges::min(candidates));
}

std::vector<Element> OwedValues::take(Round round) {
  invariant(!any(is_in_flight), "a unit has one transfer at a time");
  const auto first = oldest(round);
  invariant(first != entries_.end(), "only a round that has values is taken");
  taken_from_ = first->second.state;
  const auto lone =
      taken_from_ == State::alone ? choose_alone(round, first->second.since) : Element{};
  std::vector<Element> taken;
  for (auto& [element, entry] : entries_) {
    if (taken_from_ == State::alone ? element == lone : entry.state == taken_from_) {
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
    if (verdict == Verdict::taken && entry.state != State::sending) {
      entry = {.origin = entry.origin, .since = now};
    } else if (verdict == Verdict::taken) {
      delivered.push_back(element);
    } else if (remedy_for(entry.origin, verdict) == Remedy::again) {
      entry.state = taken_from_;
    } else {
      note_failure(element, entry, verdict, now);
    }
  }
  // Writes that have come in the meantime need not wait until all of these have failed too.
  for (auto& [element, entry] : entries_) {
    if (remedy_for(entry.origin, verdict) == Remedy::back_off && entry.state == State::alone &&
        entry.failures == 0) {
      entry.since = now;
    }
  }
  table_.confirm(delivered);
  drop_settled();
}

void OwedValues::note_failure(Element element, Entry& entry, Verdict verdict, Time now) {
  entry.since = now;
  if (taken_count_ > 1) {
    entry.state = State::alone;  // the failure may have been another element's
  } else if (entry.state == State::replaced) {
    entry.failures = std::min(entry.failures + 1, 1000);
    entry.state = State::alone;  // the device may have objected to the old value only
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
