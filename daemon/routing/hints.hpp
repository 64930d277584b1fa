// Why a master got an exception, in words, with the classic mistakes recognised.
#pragma once

#include "routing/router.hpp"

namespace regbridge {

/// A request that ended in an exception.
struct FailedRequest {
  UnitId unit = 0;
  Bytes request;
  Operation operation;
  Exception exception = Exception::none;
  Time time;
};

/// The unit id leads nowhere.
bool is_wrong_unit(const FailedRequest& failed, Router& router);
std::string explain(const FailedRequest& failed, Router& router);

}  // namespace regbridge
