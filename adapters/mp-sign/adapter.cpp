#include "mp-sign/adapter.hpp"

#include "api/pdu.hpp"
#include "api/text.hpp"
#include "modbus/client.hpp"
#include "mp-sign/markup.hpp"
#include "mp-sign/simulator.hpp"
#include "mp-sign/variables.hpp"

namespace regbridge::mp_sign {
namespace {

// The sign's own registers, which masters find at the same addresses.
constexpr Address name_address = 0x0080;
constexpr Address script_address = 0x0100;
constexpr Address program_address = 0x0200;
constexpr std::size_t max_name_size = 8;

using Scripts = std::map<std::int64_t, std::string>;

modbus::Framing framing_of(const Placement& placement) {
  const auto& framing = (*placement.options)["framing"];
  return modbus::framing_named(framing.present ? framing.text : placement.over_tcp ? "tcp" : "rtu");
}

std::uint8_t address_of(const Placement& placement) {
  const auto& address = (*placement.options)["address"];
  return !address.given && framing_of(placement) == modbus::Framing::tcp
             ? std::uint8_t{255}
             : address.integer<std::uint8_t>();
}

Dialect dialect_of(const Setting& options) {
  const auto& family = options["family"].text;
  return {.markup = options["markup"].flag(), .variables = family != "DI" && family != "COL"};
}

Scripts read_messages(Setup& setup) {
  Scripts scripts;
  for (const auto& entry : setup.options()["messages"].items) {
    const auto number = parse_integer(entry.name).value_or(-1);
    const auto script = to_script(utf8_to_latin1(entry.text), dialect_of(setup.options()));
    if (number < 0 || number > 0xFFFF || scripts.contains(number)) {
      setup.reject(entry, "'" + escaped(entry.name) + "' cannot be this message's number",
                   "give each its own, from 0 to 65535");
    } else if (!script) {
      setup.reject(entry, "in message " + entry.name + ", " + script.error().detail,
                   "see the tokens in docs/mp-sign.md; '{{' is a brace");
    } else {
      scripts[number] = *script;
    }
  }
  scripts.try_emplace(0, *to_script("", {}));
  return scripts;
}

/// Encodes the bytes as registers, with a closing NUL if there is room for one.
Words registers_of(const std::string& bytes, std::size_t room) {
  return encode({.type = Type::text, .count = std::min(bytes.size() + 1, room)}, bytes, {});
}

/// Declares an output that sets what the sign shows. These outputs are mutually exclusive.
OutputSpec content(std::string name, Address address, std::size_t characters,
                   std::string description, ValueCheck check = {}) {
  return {.field = {.name = std::move(name),
                    .address = address,
                    .type = characters > 0 ? Type::text : Type::u16,
                    .count = std::max<std::size_t>(characters, 1),
                    .description = std::move(description)},
          .check = std::move(check),
          .group = 1,
          .write_clears_rest = address == name_address || address == script_address};
}

/// The adapter for one sign.
class Sign final : public modbus::Client {
 public:
  explicit Sign(Setup& setup)
      : Client(setup, {.framing = framing_of(setup.placement()),
                       .address = address_of(setup.placement()),
                       .exclusive = true}),
        dialect_(dialect_of(setup.options())),
        messages_(read_messages(setup)),
        program_name_(setup.output(content("program_name", name_address, max_name_size,
                                           "Runs the stored program of this name"))),
        script_(setup.output(content("native_script", script_address, max_script_size + 1,
                                     "Runs this script, with its tokens as bytes"))),
        program_(setup.output(
            content("program", program_address, 0, "Runs the stored program PRGMn; 0 stops"))),
        text_(setup.output(content("text", 1000, 240, "Shows this text, with markup",
                                   [dialect = dialect_](const Value& value) {
                                     return static_cast<bool>(to_script(value.text, dialect));
                                   }))),
        message_(setup.output(content(
            "message", 1200, 0, "Shows one of `messages`; 0 is blank unless it is among them",
            [this](const Value& value) { return messages_.contains(value.integer()); }))) {
    if (dialect_.variables) {
      variables_.emplace(setup);
    }
  }

  Status start(Session& session) override {
    if (variables_) {
      variables_->start();
    }
    if (!silent_) {
      session.device.presume_online();  // the sign cannot be polled, only written to
    }
    return {};
  }

  // The variables go first, so that a new text never shows old values.
  Status apply(Session& session, const Outputs& outputs) override {
    const Writer write = [&](Address address, WordView words) {
      auto status = modbus::status_of(
          ask(session, block_write_request(false, address, words), manner_for(outputs)));
      silent_ = status.is(Fault::later) ? silent_
                                        : status.is(Fault::timeout) || status.is(Fault::garbled);
      return status;
    };
    auto status = variables_ ? variables_->apply(session.device, outputs, write) : Status{};
    return status ? show(outputs, write) : status;
  }

 private:
  Status show(const Outputs& outputs, const Writer& write) const {
    const auto run = [&](const std::string& script) {
      return write(script_address, registers_of(script, max_script_size + 1));
    };
    if (const auto& program = outputs[program_]; program.is_due()) {
      return write(program_address, Words{program.value.integer<std::uint16_t>()});
    }
    if (const auto& name = outputs[program_name_]; name.is_due()) {
      return write(name_address, registers_of(to_ascii(name.value.text), max_name_size));
    }
    if (const auto& script = outputs[script_]; script.is_due()) {
      return run(script.value.text);
    }
    if (const auto& message = outputs[message_]; message.is_due()) {
      return run(messages_.at(message.value.integer()));
    }
    const auto& text = outputs[text_];
    return text.is_due() ? run(*to_script(text.value.text, dialect_)) : Status{};
  }

  const Dialect dialect_;
  const Scripts messages_;
  const Output program_name_;
  const Output script_;
  const Output program_;
  const Output text_;
  const Output message_;
  std::optional<Variables> variables_;
  /// The last write got no answer.
  bool silent_ = false;
};

}  // namespace

const AdapterType& adapter_type() {
  using namespace option;
  static const AdapterType type{
      .name = "mp-sign",
      .options = {integer("address", "1", 1, 253,
                          "The sign's id. Over Modbus-TCP, 255 by default."),
                  choice("family", "GTI", {"GTI", "ML", "V4", "DI", "COL"},
                         "DI and COL have no variables."),
                  choice("framing", "", {"rtu", "tcp"},
                         "By default tcp on a tcp port; choose rtu for a serial device server."),
                  table("messages", text("message", "", ""), "Texts for `message`, by number."),
                  flag("markup", "true", "If false, braces in texts are shown as they are."),
                  Variables::format_option(), modbus::Client::late_reply_option()},
      .defaults = {{"refresh", "60s"}},
      .create = create_adapter<Sign>,
      .simulate = make_simulator};
  return type;
}

}  // namespace regbridge::mp_sign
