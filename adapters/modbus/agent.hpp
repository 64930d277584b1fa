// Agent mode: the gateway polls a slave's points by itself, and masters read them from the image.
#pragma once

#include "modbus/agent_points.hpp"
#include "modbus/framing.hpp"

namespace regbridge::modbus {

std::unique_ptr<Adapter> make_agent(Setup& setup, Framing framing, std::uint8_t address);

}  // namespace regbridge::modbus
