#include "registers/output_book.hpp"

#include <utility>

namespace regbridge {
namespace {

std::size_t element_count(const Field& field) { return field.type == Type::text ? 1 : field.count; }

}  // namespace

OutputBook::OutputBook(const std::vector<OutputSpec>& specs, const PointMap& map, Memory& memory,
                       bool queued)
    : memory_(memory), queued_(queued) {
  for (std::size_t index = 0; index < specs.size(); ++index) {
    Entry entry{.spec = &specs[index], .point = map.outputs[index]};
    entry.written = entry.wanted = blank(entry);
    entry.holds.assign(element_count(entry.spec->field), Hold::unset);
    entries_.push_back(std::move(entry));
  }
}

bool OutputBook::same_element(const Value& left, const Value& right, std::size_t index) {
  return left.numbers.empty() ? left.text == right.text
                              : left.numbers[index] == right.numbers[index];
}

void OutputBook::copy_element(Value& to, const Value& from, std::size_t index) {
  if (from.numbers.empty()) {
    to.text = from.text;
  } else {
    to.numbers[index] = from.numbers[index];
  }
}

Value OutputBook::blank(const Entry& entry) const {
  return memory_.decoded(entry.point, Words(entry.spec->field.size()));
}

bool OutputBook::are_rivals(std::size_t output, std::size_t other) const {
  const auto& one = *entries_[output].spec;
  const auto& rival = *entries_[other].spec;
  return one.group != 0 && rival.group == one.group && other != output &&
         !(one.allied && rival.allied);
}

bool OutputBook::is_news(const Entry& entry, const Value& value, std::size_t index) const {
  const auto hold = entry.holds[index];
  const bool settled =
      hold == Hold::held || (queued_ && (hold == Hold::due || hold == Hold::sending));
  return !settled || !same_element(value, entry.written, index);
}

std::vector<bool> OutputBook::merge(const Slice& slice, const Write& write,
                                    OutputEdit& edit) const {
  const auto& spec = *entries_[edit.output].spec;
  const auto& field = spec.field;
  const bool packed = memory_.point(slice.point).packed;
  std::vector<bool> touched(element_count(field));
  const bool clears = spec.write_clears_rest && slice.in_point == 0 && write.keep == 0;
  if (clears) {
    std::ranges::fill(edit.words, 0);
  }
  if (field.type == Type::text) {
    edit.covered.assign(field.size(), clears);
    std::fill_n(edit.covered.begin() + static_cast<std::ptrdiff_t>(slice.in_point), slice.count,
                true);
  }
  for (std::size_t index = 0; index < slice.count; ++index) {
    const auto offset = slice.in_point + index;
    const auto word = masked(memory_.words(slice.point)[offset],
                             write.words[slice.in_request + index], write.keep);
    if (packed) {
      for (std::size_t bit = 0; bit < 16 && offset * 16 + bit < field.count; ++bit) {
        edit.words[offset * 16 + bit] = (word >> bit) & 1;
        touched[offset * 16 + bit] = ((write.keep >> bit) & 1) == 0;
      }
    } else if (width_of(field.type) == 1) {
      edit.words[offset] = word;
      touched[field.type == Type::text ? 0 : offset] = true;
    } else if (offset % 2 == 0) {
      edit.halves[offset] = word;
    } else {
      if (const auto half = edit.halves.extract(offset - 1)) {
        edit.words[offset - 1] = half.mapped();
      }
      edit.words[offset] = word;
      touched[offset / 2] = true;
    }
  }
  return touched;
}

std::optional<OutputEdit> OutputBook::plan(const Slice& slice, const Write& write) const {
  const auto output = memory_.point(slice.point).owner;
  const auto& entry = entries_[output];
  const auto& field = entry.spec->field;
  OutputEdit edit{.output = output, .words = memory_.words(entry.point), .halves = entry.halves};
  // A mask keeps bits of a register, which have to be known for that.
  const auto first = std::min(slice.in_point / width_of(field.type), entry.holds.size() - 1);
  const bool unknown =
      entry.spec->is_published()
          ? memory_.freshness(entry.point, Time{}) != Freshness::fresh
          : entry.holds[first] == Hold::unset && !is_staged(output, first, &OutputEdit::touched);
  if (write.keep != 0 && unknown && !memory_.point(slice.point).packed) {
    return std::nullopt;
  }
  edit.touched = merge(slice, write, edit);
  edit.value = memory_.decoded(entry.point, edit.words);
  edit.due.resize(edit.touched.size());
  for (std::size_t index = 0; index < edit.due.size(); ++index) {
    if (!edit.touched[index]) {
      continue;
    }
    if (field.type != Type::text && !allows(field, edit.value.numbers[index])) {
      return std::nullopt;
    }
    edit.due[index] = is_news(edit, index);
  }
  if (edit.needs_device() && entry.spec->check && !entry.spec->check(edit.value)) {
    return std::nullopt;
  }
  return edit;
}

Outputs OutputBook::preview(const std::vector<OutputEdit>& edits) const {
  Outputs outputs;
  for (const auto& entry : entries_) {
    OutputState state{.value = entry.wanted, .due = std::vector<bool>(entry.holds.size())};
    for (const auto hold : entry.holds) {
      state.known.push_back(hold != Hold::unset);
    }
    outputs.states.push_back(std::move(state));
  }
  for (const auto& edit : edits) {
    auto& state = outputs.states[edit.output];
    for (std::size_t index = 0; index < edit.due.size(); ++index) {
      if (edit.due[index]) {
        copy_element(state.value, edit.value, index);
        state.known[index] = state.due[index] = true;
      }
    }
  }
  return outputs;
}

void OutputBook::commit(const OutputEdit& edit, bool confirmed, Time now) {
  auto& entry = entries_[edit.output];
  if (std::exchange(entry.halves, edit.halves) != edit.halves || edit.needs_device()) {
    memory_.on_change();
  }
  auto shown = memory_.decoded(entry.point, memory_.words(entry.point));
  for (std::size_t index = 0; index < edit.due.size(); ++index) {
    if (edit.due[index]) {
      copy_element(shown, edit.value, index);
    }
  }
  // Text keeps what stands behind its NUL, since a later write may fill the hole before it.
  const bool verbatim = entry.spec->field.type == Type::text && shown == edit.value;
  memory_.store(entry.point, verbatim ? edit.words : memory_.encoded(entry.point, shown));
  if (std::ranges::count(edit.due, false) == 0) {
    memory_.renew(entry.point, now);
  }
  stages_.empty() ? apply(edit, confirmed ? Hold::held : Hold::due) : stage(edit);
}

void OutputBook::take(Entries& entries, const OutputEdit& edit, Hold hold) const {
  auto& entry = entries[edit.output];
  if (!edit.covered.empty() && edit.touched[0]) {
    entry.text = edit.words;
  }
  for (std::size_t index = 0; index < edit.due.size(); ++index) {
    if (edit.due[index]) {
      copy_element(entry.written, edit.value, index);
      copy_element(entry.wanted, edit.value, index);
      entry.holds[index] = hold;
    }
  }
  for (std::size_t other = 0; other < entries.size(); ++other) {
    if (are_rivals(edit.output, other) && edit.needs_device()) {
      clear(entries[other], {});
    }
  }
}

void OutputBook::clear(Entry& entry, Elements elements) const {
  const auto nothing = blank(entry);
  entry.text.clear();
  for (auto index = elements.begin; index < std::min(elements.end, entry.holds.size()); ++index) {
    copy_element(entry.written, nothing, index);
    copy_element(entry.wanted, nothing, index);
    entry.holds[index] = Hold::unset;
  }
}

void OutputBook::apply(const OutputEdit& edit, Hold hold) {
  for (std::size_t other = 0; other < entries_.size(); ++other) {
    if (are_rivals(edit.output, other) && edit.needs_device()) {
      forget(other, {});
    }
  }
  take(entries_, edit, hold);
}

void OutputBook::doubt(const OutputEdit& edit, bool undo) {
  const auto& spec = *entries_[edit.output].spec;
  const auto unsettle = [&](Hold& hold) {
    if (hold == Hold::held || hold == Hold::doubtful) {
      hold = undo && spec.sharing == Sharing::none ? Hold::due : Hold::doubtful;
    }
  };
  for (std::size_t index = 0; index < edit.due.size(); ++index) {
    if (edit.due[index]) {
      unsettle(entries_[edit.output].holds[index]);
    }
  }
  for (std::size_t other = 0; other < entries_.size(); ++other) {
    const bool replaced =
        other == edit.output ? spec.group != 0 && !spec.allied : are_rivals(edit.output, other);
    if (replaced && edit.needs_device()) {
      std::ranges::for_each(entries_[other].holds, unsettle);
    }
  }
}

bool OutputBook::any_due() const {
  return std::ranges::any_of(
      entries_, [](const Entry& entry) { return std::ranges::count(entry.holds, Hold::due) > 0; });
}

Outputs OutputBook::take_due() {
  auto outputs = preview({});
  for (std::size_t output = 0; output < entries_.size(); ++output) {
    auto& holds = entries_[output].holds;
    for (std::size_t index = 0; index < holds.size(); ++index) {
      if (holds[index] == Hold::due) {
        holds[index] = Hold::sending;
        outputs.states[output].due[index] = true;
      }
    }
  }
  return outputs;
}

void OutputBook::settle(Delivery delivery) {
  const auto next = delivery == Delivery::confirmed ? Hold::held
                    : delivery == Delivery::refused ? Hold::doubtful
                                                    : Hold::due;
  for (auto& entry : entries_) {
    std::ranges::replace(entry.holds, Hold::sending, next);
  }
}

void OutputBook::observe(std::size_t output, const Value& value, Time now) {
  auto& entry = entries_[output];
  auto seen = memory_.decoded(entry.point, memory_.encoded(entry.point, value));
  for (std::size_t index = 0; index < entry.holds.size(); ++index) {
    if (entry.holds[index] == Hold::due || entry.holds[index] == Hold::sending) {
      copy_element(seen, entry.wanted, index);  // nobody reads a value older than their write
    } else if (entry.holds[index] != Hold::unset && !same_element(entry.wanted, seen, index)) {
      if (entry.spec->sharing == Sharing::enforced) {
        entry.holds[index] = Hold::doubtful;
      } else {
        copy_element(entry.wanted, seen, index);
        memory_.on_change();
      }
    }
  }
  show(output, seen, &OutputEdit::due);
  memory_.renew(entry.point, now);
}

void OutputBook::forget(std::size_t output, Elements elements) {
  auto& entry = entries_[output];
  if (std::ranges::any_of(entry.holds, [](Hold hold) { return hold != Hold::unset; })) {
    memory_.on_change();
  }
  clear(entry, elements);
  if (!entry.spec->is_published()) {
    show(output, entry.wanted, &OutputEdit::touched);
  }
}

void OutputBook::resend(std::size_t output) {
  for (auto& hold : entries_[output].holds) {
    if (hold != Hold::unset) {
      hold = Hold::due;
    }
  }
}

void OutputBook::forget_all() {
  for (auto& each : stages_) {
    each.clear();
  }
  for (std::size_t output = 0; output < entries_.size(); ++output) {
    forget(output, {});
  }
}

void OutputBook::resend_all() {
  for (std::size_t output = 0; output < entries_.size(); ++output) {
    resend(output);
  }
}

void OutputBook::refresh() {
  for (std::size_t output = 0; output < entries_.size(); ++output) {
    const auto sharing = entries_[output].spec->sharing;
    if (sharing == Sharing::none || sharing == Sharing::enforced) {
      resend(output);
    }
  }
}

}  // namespace regbridge
