#include "registry.hpp"

#include "agte-hmi/adapter.hpp"
#include "custom/adapter.hpp"
#include "modbus/adapter.hpp"
#include "mp-sign/adapter.hpp"
#include "saia-d290/adapter.hpp"
#include "serial-switch/adapter.hpp"
#include "uaclip/adapter.hpp"

namespace regbridge {

std::vector<const AdapterType*> built_in_adapters() {
  return {
      &agte_hmi::adapter_type(), &custom::adapter_type(),    &modbus::adapter_type(),
      &mp_sign::adapter_type(),  &saia_d290::adapter_type(), &serial_switch::adapter_type(),
      &uaclip::adapter_type(),
  };
}

}  // namespace regbridge
