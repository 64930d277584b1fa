#include "os/open_files.hpp"

#include <fcntl.h>
#include <sys/resource.h>

#include <algorithm>
#include <climits>

namespace regbridge {
namespace {

rlimit open_file_limit() {
  rlimit limit{};
  ::getrlimit(RLIMIT_NOFILE, &limit);
  return limit;
}

bool is_free(int descriptor) { return ::fcntl(descriptor, F_GETFD) < 0; }

}  // namespace

std::size_t raise_open_file_limit() {
  auto limit = open_file_limit();
  limit.rlim_cur = limit.rlim_max;
  ::setrlimit(RLIMIT_NOFILE, &limit);
  return open_file_limit().rlim_cur;
}

// The kernel hands out the lowest free descriptor, so all free descriptors are above the newest.
bool can_open_files(std::size_t count, int newest) {
  const auto last = static_cast<int>(std::min<rlim_t>(open_file_limit().rlim_cur, INT_MAX)) - 1;
  if (last - newest < static_cast<int>(count)) {
    return false;
  }
  // Shortcut: the highest descriptors are in use only if the limit was lowered later, or if other
  // code has opened them.
  if (is_free(last) && is_free(last - static_cast<int>(count) + 1)) {
    return true;
  }
  for (int descriptor = last; descriptor > newest && count > 0; --descriptor) {
    count -= is_free(descriptor) ? 1U : 0U;
  }
  return count == 0;
}

}  // namespace regbridge
