#pragma once

#include "api/time.hpp"

namespace regbridge {

/// Sends small frames at once, and has the kernel end the connection when the peer has shown no
/// sign of life for about `timeout`, whether the connection is idle or has data in flight.
void tune_tcp(int socket, Duration timeout);

}  // namespace regbridge
