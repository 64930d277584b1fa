#include "registers/command_book.hpp"

namespace regbridge {
namespace {

std::string row_of(const Point& point) { return "command " + point.field.name; }

}  // namespace

bool CommandBook::plan(const Slice& slice, const Write& write, CommandEdit& edit) const {
  const auto& point = memory_.point(slice.point);
  auto store = std::ranges::find(edit.stores, slice.point, &std::pair<std::size_t, Words>::first);
  if (store == edit.stores.end()) {
    store = edit.stores.emplace(store, slice.point, memory_.words(slice.point));
  }
  auto& words = store->second;
  for (std::size_t index = 0; index < slice.count; ++index) {
    auto& word = words[slice.in_point + index];
    word = masked(word, write.words[slice.in_request + index], write.keep);
  }

  if (point.role == Role::argument) {
    // Zero passes until the command fires: a PLC writes its block before it has filled it in.
    const auto value = memory_.decoded(slice.point, words);
    const auto width = width_of(point.field.type);
    const auto end = std::min(value.numbers.size(), (slice.in_point + slice.count) / width);
    for (auto index = slice.in_point / width; index < end; ++index) {
      if (value.numbers[index] != 0 && !allows(point.field, value.numbers[index])) {
        return false;
      }
    }
    return true;
  }

  const auto trigger = words[0];
  if (trigger == 0 || (trigger == memory_.word(slice.point) && !every_write_)) {
    return true;
  }
  auto values = arguments(point.owner, edit);
  if (values) {
    edit.run = Run{point.owner, trigger, std::move(*values)};
  }
  return edit.run.has_value();
}

std::optional<Values> CommandBook::arguments(std::size_t command, const CommandEdit& edit) const {
  Values values;
  for (const auto point : map_.commands[command].arguments) {
    const auto stored = std::ranges::find_if(
        edit.stores, [point](const auto& store) { return store.first == point; });
    values.push_back(memory_.decoded(
        point, stored == edit.stores.end() ? memory_.words(point) : stored->second));
    const auto& field = memory_.point(point).field;
    if (!std::ranges::all_of(values.back().numbers,
                             [&](double number) { return allows(field, number); })) {
      return std::nullopt;
    }
  }
  const auto& check = specs_[command].check;
  if (check && !check(values)) {
    return std::nullopt;
  }
  return values;
}

void CommandBook::commit(const CommandEdit& edit) {
  for (const auto& [index, words] : edit.stores) {
    memory_.store(index, words);
    const auto& point = memory_.point(index);
    // `done` follows a pulse down, or the end of the next pulse could not be seen.
    if (point.role == Role::trigger && words[0] == 0) {
      memory_.store_word(map_.commands[point.owner].done, 0);
    }
  }
}

void CommandBook::save(Memento& memento, const CommandEdit& running) const {
  for (std::size_t index = 0; index < map_.points.size(); ++index) {
    const auto stored = std::ranges::find_if(
        running.stores, [index](const auto& store) { return store.first == index; });
    const auto& words = stored != running.stores.end() ? stored->second : memory_.words(index);
    if (map_.points[index].kind() == "command" && words != Words(words.size())) {
      memento[row_of(map_.points[index])] = {memory_.decoded(index, words)};
    }
  }
}

void CommandBook::save_unfinished(Memento& memento, const Run& run) const {
  const auto& points = map_.commands[run.command];
  memento[row_of(map_.points[points.result])] = {index_of(CommandResult::unconfirmed)};
  for (const auto point : points.results) {
    memento.erase(row_of(map_.points[point]));
  }
}

void CommandBook::load(Memento& memento) {
  for (std::size_t index = 0; index < map_.points.size(); ++index) {
    const auto& point = map_.points[index];
    const auto row = memento.find(row_of(point));
    if (point.kind() == "command" && row != memento.end() && row->second.size() == 1 &&
        memory_.can_hold(index, row->second[0])) {
      memory_.store_value(index, row->second[0]);
      memento.erase(row);
    }
  }
  for (std::size_t command = 0; command < map_.commands.size(); ++command) {
    const auto trigger = memory_.word(map_.commands[command].trigger);
    if (trigger != 0 && trigger != memory_.word(map_.commands[command].done)) {
      finish({command, trigger}, CommandResult::unconfirmed, {});
    }
  }
}

void CommandBook::finish(const Run& run, CommandResult result, const Values& results) {
  const auto& points = map_.commands[run.command];
  memory_.on_change();  // also if it ends as the last one did
  memory_.store_word(points.done,
                     memory_.word(points.trigger) == 0 ? std::uint16_t{0} : run.trigger);
  memory_.store_word(points.result, static_cast<std::uint16_t>(result));
  for (std::size_t index = 0; index < points.results.size(); ++index) {
    const bool returned = result == CommandResult::success && index < results.size();
    memory_.store_value(points.results[index], returned ? results[index] : Value{});
  }
}

}  // namespace regbridge
