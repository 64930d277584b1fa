#include "uaclip/dialog.hpp"

#include <utility>

#include "api/encoding.hpp"
#include "api/pdu.hpp"
#include "api/text.hpp"
#include "uaclip/terminal.hpp"

namespace regbridge::uaclip {
namespace {

constexpr Address record_ack = 200;
constexpr Address first_field = record_ack + 3;

struct Item {
  Instruction instruction;
  Type type = Type::text;
  bool required = false;
};

Item read_item(Setup& setup, const Setting& entry) {
  const bool question = entry["ask"].present;
  const Display display(setup.options());
  Instruction instruction{.question = question,
                          .time = entry["time"].present ? entry["time"].integer()
                                  : question            ? 0
                                                        : 1,
                          .text = utf8_to_latin1(entry[question ? "ask" : "show"].text),
                          .answer_length = entry["length"].integer<std::size_t>(),
                          .default_answer = utf8_to_latin1(entry["default"].text)};
  const Position position{entry["row"].integer(), entry["column"].integer()};
  const auto longest = entry["length"].present ? instruction.answer_length : max_text_size;
  if (question == entry["show"].present) {
    setup.reject(entry, "a step of the dialog needs either 'ask' or 'show'", "give one");
  } else if (question && !is_name(entry["name"].text)) {
    setup.reject(entry, "a question needs a 'name' for its field", std::string(name_rule));
  } else if (instruction.text.size() > max_text_size) {
    setup.reject(entry, "the text has more than 99 characters", "shorten it");
  } else if (instruction.default_answer.size() > longest) {
    setup.reject(entry["default"], "the default is longer than the answer may be",
                 "raise 'length'");
  } else if (position.row > display.rows || position.column > display.columns) {
    setup.reject(entry, "the position is off the display", "check 'rows' and 'columns'");
  } else {
    instruction = display.place(instruction, position, {});
  }
  instruction.keys |= question && setup.options()["cancel"].flag() ? key_cancel : 0;
  return {instruction, type_named(entry["type"].text).value(), entry["required"].flag()};
}

/// Converts an answer to its field's value. Returns nullopt if the question has to be asked again.
std::optional<Value> field_from(const Item& item, const std::string& answer) {
  if (answer.size() > item.instruction.answer_length || (item.required && trim(answer).empty())) {
    return std::nullopt;
  }
  if (item.type == Type::text) {
    return answer;
  }
  const auto number = number_in(answer);
  const bool fits = number && allows({.type = item.type}, *number) &&
                    (item.type == Type::f32 ||
                     answer.find_first_of(".,") == std::string::npos);  // 2.000 may mean 2000
  return fits ? std::optional<Value>{*number} : std::nullopt;
}

/// A terminal whose instructions come from the configured dialog.
class Dialog final : public Terminal {
 public:
  explicit Dialog(Setup& setup) : Terminal(setup), cancel_(setup.options()["cancel"].flag()) {
    const auto& entries = setup.options()["dialog"];
    EventSpec record{
        .name = "record", .description = "Completed passes", .ack = record_ack, .count = 400};
    std::size_t address = first_field;
    for (const auto& entry : entries.items) {
      const auto& item = items_.emplace_back(read_item(setup, entry));
      if (item.instruction.question) {
        record.fields.push_back(
            {.name = entry["name"].text,
             .address = static_cast<Address>(address),
             .type = item.type,
             .count = item.type == Type::text ? item.instruction.answer_length : 1,
             .description = "The answer to: " + entry["ask"].text});
        address += record.fields.back().size();
      }
    }
    if (record.fields.empty()) {
      setup.reject(entries, "the dialog has no question",
                   "add one, such as {ask: 'Order?', name: order}");
    } else if (address - record_ack - 1 > max_read_registers) {
      setup.reject(entries, "a record would not fit in one read",
                   "keep the lengths to 246 characters in all");
    }
    for (const auto& item : items_) {
      outline_.append(line_for(item.instruction, 0)).append(name_of(item.type));
    }
    field_count_ = record.fields.size();
    record_ = setup.event(std::move(record));
  }

  /// Saves the terminal's progress, followed by the dialog's outline, the index of the next item,
  /// and the answers so far.
  [[nodiscard]] Values progress() const override {
    auto values = Terminal::progress();
    values.insert(values.end(), {outline_, next_});
    values.insert(values.end(), fields_.begin(), fields_.end());
    return values;
  }

  void resume(const Values& progress) override {
    if (progress.size() >= 5 && progress[3].text == outline_ && progress[4].numbers.size() == 1) {
      Terminal::resume(progress);
      next_ = progress[4].integer<std::size_t>() % items_.size();
      fields_.assign(progress.begin() + 5, progress.end());
    }
  }

 private:
  void finished(Device& device, int /*step*/, const Instruction& instruction,
                const Request& reply) override {
    if (!instruction.question) {
      return;
    }
    if (cancel_ && (reply.keys & (key_enter | key_cancel)) == key_cancel) {
      lost_track();
      return;
    }
    const auto field = field_from(items_[next_], reply.data);
    if (!field) {
      return;
    }
    fields_.push_back(*field);
    next_ = (next_ + 1) % items_.size();
    if (fields_.size() == field_count_) {
      device.raise(record_, std::exchange(fields_, {}));
    }
  }

  /// The pass starts again, since whoever stands at the terminal now may not have begun it.
  bool lost_track() override {
    next_ = 0;
    fields_.clear();
    return false;
  }

  Status proceed(Session& session) override {
    const auto& instruction = items_[next_].instruction;
    if (instruction.question && !session.device.has_room(record_)) {
      return {};  // the terminal waits until the queue has room
    }
    // A text moves the dialog on when it is sent, since no reply may follow it.
    next_ = (next_ + (instruction.question ? 0 : 1)) % items_.size();
    return execute(session, instruction);
  }

  const bool cancel_;
  std::vector<Item> items_;
  std::string outline_;
  std::size_t field_count_ = 0;
  Event record_{};

  std::size_t next_ = 0;
  Values fields_;
};

}  // namespace

std::vector<Option> dialog_options() {
  using namespace option;
  using option::text;
  return {
      list("dialog",
           record("step",
                  {text("ask", "", "A question."), text("show", "", "Or a text."),
                   text("name", "", "The name of the answer's field in `record`."),
                   integer("length", "", 1, max_text_size, "Of the answer. By default, what fits."),
                   choice("type", "text", {"text", "u16", "i16", "u32", "i32", "f32"},
                          "An answer that is no such number is asked for again."),
                   flag("required", "false", "An empty answer is asked for again."),
                   text("default", "", "The answer that is offered."),
                   integer("time", "", 0, 9, "The display time: by default 1 for a text."),
                   integer("row", "1", 1, 99, "Of the text."),
                   integer("column", "1", 1, 99, "Of the text.")},
                  ""),
           "Steps that run in a loop. With them there is `record`, in place of `show`, `ask` and "
           "`answer`."),
      flag("cancel", "false", "In a dialog, the key ANULA is enabled and starts the pass again.")};
}

std::unique_ptr<Adapter> make_dialog(Setup& setup) { return std::make_unique<Dialog>(setup); }

}  // namespace regbridge::uaclip
