// The rows in which outputs outlast a reload or the gateway. docs/fail-safe.md has their format.
#include "registers/output_book.hpp"

namespace regbridge {

void OutputBook::save(Memento& memento) const {
  // No queued command is kept, so what was written behind them is the state.
  auto entries = entries_;
  for (const auto& each : stages_) {
    for (const auto& [output, edit] : each) {
      take(entries, unstaged(edit, entries), Hold::due);
    }
  }
  for (const auto& entry : entries) {
    const auto& spec = *entry.spec;
    Value known;
    for (const auto hold : entry.holds) {
      known.numbers.push_back(hold != Hold::unset ? 1 : 0);
    }
    if (std::ranges::count(known.numbers, 1) > 0) {
      memento["output " + spec.field.name] = {entry.wanted, entry.written, known, spec.target};
    }
    for (const auto& [offset, word] : entry.halves) {
      memento["half " + spec.field.name + " " + std::to_string(offset)] = {word, spec.target};
    }
  }
}

bool OutputBook::fits(const Entry& entry, const Values& row) const {
  const auto& spec = *entry.spec;
  if (row.size() < 3 || (row.size() > 3 && row[3].text != spec.target)) {
    return false;
  }
  const auto& wanted = row[0];
  const auto& known = row[2].numbers;
  bool good = memory_.can_hold(entry.point, wanted) && memory_.can_hold(entry.point, row[1]) &&
              known.size() == entry.holds.size();
  for (std::size_t index = 0; good && index < wanted.numbers.size(); ++index) {
    good = known[index] == 0 || allows(spec.field, wanted.numbers[index]);
  }
  return good && (!spec.check || spec.check(wanted));
}

void OutputBook::load(Memento& memento) {
  for (auto& entry : entries_) {
    const auto& field = entry.spec->field;
    if (const auto row = memento.find("output " + field.name); row != memento.end()) {
      if (!fits(entry, row->second)) {
        continue;
      }
      entry.wanted = row->second[0];
      entry.written = row->second[1];
      std::ranges::transform(row->second[2].numbers, entry.holds.begin(),
                             [](double flag) { return flag != 0 ? Hold::due : Hold::unset; });
      memory_.store_value(entry.point, entry.wanted);
      memento.erase(row);
    }
    for (std::size_t offset = 0; width_of(field.type) == 2 && offset < field.size(); offset += 2) {
      const auto row = memento.extract("half " + field.name + " " + std::to_string(offset));
      if (row && row.mapped().size() == 2 && row.mapped()[0].numbers.size() == 1 &&
          row.mapped()[1].text == entry.spec->target) {
        entry.halves[offset] = row.mapped()[0].integer<std::uint16_t>();
      }
    }
  }
}

}  // namespace regbridge
