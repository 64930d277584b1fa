#include "modbus/read_plan.hpp"

#include <algorithm>

namespace regbridge::modbus {

std::size_t Block::end() const { return std::ranges::max(extents, {}, &Extent::end).end; }

std::vector<Block> merge(std::vector<Extent> extents, std::size_t most, std::size_t max_gap) {
  std::ranges::stable_sort(extents, {}, &Extent::begin);
  std::vector<Block> blocks;
  for (const auto& extent : extents) {
    if (blocks.empty() || extent.begin > blocks.back().end() + max_gap ||
        extent.end > blocks.back().begin() + most) {
      blocks.emplace_back();
    }
    blocks.back().extents.push_back(extent);
  }
  return blocks;
}

std::pair<Block, Block> split(const Block& block) {
  const auto& extents = block.extents;
  auto cut = extents.begin() + static_cast<std::ptrdiff_t>(extents.size() / 2);
  std::size_t longest = 0;
  std::size_t reach = extents.front().end;
  for (auto extent = extents.begin() + 1; extent != extents.end(); ++extent) {
    if (extent->begin > reach + longest) {
      longest = extent->begin - reach;
      cut = extent;
    }
    reach = std::max(reach, extent->end);
  }
  return {{{extents.begin(), cut}}, {{cut, extents.end()}}};
}

}  // namespace regbridge::modbus
