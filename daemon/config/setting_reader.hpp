// Reads a node as the option that is declared for it.
#pragma once

#include "config/document.hpp"

namespace regbridge {

/// `node` is null for an option that was left out, and `parent` is then the place to blame. A value
/// with a problem comes back as not present. `subject` is how messages name it: "port 'usb'".
/// Documents are looked for in `folder`.
Setting read_setting(const Option& option, const Node* node, const Place& parent,
                     const std::string& subject, Problems& problems,
                     const std::string& folder = {});

/// What an option takes, in words: "a whole number from 1 to 255".
std::string describe_values(const Option& option);

}  // namespace regbridge
