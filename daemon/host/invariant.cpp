#include "host/invariant.hpp"

#include <cstdio>
#include <cstdlib>

namespace regbridge {

// It bypasses the log, whose queue would not be written out before the abort.
void fail_invariant(const char* rule) {
  static_cast<void>(
      std::fprintf(stderr, "internal error: this should hold, but does not: %s\n", rule));
  std::abort();
}

}  // namespace regbridge
