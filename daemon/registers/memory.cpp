#include "registers/memory.hpp"

namespace regbridge {

Memory::Memory(const std::vector<Point>& points, Encoding encoding)
    : points_(points), encoding_(encoding), cells_(points.size()) {
  for (const auto index : address_order(points)) {
    const auto& each = points[index];
    cells_[index].words.resize(each.field.size());
    tables_[index_of(each.table())].push_back({each.field.address, each.end(), index});
  }
}

bool Memory::contains(const Range& range) const {
  const auto& extents = tables_[index_of(range.table)];
  return !extents.empty() && range.end() <= extents.back().end;
}

Words Memory::encoded(std::size_t point, const Value& value) const {
  return encode(points_[point].field, value, encoding_);
}

Value Memory::decoded(std::size_t point, WordView words) const {
  return decode(points_[point].field, words, encoding_);
}

void Memory::store(std::size_t point, Words words) {
  if (point + 1 < points_.size() && points_[point + 1].packed) {
    auto& view = cells_[point + 1].words;
    std::ranges::fill(view, 0);
    for (std::size_t bit = 0; bit < words.size(); ++bit) {
      view[bit / 16] |= static_cast<std::uint16_t>(words[bit] << (bit % 16));
    }
  }
  if (!cells_[point].expires && cells_[point].words != words) {
    note_change(point);
  }
  cells_[point].words = std::move(words);
}

void Memory::make_expiring(std::size_t point, std::optional<Duration> limit) {
  cells_[point].expires = true;
  cells_[point].limit = limit;
}

void Memory::renew(std::size_t point, Time now) {
  auto& cell = cells_[point];
  cell.renewed = now;
  cell.good_until = cell.limit ? now + *cell.limit : never;
}

void Memory::invalidate(std::size_t point) {
  if (cells_[point].good_until) {
    cells_[point].good_until = Time::min();
  }
}

void Memory::invalidate_all() {
  for (std::size_t point = 0; point < cells_.size(); ++point) {
    invalidate(point);
  }
}

Freshness Memory::freshness(std::size_t point, Time now) const {
  const auto& good_until = source(point).good_until;
  if (!good_until) {
    return Freshness::never_read;
  }
  return now <= *good_until ? Freshness::fresh : Freshness::stale;
}

}  // namespace regbridge
