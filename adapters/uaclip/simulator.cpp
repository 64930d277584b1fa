#include "uaclip/simulator.hpp"

#include <algorithm>

#include "api/text.hpp"
#include "uaclip/simulated_instruction.hpp"
#include "uaclip/simulated_screen.hpp"

namespace regbridge::uaclip {
namespace {

using Instruction = SimulatedInstruction;

constexpr Duration boot_time = 200ms;
constexpr std::string_view first_request = "0000000000000000";
constexpr std::int64_t longest_repeat_ms = 3'600'000;

enum class State { booting, asking, showing, reading };
constexpr std::array state_names{"booting", "asking", "showing", "reading"};

std::string terminator_of(const Setting& options) {
  const auto& choice = options["terminator"].text;
  return choice == "CRLF" ? "\r\n" : choice == "LF" ? "\n" : "\r";
}

Error no_question() {
  return {Fault::refused, "no question is open: wait until the terminal shows one"};
}

/// The simulated terminal's state machine: it requests steps and executes instructions.
class TerminalSimulator final : public Simulator {
 public:
  explicit TerminalSimulator(const Setting& options)
      : terminator_(terminator_of(options)), screen_(options) {}

  void power_on(Wire& wire) override {
    ram_ = {};
    ram_.due = wire.now() + boot_time;
    screen_.clear();
  }

  void receive(Wire& wire, ByteView bytes) override {
    bytes_received_ += bytes.size();
    if (ram_.state == State::booting) {
      return;
    }
    for (const auto byte : bytes) {
      ram_.line += static_cast<char>(byte);
      if (ram_.line.ends_with(terminator_)) {
        ram_.line.resize(ram_.line.size() - terminator_.size());
        take_line(wire, std::exchange(ram_.line, {}));
      } else if (ram_.line.size() > Instruction::longest + terminator_.size()) {
        // Bound the buffer. The line stays too long to be valid, and keeps its last byte, which may
        // begin the terminator.
        ram_.line.erase(Instruction::longest, 1);
      }
    }
  }

  [[nodiscard]] Time next_wake() const override {
    return ram_.state == State::asking && repeat_ > 0ms ? ram_.sent_at + repeat_ : ram_.due;
  }

  void wake(Wire& wire) override {
    if (wire.now() < next_wake()) {
      return;
    }
    if (ram_.state == State::showing) {
      finish(wire, {});
    } else {
      ask(wire);
    }
  }

  Status operate(Wire& wire, const Action& action) override {
    if (action.name == "type") {
      return type(action);
    }
    if (action.name == "press") {
      const auto key = action.text("key");
      return key ? press(wire, *key) : Status(key);
    }
    if (action.name == "answer") {
      const auto typed = type(action);
      return typed ? press(wire, "enter") : typed;
    }
    if (action.name == "repeat") {
      return repeat(wire);
    }
    if (action.name == "set") {
      return set(action);
    }
    return action.unknown("type, press, answer, repeat or set");
  }

  [[nodiscard]] Snapshot snapshot(Time /*now*/) const override {
    auto result = screen_.snapshot();
    result.set("step", ram_.step)
        .set("state", state_names.at(static_cast<std::size_t>(ram_.state)))
        .set("entry", latin1_to_utf8(ram_.entry))
        .set("keys", Snapshot::list(enabled_keys()))
        .set("instructions", instructions_)
        .set("last_instruction", latin1_to_utf8(ram_.last_instruction))
        .set("errors", errors_)
        .set("bytes_received", bytes_received_);
    return result;
  }

 private:
  struct Ram {
    State state = State::booting;
    /// When booting or a write's hold ends.
    Time due = never;
    std::string line;
    std::size_t step = 0;
    /// The message that asks for `step`; after a silent write, it may never have been sent.
    std::string request{first_request};
    std::string last_sent;
    Time sent_at;
    Instruction instruction;
    std::string last_instruction;
    /// True if the instruction is a write that ended without sending a request.
    bool unanswered = false;
    std::string entry;
    /// The entry is still the default, which typing replaces.
    bool untouched = false;
  };

  [[nodiscard]] bool executing() const {
    return ram_.state == State::showing || ram_.state == State::reading;
  }

  [[nodiscard]] std::vector<std::string> enabled_keys() const {
    std::vector<std::string> keys;
    for (std::size_t key = 0; key < Instruction::key_names.size(); ++key) {
      if (executing() && !ram_.unanswered && ram_.instruction.enabled.at(key)) {
        keys.emplace_back(Instruction::key_names.at(key));
      }
    }
    return keys;
  }

  [[nodiscard]] bool expects(std::size_t step) const {
    const bool silent = ram_.state == State::showing && (silent_writes_ || ram_.unanswered);
    return step == ram_.step || (silent && step == ram_.instruction.next_step());
  }

  void send(Wire& wire, const std::string& message) {
    wire.transmit(to_bytes(message + terminator_));
    ram_.last_sent = message;
    ram_.sent_at = wire.now();
  }

  void ask(Wire& wire) {
    ram_.state = State::asking;
    ram_.due = never;
    send(wire, ram_.request);
  }

  void take_line(Wire& wire, const std::string& line) {
    auto instruction = Instruction::parse(line);
    if (!instruction || !screen_.fits(*instruction) || !expects(instruction->step)) {
      ++errors_;
      send(wire, ram_.request);
      return;
    }
    ++instructions_;
    // A repeated request makes the gateway send the same question twice. The second copy must not
    // erase what was typed.
    if (ram_.state != State::reading || line != ram_.last_instruction) {
      ram_.last_instruction = line;
      execute(wire, std::move(*instruction));
    }
  }

  void execute(Wire& wire, Instruction instruction) {
    if (instruction.step != ram_.step) {
      advance({});
    }
    ram_.instruction = std::move(instruction);
    const auto& running = ram_.instruction;
    ram_.state = running.write ? State::showing : State::reading;
    ram_.due = running.write && running.hold > 0s ? wire.now() + running.hold : never;
    ram_.unanswered = false;
    ram_.entry = running.default_answer;
    ram_.untouched = true;
    screen_.draw(running, ram_.entry);
    if (running.write && running.hold == 0s && enabled_keys().empty()) {
      finish(wire, {});
    }
  }

  void advance(std::string_view key) {
    ram_.step = ram_.instruction.next_step();
    ram_.request = ram_.instruction.reply(key, std::exchange(ram_.entry, {}));
  }

  void finish(Wire& wire, std::string_view key) {
    if (ram_.instruction.write && silent_writes_) {
      ram_.unanswered = true;
      ram_.due = never;
      return;
    }
    advance(key);
    ask(wire);
  }

  void edit(std::string entry) {
    ram_.entry = std::move(entry);
    ram_.untouched = false;
    screen_.draw(ram_.instruction, ram_.entry);
  }

  Status type(const Action& action) {
    const auto text = action.text("text");
    if (!text) {
      return text;
    }
    const auto typed = utf8_to_latin1(*text);
    if (!Instruction::printable(typed)) {
      return Error{Fault::invalid, "'text' cannot hold control characters"};
    }
    if (ram_.state != State::reading) {
      return no_question();
    }
    if (!typed.empty()) {
      const auto entry = ram_.untouched ? typed : ram_.entry + typed;
      edit(entry.substr(0, ram_.instruction.answer_length));
    }
    return {};
  }

  Status backspace() {
    if (ram_.state != State::reading) {
      return no_question();
    }
    if (!ram_.entry.empty()) {
      edit(ram_.entry.substr(0, ram_.entry.size() - 1));
    }
    return {};
  }

  Status press(Wire& wire, std::string_view key) {
    if (key == "backspace") {
      return backspace();
    }
    if (std::ranges::count(Instruction::key_names, key) == 0) {
      return Error{Fault::invalid, "'key' must be enter, cancel, f1, f2, f3 or backspace"};
    }
    if (!executing()) {
      return no_question();
    }
    const bool holding = ram_.due != never;
    if (!holding && std::ranges::count(enabled_keys(), key) != 0) {
      finish(wire, key);
    }
    return {};
  }

  Status repeat(Wire& wire) {
    if (ram_.last_sent.empty()) {
      return Error{Fault::refused, "the terminal is still starting and has sent nothing yet"};
    }
    send(wire, ram_.last_sent);
    return {};
  }

  Status set(const Action& action) {
    const bool has_silent = action.arguments.contains("silent_writes");
    const bool has_repeat = action.arguments.contains("repeat_ms");
    if (!has_silent && !has_repeat) {
      return Error{Fault::invalid, "'set' needs 'silent_writes' or 'repeat_ms'"};
    }
    const auto silent = action.integer("silent_writes", 0, 1);
    const auto interval = action.integer("repeat_ms", 0, longest_repeat_ms);
    if (has_silent && !silent) {
      return silent;
    }
    if (has_repeat && !interval) {
      return interval;
    }
    if (has_silent) {
      silent_writes_ = *silent != 0;
    }
    if (has_repeat) {
      repeat_ = std::chrono::milliseconds(*interval);
    }
    return {};
  }

  std::string terminator_;
  SimulatedScreen screen_;
  Ram ram_;
  bool silent_writes_ = false;
  Duration repeat_ = 2s;
  std::uint64_t instructions_ = 0;
  std::uint64_t errors_ = 0;
  std::uint64_t bytes_received_ = 0;
};

}  // namespace

std::unique_ptr<Simulator> make_simulator(const Placement& placement) {
  return std::make_unique<TerminalSimulator>(*placement.options);
}

}  // namespace regbridge::uaclip
