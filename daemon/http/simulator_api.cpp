// /api/simulators: looking at simulated devices and operating them.
#include "http/json.hpp"
#include "http/site.hpp"

namespace regbridge {
namespace {

Json to_json(const Snapshot& snapshot) {
  switch (snapshot.kind) {
    case Snapshot::Kind::flag:
      return snapshot.number != 0;
    case Snapshot::Kind::number:
      return json_number(snapshot.number);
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

}  // namespace

HttpResponse serve_simulators(Simulation& simulation, std::span<const std::string_view> path,
                              const HttpRequest& request) {
  if (path.empty()) {
    return json_response(to_json(simulation.list()));
  }
  if (!simulation.snapshot(path[0])) {
    return json_error(404, "there is no such device: /api/simulators lists them");
  }
  if (path.size() == 2) {
    const auto body = json_in(request);
    if (!body.is_object()) {
      return json_error(400, "the body has to be a JSON object");
    }
    Action action{std::string(path[1])};
    for (const auto& [key, value] : body.items()) {
      action.arguments[key] = typed_text(value);
    }
    if (const auto status = simulation.operate(path[0], action); !status) {
      return json_error(status.is(Fault::invalid) ? 400 : 409, status.error().detail);
    }
  }
  return json_response(to_json(simulation.snapshot(path[0]).value()));
}

}  // namespace regbridge
