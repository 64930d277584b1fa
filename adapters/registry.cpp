#include "registry.hpp"

#include "modbus/adapter.hpp"
#include "serial-switch/adapter.hpp"

namespace regbridge {

std::vector<const AdapterType*> built_in_adapters() {
  return {
      &modbus::adapter_type(),
      &serial_switch::adapter_type(),
  };
}

}  // namespace regbridge
