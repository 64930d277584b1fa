// The process's limit on open files.
#pragma once

#include <cstddef>

namespace regbridge {

/// Raises the soft limit to the hard limit, and returns the resulting limit.
std::size_t raise_open_file_limit();

/// Whether `count` more can be opened. `newest` is the descriptor that was opened last, if known.
bool can_open_files(std::size_t count, int newest = -1);

}  // namespace regbridge
