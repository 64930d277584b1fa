#include "uaclip/simulated_instruction.hpp"

#include <algorithm>

#include "api/bytes.hpp"

namespace regbridge::uaclip {
namespace {

/// Takes decimal fields and text in turn, and remembers whether all were there and in range.
class Fields {
 public:
  explicit Fields(ByteView line) : cursor_(line) {}

  std::size_t number(std::size_t width) {
    std::size_t value = 0;
    for (const auto digit : cursor_.take(width)) {
      valid_ = valid_ && digit >= '0' && digit <= '9';
      value = value * 10 + (digit & 0x0FU);
    }
    return value;
  }

  bool flag() {
    const auto value = number(1);
    valid_ = valid_ && value <= 1;
    return value == 1;
  }

  SimulatedInstruction::Position position() { return {.row = number(2), .column = number(2)}; }
  std::string text(std::size_t length) { return to_text(cursor_.take(length)); }
  std::string rest() { return text(cursor_.rest().size()); }
  [[nodiscard]] bool complete() const { return valid_ && cursor_.complete(); }

 private:
  Cursor cursor_;
  bool valid_ = true;
};

std::string padded(std::size_t number, std::size_t width) {
  const auto digits = std::to_string(number);
  return std::string(width - std::min(width, digits.size()), '0') + digits;
}

}  // namespace

std::optional<SimulatedInstruction> SimulatedInstruction::parse(std::string_view line) {
  const auto bytes = to_bytes(line);
  Fields fields(bytes);
  SimulatedInstruction result;
  for (auto& key : result.enabled) {
    key = fields.flag();
  }
  result.write = fields.flag();
  result.step = fields.number(3);
  // The manual gives TE no unit: seconds are assumed.
  result.hold = std::chrono::seconds(fields.number(1));
  result.position = fields.position();
  result.text = fields.text(fields.number(2));
  if (!result.write) {
    result.cursor = fields.position();
    result.answer_length = fields.number(2);
    result.default_answer = fields.rest();
  }
  if (!fields.complete() || !printable(line) ||
      result.default_answer.size() > result.answer_length) {
    return std::nullopt;
  }
  return result;
}

bool SimulatedInstruction::printable(std::string_view characters) {
  return std::ranges::all_of(
      characters, [](unsigned char code) { return (code >= 0x20 && code < 0x7F) || code >= 0xA0; });
}

std::string SimulatedInstruction::reply(std::string_view key, std::string_view data) const {
  std::string line;
  for (const auto name : key_names) {
    line += name == key ? '1' : '0';
  }
  line += write ? '1' : '0';
  line += padded(next_step(), 3);
  line += "00000";  // TE, PY and PX
  line += padded(data.size(), 2);
  line += data;
  return line;
}

}  // namespace regbridge::uaclip
