#include "agte-hmi/simulated_shape.hpp"

namespace regbridge::agte_hmi {
namespace {

// A polygon's corners are followed by colour (3), fill and origin (4). The number of corners
// follows from LEN.
constexpr std::size_t polygon_tail = 8;
constexpr std::size_t corner_size = 4;
constexpr std::size_t fewest_corners = 3;

std::string take_colour(Cursor& cursor) {
  auto colour = '#' + to_hex(cursor.take(3));
  std::erase(colour, ' ');
  return colour;
}

std::vector<std::uint16_t> take_words(Cursor& cursor, std::size_t count) {
  std::vector<std::uint16_t> words(count);
  for (auto& word : words) {
    word = cursor.u16();
  }
  return words;
}

}  // namespace

std::optional<SimulatedShape> SimulatedShape::decode(std::uint8_t command, ByteView data) {
  Cursor cursor(data);
  SimulatedShape shape;
  switch (command) {
    case 0x88:
      shape = {.kind = "line", .colour = take_colour(cursor), .coordinates = take_words(cursor, 4)};
      break;
    case 0x89:
      shape = {.kind = "circle",
               .colour = take_colour(cursor),
               .fill = cursor.u8(),
               .coordinates = take_words(cursor, 3)};
      break;
    case 0x90:
      shape = {
          .kind = "point", .colour = take_colour(cursor), .coordinates = take_words(cursor, 2)};
      break;
    case 0x91:
      shape = {.kind = "clear", .coordinates = take_words(cursor, 4)};
      break;
    case 0x92:
      if (data.size() < fewest_corners * corner_size + polygon_tail) {
        return std::nullopt;
      }
      shape.kind = "polygon";
      shape.coordinates = take_words(cursor, (data.size() - polygon_tail) / corner_size * 2);
      shape.colour = take_colour(cursor);
      shape.fill = cursor.u8();
      shape.origin = take_words(cursor, 2);
      break;
    case 0x93:
      shape = {.kind = "rectangle",
               .colour = take_colour(cursor),
               .fill = cursor.u8(),
               .coordinates = take_words(cursor, 4)};
      break;
    default:
      return std::nullopt;
  }
  if (!cursor.complete() || shape.fill > 1) {
    return std::nullopt;
  }
  return shape;
}

Snapshot SimulatedShape::snapshot() const {
  Snapshot result;
  result.set("kind", kind).set("colour", colour).set("fill", fill != 0);
  result.set("coordinates", Snapshot::list(coordinates));
  if (!origin.empty()) {
    result.set("origin", Snapshot::list(origin));
  }
  return result;
}

}  // namespace regbridge::agte_hmi
