// Why a master got an exception, in words, with the classic mistakes recognised.
#pragma once

#include "server/router.hpp"

namespace regbridge {

/// A request that ended in an exception.
struct Mishap {
  UnitId unit = 0;
  Bytes request;
  Exception exception = Exception::none;
  Time time;
};

/// The unit id leads nowhere.
bool is_wrong_unit(const Mishap& mishap, Router& router);
std::string explain(const Mishap& mishap, Router& router);

}  // namespace regbridge
