#include "routing/hints.hpp"

#include <fmt/format.h>

namespace regbridge {
namespace {

std::string explain_address(const FailedRequest& failed, Readable& unit) {
  const auto& operation = failed.operation;
  const auto range = operation.write ? operation.write->range() : operation.read.value_or(Range{});
  const auto fits = [&](int address, std::size_t count) {
    return address >= 0 && count > 0 &&
           unit.has({range.table, static_cast<Address>(address), count},
                    operation.write.has_value());
  };
  for (const int base : {40001, 30001, 10001, 1}) {
    if (fits(range.address - base, range.count)) {
      return fmt::format("addresses count from 0 here, so {} is probably {}", range.address,
                         range.address - base);
    }
  }
  if (fits(range.address + 1, range.count)) {
    return fmt::format("the point starts at {}: the master may subtract 1 by itself",
                       range.address + 1);
  }
  auto count = range.count;
  while (count > 0 && !fits(range.address, count)) {
    --count;
  }
  return count > 0
             ? fmt::format("only {} can be had from {}: ask for fewer", count, range.address)
             : fmt::format("there is nothing to {} there: 'regbridge map' lists the addresses",
                           operation.write ? "write" : "read");
}

std::string explain_unit(Router& router) {
  std::vector<int> units;
  for (int unit = 1; unit <= 255 && units.size() < 8; ++unit) {
    if (router.knows(static_cast<UnitId>(unit))) {
      units.push_back(unit);
    }
  }
  return fmt::format("there is no such unit: set the master's unit id to one of {}{}",
                     fmt::join(units, ", "), units.size() < 8 ? "" : " ...");
}

}  // namespace

bool is_wrong_unit(const FailedRequest& failed, Router& router) {
  return failed.exception == Exception::no_path && !router.knows(failed.unit);
}

std::string explain(const FailedRequest& failed, Router& router) {
  auto* unit = router.readable(failed.unit);
  const auto why = is_wrong_unit(failed, router) ? explain_unit(router)
                   : failed.exception == Exception::illegal_address && unit != nullptr
                       ? explain_address(failed, *unit)
                       : meaning_of(failed.exception);
  return fmt::format("unit {}, {}: {}", failed.unit, describe_request(failed.request), why);
}

}  // namespace regbridge
