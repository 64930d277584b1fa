#include "uaclip/adapter.hpp"

#include <cmath>

#include "api/encoding.hpp"
#include "uaclip/dialog.hpp"
#include "uaclip/simulator.hpp"
#include "uaclip/terminal.hpp"

namespace regbridge::uaclip {
namespace {

/// The index of each argument. The arguments of `show` end with `hold`.
enum Argument : std::size_t {
  text,
  row,
  column,
  keys,
  hold,
  cursor_row,
  cursor_column,
  length,
  preset
};

/// Declares a text with room for one character more than a line allows. A text that is too long is
/// then refused instead of truncated.
Field characters(std::string name, int address, std::string description) {
  return {.name = std::move(name),
          .address = static_cast<Address>(address),
          .type = Type::text,
          .count = max_text_size + 1,
          .description = std::move(description)};
}

CommandSpec show_spec(const Display& display, int first) {
  return {.name = "show",
          .description = "Shows a text",
          .arguments = {characters("text", first, "The last character must be NUL"),
                        bounded("row", first + 50, {0, static_cast<double>(display.rows)},
                                "From 1; 0 counts as 1"),
                        bounded("column", first + 51, {0, static_cast<double>(display.columns)},
                                "Likewise"),
                        bounded("keys", first + 52, {0, all_keys}, "The sum of those enabled"),
                        bounded("time", first + 53, {0, 9}, "The display time")},
          .trigger = static_cast<Address>(first + 54),
          .check = [](const Values& given) { return given[text].text.size() <= max_text_size; }};
}

CommandSpec ask_spec(const Display& display, int first) {
  auto fields = show_spec(display, first).arguments;
  fields[keys].description += "; 0 stands for ENTER";
  fields.insert(
      fields.end(),
      {bounded("cursor_row", first + 54, {0, static_cast<double>(display.rows)},
               "With both 0, below the text"),
       bounded("cursor_column", first + 55, {0, static_cast<double>(display.columns)}, ""),
       bounded("length", first + 56, {0, max_text_size}, "Of the answer; 0 for what fits"),
       characters("default", first + 57, "The answer that is offered")});
  return {.name = "ask",
          .description = "Asks a question",
          .arguments = fields,
          .trigger = static_cast<Address>(first + 107),
          .check = [](const Values& given) {
            const auto most =
                given[length].flag() ? given[length].integer<std::size_t>() : max_text_size;
            return given[text].text.size() <= max_text_size && given[preset].text.size() <= most;
          }};
}

EventSpec answer_spec() {
  return {
      .name = "answer",
      .description = "Answers",
      .ack = 10,
      .fields =
          {{.name = "step", .address = 13, .description = "The step that was answered"},
           {.name = "keys", .address = 14, .description = "The reply's key flags"},
           {.name = "kind", .address = 15, .description = "0 text, 1 whole number, 2 other number"},
           {.name = "number", .address = 16, .type = Type::i32, .description = "For kind 1"},
           {.name = "real", .address = 18, .type = Type::f32, .description = "For kinds 1 and 2"},
           characters("text", 20, "")},
      .count = 70};
}

/// A terminal that masters give one instruction at a time.
class Commanded final : public Terminal {
 public:
  explicit Commanded(Setup& setup)
      : Terminal(setup), display_(setup.options()), answer_(setup.event(answer_spec())) {
    setup.command(show_spec(display_, 600), std::bind_front(&Commanded::run, this));
    setup.command(ask_spec(display_, 700), std::bind_front(&Commanded::run, this));
  }

 private:
  Status run(Session& session, Call& call) {
    catch_up(session.device);
    if (!waiting()) {
      if (busy_until() > session.device.now() + 2s) {
        return Error{Fault::busy, "the terminal has not asked for an instruction"};
      }
      session.device.rest(20ms);
      return Error{Fault::later, "a text is still on display"};
    }
    const auto& given = call.arguments;
    Instruction instruction{.question = given.size() > cursor_row,
                            .keys = given[keys].integer<unsigned>(),
                            .time = given[hold].integer(),
                            .text = given[text].text};
    Position cursor;
    if (instruction.question) {
      cursor = {given[cursor_row].integer(), given[cursor_column].integer()};
      instruction.answer_length = given[length].integer<std::size_t>();
      instruction.default_answer = given[preset].text;
    }
    return execute(
        session,
        display_.place(instruction, {given[row].integer(), given[column].integer()}, cursor));
  }

  void finished(Device& device, int step, const Instruction& instruction,
                const Request& reply) override {
    if (!instruction.question && (instruction.keys & reply.keys) == 0) {
      return;
    }
    auto number = number_in(reply.data);
    number = std::abs(number.value_or(0)) <= limits_of(Type::f32).max ? number : std::nullopt;
    const bool whole =
        number && std::trunc(*number) == *number && std::abs(*number) <= limits_of(Type::i32).max;
    device.raise(answer_, {step, reply.keys,
                           whole    ? 1
                           : number ? 2
                                    : 0,
                           whole ? *number : 0, number.value_or(0), reply.data});
  }

  /// The open instruction is sent again, because the master is still waiting for its answer.
  bool lost_track() override { return true; }

  const Display display_;
  const Event answer_;
};

std::unique_ptr<Adapter> create(Setup& setup) {
  return setup.options()["dialog"].given ? make_dialog(setup) : create_adapter<Commanded>(setup);
}

std::vector<Option> all_options() {
  auto all = Terminal::options();
  std::ranges::copy(dialog_options(), std::back_inserter(all));
  return all;
}

}  // namespace

const AdapterType& adapter_type() {
  static const AdapterType type{
      .name = "uaclip", .options = all_options(), .create = create, .simulate = make_simulator};
  return type;
}

}  // namespace regbridge::uaclip
