// What outlasts a gateway or a reload, as rows that are stored one by one.
#pragma once

#include <map>
#include <optional>

#include "api/value.hpp"

namespace regbridge {

/// A point that has never been used has no row.
using Memento = std::map<std::string, Values>;

/// Brings a memento up to date. A row without a value is gone.
using Revision = std::map<std::string, std::optional<Values>>;

}  // namespace regbridge
