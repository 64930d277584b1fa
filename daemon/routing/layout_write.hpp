#pragma once

#include "units/point_unit.hpp"

namespace regbridge {

/// Passes a write or a call on to the units that the layout is made of. A write is checked whole
/// before any of its parts is submitted.
void write_through(const Layout& layout, WriteRequest request,
                   const std::function<PointUnit&(UnitId)>& unit_of);

}  // namespace regbridge
