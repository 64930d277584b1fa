// A libmodbus RTU slave with address 1 and 300 entries in each table, on its standard input.
#include <modbus.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <cstdint>

int main() {
  constexpr int size = 300;
  auto* context = modbus_new_rtu("unused", 115200, 'N', 8, 1);
  auto* tables = modbus_mapping_new(size, size, size, size);
  for (int index = 0; index < size; ++index) {
    tables->tab_input_bits[index] = index % 3 == 0 ? 1 : 0;
    tables->tab_input_registers[index] = static_cast<std::uint16_t>(index * 211);
  }
  modbus_set_slave(context, 1);
  modbus_set_socket(context, STDIN_FILENO);
  std::array<std::uint8_t, MODBUS_RTU_MAX_ADU_LENGTH> request{};
  for (;;) {
    const int length = modbus_receive(context, request.data());
    if (length < 0) {
      return errno;
    }
    modbus_reply(context, request.data(), length, tables);
  }
}
