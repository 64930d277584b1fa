// Finds the other programs that use a serial port.
#pragma once

#include <string>

namespace regbridge {

/// For example "agetty (process 412)". Empty if none is found. /proc shows only the processes that
/// this user may look into. The others are found if they keep a lock file.
std::string other_users_of(const std::string& path);

}  // namespace regbridge
