// Writes that wait behind queued commands.
#include "registers/output_book.hpp"

namespace regbridge {

bool OutputBook::is_news(const OutputEdit& edit, std::size_t index) const {
  for (auto left = stages_.size(); left > 0; --left) {
    const auto& stage = stages_[left - 1];
    if (const auto own = stage.find(edit.output);
        own != stage.end() && own->second.touched[index]) {
      return !same_element(edit.value, own->second.value, index);
    }
    for (const auto& [other, staged] : stage) {
      if (are_rivals(edit.output, other) && staged.needs_device()) {
        return true;
      }
    }
  }
  return is_news(entries_[edit.output], edit.value, index);
}

bool OutputBook::is_staged(std::size_t output, std::size_t index,
                           std::vector<bool> OutputEdit::*how) const {
  return std::ranges::any_of(stages_, [&](const Stage& each) {
    const auto own = each.find(output);
    return own != each.end() && (own->second.*how)[index];
  });
}

void OutputBook::stage(const OutputEdit& edit) {
  auto& last = stages_.back();
  std::erase_if(last, [&](const auto& other) {
    return are_rivals(edit.output, other.first) && edit.needs_device();
  });
  auto& staged = last.try_emplace(edit.output, edit).first->second;
  staged.words = edit.words;
  for (std::size_t offset = 0; offset < edit.covered.size(); ++offset) {
    staged.covered[offset] = staged.covered[offset] || edit.covered[offset];
  }
  for (std::size_t index = 0; index < edit.due.size(); ++index) {
    if (edit.touched[index]) {
      copy_element(staged.value, edit.value, index);
      staged.touched[index] = true;
      staged.due[index] = staged.due[index] || edit.due[index];
    }
  }
}

OutputEdit OutputBook::unstaged(OutputEdit edit, const Entries& entries) const {
  const auto& entry = entries[edit.output];
  if (!edit.covered.empty() && !entry.spec->is_published()) {
    auto words = entry.text.empty() ? memory_.encoded(entry.point, entry.wanted) : entry.text;
    for (std::size_t offset = 0; offset < words.size(); ++offset) {
      words[offset] = edit.covered[offset] ? edit.words[offset] : words[offset];
    }
    if (auto text = memory_.decoded(entry.point, words);
        !entry.spec->check || entry.spec->check(text)) {
      edit.value = std::move(text);
      edit.words = std::move(words);
    }
  }
  for (std::size_t index = 0; index < edit.due.size(); ++index) {
    edit.due[index] = edit.due[index] || (edit.touched[index] && is_news(entry, edit.value, index));
  }
  return edit;
}

void OutputBook::command_finished() {
  const auto first = std::move(stages_.front());
  stages_.pop_front();
  for (const auto& [output, staged] : first) {
    const auto edit = unstaged(staged, entries_);
    apply(edit, Hold::due);
    if (edit.value.text != staged.value.text && !is_staged(output, 0, &OutputEdit::touched)) {
      memory_.store(entries_[output].point, edit.words);
    }
  }
}

void OutputBook::show(std::size_t output, Value value, std::vector<bool> OutputEdit::*staged) {
  const auto& entry = entries_[output];
  const auto shown = memory_.decoded(entry.point, memory_.words(entry.point));
  for (std::size_t index = 0; index < entry.holds.size(); ++index) {
    if (is_staged(output, index, staged)) {
      copy_element(value, shown, index);
    }
  }
  memory_.store_value(entry.point, value);
}

}  // namespace regbridge
