#include "http/simulator_api.hpp"

#include <cmath>
#include <nlohmann/json.hpp>

#include "api/text.hpp"
#include "config/endpoint.hpp"

namespace regbridge {
namespace {

using Json = nlohmann::ordered_json;

Json to_json(const Snapshot& snapshot) {
  switch (snapshot.kind) {
    case Snapshot::Kind::flag:
      return snapshot.number != 0;
    case Snapshot::Kind::number:
      return std::trunc(snapshot.number) == snapshot.number && std::abs(snapshot.number) < 1e15
                 ? Json(static_cast<std::int64_t>(snapshot.number))
                 : Json(snapshot.number);
    case Snapshot::Kind::text:
      return snapshot.text;
    default:
      break;
  }
  auto json = snapshot.kind == Snapshot::Kind::list ? Json::array() : Json::object();
  for (std::size_t index = 0; index < snapshot.items.size(); ++index) {
    (json.is_array() ? json[index] : json[snapshot.keys[index]]) = to_json(snapshot.items[index]);
  }
  return json;
}

HttpResponse respond(unsigned status, const Json& body) {
  return {status, "application/json",
          body.dump(2, ' ', false, Json::error_handler_t::replace) + "\n"};
}

HttpResponse fail(unsigned status, const std::string& message) {
  return respond(status, {{"error", message}});
}

/// A page from elsewhere can neither send this content type nor, by a DNS name of its own, an
/// address as the host.
bool from_this_site(const HttpRequest& request) {
  const auto host = parse_endpoint(request.host, 80);
  return request.content_type.starts_with("application/json") && host &&
         (host->host == "localhost" || is_ip_address(host->host));
}

Result<Action> action_in(const HttpRequest& request, std::string_view name) {
  const auto flat = [](int depth, Json::parse_event_t, const Json&) { return depth < 2; };
  const auto body = Json::parse(request.body.empty() ? "{}" : request.body, flat, false);
  if (!body.is_object()) {
    return Error{Fault::invalid, "the body has to be a JSON object"};
  }
  Action action{std::string(name)};
  for (const auto& [key, value] : body.items()) {
    action.arguments[key] = value.is_string()    ? value.get<std::string>()
                            : value.is_boolean() ? std::to_string(value.get<int>())
                                                 : value.dump();
  }
  return action;
}

}  // namespace

HttpResponse serve_simulators(Simulation& simulation, const HttpRequest& request) {
  // "", then the device and the action, if any.
  const auto parts = split(std::string_view(request.path).substr(simulator_api_path.size()), '/');
  if (!parts[0].empty() || parts.size() > 3) {
    return fail(404,
                "use /api/simulators, /api/simulators/DEVICE or /api/simulators/DEVICE/ACTION");
  }
  if (request.method != (parts.size() == 3 ? "POST" : "GET")) {
    return fail(405, "use GET to look at a device, and POST for an action");
  }
  if (parts.size() == 1) {
    return respond(200, to_json(simulation.list()));
  }
  if (!simulation.snapshot(parts[1])) {
    return fail(404, "there is no such device: /api/simulators lists them");
  }
  if (parts.size() == 3) {
    if (!from_this_site(request)) {
      return fail(403,
                  "send 'Content-Type: application/json' to the gateway's IP address or localhost");
    }
    const auto action = action_in(request, parts[2]);
    if (const auto status = action ? simulation.operate(parts[1], *action) : action; !status) {
      return fail(status.is(Fault::invalid) ? 400 : 409, status.error().detail);
    }
  }
  return respond(200, to_json(simulation.snapshot(parts[1]).value()));
}

}  // namespace regbridge
