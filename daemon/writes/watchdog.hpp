// Notices that no master writes to a unit any more.
#pragma once

#include "api/time.hpp"

namespace regbridge {

class Watchdog {
 public:
  enum class State {
    awaiting_master,  ///< No master has been there since the gateway started.
    armed,
    expired,  ///< The fail-safe values are in force.
  };
  enum class Feed { master_write, master_read, page_write };
  /// What a reload passes on.
  struct Record {
    State state = State::awaiting_master;
    Time fed;
  };

  /// A limit of zero turns it off.
  Watchdog(Duration limit, Record record) : limit_(limit), record_(record) {}

  [[nodiscard]] bool is_on() const { return limit_ > 0s; }
  [[nodiscard]] State state() const { return record_.state; }
  [[nodiscard]] const Record& record() const { return record_; }

  /// True if this is the first sign of a master.
  bool feed(Feed feed, Time now) {
    record_.fed = now;
    const bool first = state() == State::awaiting_master && feed != Feed::page_write;
    if (first || (state() == State::expired && feed != Feed::master_read)) {
      record_.state = State::armed;
    }
    return first;
  }

  /// True if it runs out just now.
  bool check(Time now) {
    const bool runs_out = state() != State::expired && now >= next_check(now);
    if (runs_out) {
      record_.state = State::expired;
    }
    return runs_out;
  }

  /// It cannot run out before this time, whatever happens until then.
  [[nodiscard]] Time next_check(Time now) const {
    return !is_on() ? never : (state() == State::expired ? now : record_.fed) + limit_;
  }

 private:
  Duration limit_;
  Record record_;
};

}  // namespace regbridge
