#include "config/load.hpp"

#include <fmt/format.h>

#include "api/text.hpp"
#include "config/device_section.hpp"
#include "config/endpoint.hpp"
#include "config/port_section.hpp"
#include "config/schema.hpp"
#include "config/setting_reader.hpp"
#include "config/wording.hpp"

namespace regbridge {
namespace {

bool is_wildcard(const std::string& host) { return host == "0.0.0.0" || host == "::"; }

bool collide(const Endpoint& left, const Endpoint& right) {
  const auto ipv6 = [](const Endpoint& each) { return each.host.find(':') != std::string::npos; };
  return left.port == right.port && left.port != 0 && ipv6(left) == ipv6(right) &&
         (left.host == right.host || is_wildcard(left.host) || is_wildcard(right.host));
}

/// `taken` gathers the addresses of both servers.
std::vector<Endpoint> read_listen(const Setting& list, std::uint16_t default_port,
                                  std::vector<Endpoint>& taken, Problems& problems) {
  std::vector<Endpoint> addresses;
  for (const auto& item : list.items) {
    if (!item.present) {
      continue;
    }
    auto address = parse_endpoint(trim(item.text), default_port);
    if (address && address->host == "localhost") {
      address->host = "127.0.0.1";
    }
    if (!address || !is_ip_address(address->host)) {
      problems.push_back({item.place, in_quotes(item.text) + " is no address to listen on",
                          fmt::format("write an IP address and a port, such as 0.0.0.0:{0}, "
                                      "127.0.0.1:{0} or \"[::]:{0}\"",
                                      default_port)});
    } else if (std::ranges::any_of(taken,
                                   [&](const auto& each) { return collide(each, *address); })) {
      problems.push_back(
          {item.place, address->text() + " is listened on twice", "give each server its own port"});
    } else {
      addresses.push_back(*address);
      taken.push_back(*address);
    }
  }
  return addresses;
}

void read_servers(const Setting& file, Config& config, Problems& problems) {
  const auto& modbus = file["modbus"];
  std::vector<Endpoint> taken;
  config.modbus = {.listen = read_listen(modbus["listen"], 502, taken, problems),
                   .max_clients = modbus["max_clients"].integer<std::size_t>(),
                   .keep_alive = modbus["keep_alive"].duration(),
                   .idle_timeout = modbus["idle_timeout"].duration(),
                   .gateway_unit = modbus["gateway_unit"].integer<UnitId>()};
  if (modbus["listen"].present && modbus["listen"].items.empty()) {
    problems.push_back({modbus["listen"].place, "no master could connect", "list an address"});
  }
  config.http_listen = read_listen(file["http"]["listen"], 9502, taken, problems);
  config.log_level = file["log"]["level"].text;
}

/// Names end up in logs, metric labels, URLs and DEVICE.POINT.
void check_names(const Node* section, Problems& problems) {
  if (section == nullptr || section->kind != Node::Kind::map) {
    return;
  }
  for (const auto& entry : section->items) {
    if (!is_name(entry.key)) {
      problems.push_back(
          {entry.key_place, in_quotes(entry.key) + " cannot be a name", std::string(name_rule)});
    }
  }
}

Config read_config(const Node& root, const AdapterTypes& types, Problems& problems) {
  Node outline = root;
  for (auto& section : outline.items) {
    if (section.key == "devices" && section.kind == Node::Kind::map) {
      section.items.clear();
    }
  }
  const auto file = read_setting(file_schema(), &outline, root.place, "the file", problems);
  Config config;
  read_servers(file, config, problems);
  check_names(root.find("ports"), problems);
  check_names(root.find("devices"), problems);
  config.ports = read_ports(file["ports"], problems);
  if (file["devices"].present) {
    read_devices(*root.find("devices"), types, config, problems);
  }
  complete_line_settings(file["ports"], config, problems);
  return config;
}

}  // namespace

std::optional<Config> parse_config(std::string_view bytes, const AdapterTypes& types,
                                   Problems& problems) {
  const auto text = decode_text(bytes, problems);
  const auto root = text ? parse_document(*text, problems) : std::nullopt;
  if (!root) {
    return std::nullopt;
  }
  if (root->kind != Node::Kind::map) {
    problems.push_back(
        {{std::max(root->place.line, 1), 1},
         root->kind == Node::Kind::empty ? "the file is empty" : "the file has no keys",
         "it needs the sections 'ports:' and 'devices:'"});
    return std::nullopt;
  }
  auto config = read_config(*root, types, problems);
  return problems.empty() ? std::optional{std::move(config)} : std::nullopt;
}

std::string report(const std::string& file, Problems problems) {
  std::ranges::stable_sort(problems, {}, [](const Problem& problem) {
    return std::pair{problem.place.line, problem.place.column};
  });
  std::string text;
  std::string last;
  for (const auto& [place, cause, remedy] : problems) {
    const auto where =
        place.line > 0 ? fmt::format("{}:{}:{}", file, place.line, place.column) : file;
    auto line = fmt::format("{}: {}: {}\n", where, cause, remedy);
    text += line == last ? "" : line;  // each unit of a range finds the same mistake
    last = std::move(line);
  }
  return text;
}

}  // namespace regbridge
