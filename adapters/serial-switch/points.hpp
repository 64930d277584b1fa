// The Serial Switch's register map.
#pragma once

#include "api/setup.hpp"

namespace regbridge::serial_switch {

struct Points {
  Points(Setup& setup, Duration analog_interval, Duration state_interval);

  Reading analog, analog_mv, output_state, id, init_command, port_order;
  Output outputs, pwm;
};

namespace commands {
CommandSpec blink();
CommandSpec blink_one();
CommandSpec test();
CommandSpec random();
CommandSpec clear();
CommandSpec set_id();
CommandSpec set_init();
CommandSpec sample();
CommandSpec read_output();
}  // namespace commands

}  // namespace regbridge::serial_switch
