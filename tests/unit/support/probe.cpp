#include "support/probe.hpp"

#include "api/setup.hpp"
#include "api/text.hpp"

namespace regbridge::test {
namespace {

Cut cut_probe_line(ByteView bytes, bool unasked) {
  const auto end = std::ranges::find(bytes, '\n');
  if ((bytes[0] == '!' || bytes[0] == '*') != unasked || bytes[0] > 'z') {
    return Cut::skip();
  }
  return end == bytes.end() ? Cut::more()
                            : Cut::frame(static_cast<std::size_t>(end - bytes.begin()) + 1);
}

class Probe final : public Adapter {
 public:
  explicit Probe(Setup& setup)
      : level_(setup.reading({.field = {.name = "level"}, .interval = 1s})),
        key_(setup.event(
            {.name = "key", .ack = 40, .fields = {{.name = "code", .address = 43}}, .count = 44})) {
    for (const auto& spec : std::vector<OutputSpec>{
             {{.name = "words", .address = 10, .count = 3, .limits = Limits{0, 100}}},
             {{.name = "wide", .address = 14, .type = Type::u32}},
             {{.name = "label", .address = 16, .type = Type::text, .count = 6}},
             {{.name = "coils", .type = Type::bit, .count = 20}, Packed{"coil_words", 20}}}) {
      outputs_.emplace_back(spec.field.name, setup.output(spec));
    }
    setup.point_to_point("it has no address");
    setup.poll(1s, [this](Session& session) -> Status {
      const auto reply = ask(session, "R");
      if (reply) {
        session.device.publish({{level_, parse_integer(*reply).value()}});
      }
      return reply;
    });
    setup.command({.name = "go",
                   .arguments = {{.name = "speed", .address = 30, .limits = Limits{1, 9}}},
                   .trigger = 31,
                   .results = {{.name = "echo", .address = 34}}},
                  [](Session& session, Call& call) -> Status {
                    call.results = call.arguments;
                    return ask(session, "go " + std::to_string(call.arguments[0].integer()));
                  });
  }

  Status apply(Session& session, const Outputs& outputs) override {
    std::string text;
    for (const auto& [name, output] : outputs_) {
      const auto& state = outputs[output];
      for (std::size_t index = 0; index < state.due.size(); ++index) {
        if (state.due[index]) {
          text += " " + name + std::to_string(index) + "=";
          text += name == "label" ? state.value.text
                                  : std::to_string(state.value.integer<std::int64_t>(index));
        }
      }
    }
    return ask(session, text.substr(1));
  }

  [[nodiscard]] Cut cut_unasked(ByteView bytes, bool /*silent*/) const override {
    return cut_probe_line(bytes, true);
  }

  Status take_unasked(Device& device, ByteView frame) override {
    if (frame[0] == '*') {
      device.restarted();
    } else {
      device.raise(key_, {parse_integer(trim(to_text(frame.subspan(1)))).value()});
    }
    return {};
  }

 private:
  static Result<std::string> ask(Session& session, const std::string& request) {
    const auto frame = session.link.exchange(to_bytes(request + "\n"), [](ByteView bytes, bool) {
      return cut_probe_line(bytes, false);
    });
    if (!frame) {
      return frame.error();
    }
    const std::string reply(trim(to_text(*frame)));
    return reply == "no" ? Error{Fault::refused, "it says no"} : Result(reply);
  }

  Reading level_;
  Event key_;
  std::vector<std::pair<std::string, Output>> outputs_;
};

}  // namespace

const AdapterType& probe_adapter() {
  static const AdapterType type{.name = "probe", .create = create_adapter<Probe>};
  return type;
}

ProbePlant::ProbePlant(const std::string& keys, const std::string& port)
    : Plant({"adapter: probe, unit: 1, " + keys},
            {.port = port, .simulate = false, .types = {&probe_adapter()}}) {
  line.script = [this](const Bytes& frame) {
    const auto reply = frame[0] != 'R' ? answer : answers_polls ? std::to_string(level) : "";
    if (!reply.empty()) {
      say(reply);
    }
    return true;
  };
}

std::vector<std::string> ProbePlant::writes() {
  std::vector<std::string> lines;
  for (const auto& frame : line.take_sent()) {
    if (frame[0] != 'R') {
      lines.emplace_back(trim(to_text(frame)));
    }
  }
  return lines;
}

}  // namespace regbridge::test
