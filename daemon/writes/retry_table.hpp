// What happens to a value after a try at sending it. This table is the only place that decides.
#pragma once

#include <array>

#include "api/point.hpp"

namespace regbridge {

/// Why a value is being sent.
enum class Origin : std::size_t {
  master,    ///< A master has written it, and waits for the answer.
  page,      ///< The same from the web page or its API.
  queued,    ///< One of those two has written it, and has been answered already.
  restore,   ///< The device may have lost it, or it comes from the state file.
  refresh,   ///< The `refresh` interval has passed.
  failsafe,  ///< The watchdog has run out, or the device is being shut down.
};

/// How a try has ended.
enum class Verdict : std::size_t {
  taken,       ///< The device has confirmed it, or the protocol has no confirmation.
  postponed,   ///< The adapter or the port could not make the try now.
  busy,        ///< The device cannot take it now.
  refused,     ///< The device has said no, or no frame can carry the value.
  unanswered,  ///< There was no confirmation, or a garbled one.
};

enum class Remedy {
  none,      ///< The value is delivered.
  again,     ///< It keeps its place in the queue.
  retry,     ///< Like `again` as often as `retry_writes` allows, and then like `give_up`.
  back_off,  ///< It stays owed, and is tried again after a growing pause.
  give_up,   ///< It is not sent again. A sender that waits gets an exception.
};

struct RetryRule {
  /// By Verdict.
  std::array<Remedy, 5> after;
  /// The value is owed even when its device goes away under `restore: false`, and at shutdown.
  bool promised;
};

constexpr RetryRule rule_for(Origin origin) {
  using enum Remedy;
  // clang-format off
  constexpr std::array<RetryRule, 6> table{{
      //               taken postponed busy      refused   unanswered  promised
      /* master   */ {{none, again,    give_up,  give_up,  retry},     false},
      /* page     */ {{none, again,    give_up,  give_up,  retry},     false},
      /* queued   */ {{none, again,    back_off, back_off, back_off},  true},
      /* restore  */ {{none, again,    back_off, back_off, back_off},  false},
      /* refresh  */ {{none, again,    back_off, give_up,  back_off},  false},
      /* failsafe */ {{none, again,    back_off, back_off, back_off},  true},
  }};
  // clang-format on
  return table[index_of(origin)];
}

constexpr Remedy remedy_for(Origin origin, Verdict verdict) {
  return rule_for(origin).after[index_of(verdict)];
}

}  // namespace regbridge
