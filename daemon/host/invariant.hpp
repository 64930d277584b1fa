#pragma once

namespace regbridge {

/// Prints the rule and aborts.
[[noreturn]] void fail_invariant(const char* rule);

/// Checks a rule that only a bug can break, in every build. A restart by the service manager is
/// safer than a gateway that goes on switching outputs from a broken state.
inline void invariant(bool holds, const char* rule) {
  if (!holds) {
    fail_invariant(rule);
  }
}

}  // namespace regbridge
