// A gateway with one more adapter, for a heater that speaks lines of text:
//   T?  ->  T=215    the temperature, in tenths
//   S40 ->  OK       sets the power, in percent
//   F   ->  OK       flushes it
//   !7               an alarm, at any time
#include "api/setup.hpp"
#include "api/text.hpp"
#include "cli/command_line.hpp"
#include "registry.hpp"

namespace {

using namespace regbridge;

Cut cut_line(ByteView bytes, std::string_view start) {
  const auto text = to_text(bytes);
  if (!text.starts_with(start.substr(0, text.size()))) {
    return Cut::skip();
  }
  const auto end = text.find('\n');
  return end == std::string::npos ? Cut::more() : Cut::frame(end + 1);
}

Result<std::int64_t> number_in(ByteView frame, std::size_t offset) {
  const auto number = parse_integer(trim(to_text(frame.subspan(offset))));
  return number ? Result(*number) : Error{Fault::garbled, "it sends no number"};
}

Result<Bytes> ask(Link& link, const std::string& request, std::string_view reply) {
  return link.exchange(to_bytes(request + "\n"),
                       [reply](ByteView bytes, bool /*silent*/) { return cut_line(bytes, reply); });
}

class Heater final : public Adapter {
 public:
  explicit Heater(Setup& setup)
      : temperature_(setup.reading(
            {.field = {.name = "temperature", .address = 0, .type = Type::i16, .scale = 0.1},
             .interval = setup.options()["interval"].duration()})),
        power_(setup.output({{.name = "power", .address = 10, .limits = Limits{0, 100}}})),
        alarm_(setup.event({.name = "alarm",
                            .ack = 30,
                            .fields = {{.name = "code", .address = 33}},
                            .count = 34})) {
    setup.point_to_point("a heater has no address");
    setup.poll(setup.options()["interval"].duration(),
               [this](Session& session) { return poll(session); });
    setup.command({.name = "flush", .trigger = 20},
                  [](Session& session, Call&) -> Status { return ask(session.link, "F", "OK"); });
  }

  Status apply(Session& session, const Outputs& outputs) override {
    return ask(session.link, "S" + std::to_string(outputs[power_].value.integer()), "OK");
  }

  [[nodiscard]] Cut cut_unasked(ByteView bytes, bool /*silent*/) const override {
    return cut_line(bytes, "!");
  }

  Status take_unasked(Device& device, ByteView frame) override {
    const auto code = number_in(frame, 1);
    if (code) {
      device.raise(alarm_, {*code});
    }
    return code;
  }

 private:
  Status poll(Session& session) const {
    const auto frame = ask(session.link, "T?", "T=");
    const auto tenths = frame ? number_in(*frame, 2) : frame.error();
    if (tenths) {
      session.device.publish({{temperature_, *tenths}});
    }
    return tenths;
  }

  const Reading temperature_;
  const Output power_;
  const Event alarm_;
};

}  // namespace

int main(int argc, char** argv) {
  const AdapterType heater{
      .name = "heater",
      .options = {option::duration("interval", "1s", 10ms, 1h, "How often it is read.")},
      .defaults = {{"baud", "19200"}},
      .create = create_adapter<Heater>};
  auto adapters = built_in_adapters();
  adapters.push_back(&heater);
  return run_command_line(argc, argv, adapters);
}
