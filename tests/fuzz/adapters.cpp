// Each adapter in its worker, on virtual time, between a master and a line that the input drives.
#include "fuzz/targets.hpp"
#include "registers/functions.hpp"
#include "support/plant.hpp"

namespace regbridge::fuzz {
namespace {

struct Subject {
  /// The input's first byte picks one.
  std::vector<std::string> devices;
  std::vector<Action> actions;
};

class Drive {
 public:
  Drive(const Config& config, const Subject& subject) : plant_(config), subject_(subject) {
    plant_.port().traffic().watch(0);
    plant_.line.script = [this](const Bytes&) {
      if (forged_.empty()) {
        return false;
      }
      plant_.line.transmit(forged_.front());
      forged_.pop_front();
      return true;
    };
    plant_.await_online();
  }

  void step(Cursor& input) {
    switch (input.u8() % 8) {
      case 0:
        plant_.line.transmit(take_piece(input));
        break;
      case 1:  // in place of the next reply
        forged_.push_back(to_bytes(take_piece(input)));
        break;
      case 2:
        plant_.run(input.u8() * 4ms);
        break;
      case 3:
        operate(input.u8());
        break;
      case 4:
        plant_.restart_gateway(true);
        break;
      default:
        write(input);
    }
  }

  void finish() {
    plant_.run(200ms);
    forged_.clear();
    const auto answered = [](const auto& ticket) { return ticket->reply.has_value(); };
    require(plant_.run_until([&] { return std::ranges::all_of(tickets_, answered); }, 10min),
            "every write is answered");
    if (!plant_.unit().status().online) {
      plant_.operate({"power_cycle"});
      plant_.await_online();
    }
    static_cast<void>(plant_.state());
  }

 private:
  void operate(std::size_t choice) {
    if (choice >= subject_.actions.size()) {
      plant_.operate({"power_cycle"});
    } else {
      static_cast<void>(
          plant_.line.members[0].simulator->operate(plant_.line, subject_.actions[choice]));
    }
  }

  /// From the start of a writable point on, which may reach a command's trigger.
  void write(Cursor& input) {
    std::vector<const Point*> points;
    for (const auto& point : plant_.points().points()) {
      if (point.writable()) {
        points.push_back(&point);
      }
    }
    const auto choice = input.u8();
    const auto piece = take_piece(input);
    auto words = unpack_registers(piece.first(std::min(piece.size() / 2, max_write_registers) * 2));
    if (!points.empty() && !words.empty()) {
      const auto& point = *points[choice % points.size()];
      tickets_.push_back(
          plant_.submit(1, request_for({point.table(), point.field.address, words})));
      plant_.run(1ms);
    }
  }

  test::Plant plant_;
  const Subject& subject_;
  std::deque<Bytes> forged_;
  std::vector<std::shared_ptr<test::Plant::Ticket>> tickets_;
};

Targets::mapped_type driving(const std::string& adapter, Subject subject) {
  return [adapter, subject = std::move(subject),
          configs = std::vector<Config>()](ByteView bytes) mutable {
    for (auto index = configs.size(); index < subject.devices.size(); ++index) {
      configs.push_back(
          test::config_of({"adapter: " + adapter + ", unit: 1, " + subject.devices[index]}));
    }
    Cursor input(bytes);
    Drive drive(configs[input.u8() % configs.size()], subject);
    for (int steps = 0; steps < 24 && !input.rest().empty(); ++steps) {
      drive.step(input);
    }
    drive.finish();
  };
}

}  // namespace

Targets adapter_targets() {
  const std::string points = R"(points: [{name: a, address: 0, type: f32, access: read-write},
      {name: b, address: 4, count: 3, table: input}, {name: c, table: coil, address: 0, count: 9, access: read-write}])";
  const std::string vps =
      R"(vps: [{name: a, vp: 8, type: u32, access: read-write}, {name: b, vp: 16, count: 4}])";
  const std::map<std::string, Subject> subjects{
      {"serial-switch", {{"", "write_mode: queued"}, {{"reset"}}}},
      {"agte-hmi",
       {{vps, vps + ", sync_clock: true, restart_vp: 255, write_mode: queued"},
        {{"key", {{"code", "5"}}}, {"touch", {{"x", "9"}, {"y", "7"}}}}}},
      {"saia-d290",
       {{"icons: {1: '##'}", "address: 3", "address: 3, write_mode: queued"},
        {{"press", {{"key", "up"}}}}}},
      {"uaclip",
       {{"", "dialog: [{ask: A, name: a, length: 4}, {ask: B, name: b, type: f32}, {show: C}]"},
        {{"answer", {{"text", "12"}}}, {"repeat"}, {"press", {{"key", "cancel"}}}}}},
      {"mp-sign", {{"messages: {1: '{var:A}'}", "family: DI", "family: COL"}}},
      {"modbus", {{points, points + ", framing: ascii"}}},
      {"custom",
       {{"protocol: dcon", "protocol: line-scanner", "protocol: mh-z19", "protocol: mt-sics",
         "protocol: nmea0183", "protocol: pms5003"}}}};
  Targets targets;
  for (const auto& [name, subject] : subjects) {
    targets[name + "-adapter"] = driving(name, subject);
  }
  return targets;
}

}  // namespace regbridge::fuzz
