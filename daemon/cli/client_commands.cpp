#include "cli/client_commands.hpp"

#include <iostream>

#include "client/by_name.hpp"
#include "client/scan.hpp"
#include "config/endpoint.hpp"
#include "config/setting_reader.hpp"

namespace regbridge {
namespace {

/// Parses a flag's value by the rules of the configuration file.
Setting read_flag(const Option& option, const std::string& text) {
  Problems problems;
  const Node node{.kind = Node::Kind::scalar, .text = text};
  auto setting = read_setting(option, &node, {}, option.name, problems);
  if (!problems.empty()) {
    throw CLI::ValidationError(problems[0].cause + ": " + problems[0].remedy);
  }
  return setting;
}

struct ClientArguments {
  std::vector<std::string> names;
  std::string gateway;
  std::string interval = "200ms";
  Watching watching;
  Scan scan;
  std::string units = "1-247";
  std::string timeout = "100ms";
};

Endpoint gateway_of(const Config& config, const std::string& given) {
  if (const auto address = parse_endpoint(given, 502)) {
    return *address;
  }
  if (!given.empty() || config.modbus.listen.empty()) {
    throw std::runtime_error(
        "there is no plain Modbus-TCP address to connect to: give --gateway HOST:PORT");
  }
  return reachable(config.modbus.listen[0]);
}

void add_scan(CLI::App& app, const std::shared_ptr<ClientArguments>& words) {
  auto* scan = app.add_subcommand(
      "scan", "Find Modbus slaves and their line settings, and print YAML for them");
  scan->add_option("PORT", words->scan.path, "The serial device")->required();
  scan->add_option("--baud", words->scan.bauds, "The rates to try")
      ->delimiter(',')
      ->check(CLI::Range(option::min_baud, option::max_baud))
      ->capture_default_str();
  scan->add_option("--format", words->scan.formats, "The formats to try")
      ->delimiter(',')
      ->transform(CLI::IsMember(option::line_formats(), CLI::ignore_case))
      ->capture_default_str();
  scan->add_option("--units", words->units, "The addresses to try")->capture_default_str();
  scan->add_option("--timeout", words->timeout, "For each answer")->capture_default_str();
  scan->add_flag("--all", words->scan.all, "Go on after a setting has been answered");
  scan->callback([words] {
    for (const auto& unit :
         read_flag({.name = "--units", .type = OptionType::range, .min = 1, .max = 247},
                   words->units)
             .items) {
      words->scan.units.push_back(unit.integer<UnitId>());
    }
    words->scan.timeout =
        read_flag(option::duration("--timeout", "", 1ms, 10s, ""), words->timeout).duration();
    std::cout << scan_bus(words->scan);
  });
}

}  // namespace

void add_client_commands(CLI::App& app, std::string& file, const std::function<Config()>& load) {
  const auto words = std::make_shared<ClientArguments>();
  const auto add = [&](const char* name, const char* description, const char* names,
                       const auto& run) {
    auto* command = app.add_subcommand(name, description);
    command->add_option("FILE", file, "The configuration that the gateway runs")->required();
    command->add_option("NAME", words->names, names)->required();
    command->add_option("--gateway", words->gateway,
                        "HOST:PORT, in place of the file's modbus.listen");
    command->callback([words, load, run] {
      const auto config = load();
      run(config, gateway_of(config, words->gateway));
    });
    return command;
  };
  constexpr const char* readable = "DEVICE.POINT, or a whole device, command or event";
  add("get", "Read points by name", readable,
      [words](const Config& config, const Endpoint& gateway) {
        if (!get_points(config, gateway, words->names)) {
          throw CLI::RuntimeError(EXIT_FAILURE);
        }
      });
  add("set", "Write outputs, or run a command",
      "DEVICE.POINT VALUE..., DEVICE.POINT=VALUE..., or DEVICE.COMMAND ARGUMENT=VALUE...",
      [words](const Config& config, const Endpoint& gateway) {
        set_points(config, gateway, words->names);
      });
  auto* watch = add(
      "watch", "Print points and events as they change", readable,
      [words](const Config& config, const Endpoint& gateway) {
        words->watching.interval =
            read_flag(option::duration("--interval", "", 10ms, 1h, ""), words->interval).duration();
        watch_points(config, gateway, words->names, words->watching);
      });
  watch->add_flag("--ack", words->watching.acknowledge,
                  "Acknowledge each event, which takes it from the PLC");
  watch->add_option("--interval", words->interval, "Between reads")->capture_default_str();
  watch->add_option("--count", words->watching.lines, "End after so many lines");
  add_scan(app, words);
}

}  // namespace regbridge
