// /api/simulators: looking at simulated devices and operating them, in JSON.
#pragma once

#include "http/http_server.hpp"
#include "simulation/simulation.hpp"

namespace regbridge {

inline constexpr std::string_view simulator_api_path = "/api/simulators";

HttpResponse serve_simulators(Simulation& simulation, const HttpRequest& request);

}  // namespace regbridge
