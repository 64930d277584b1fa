// The life cycle of a unit.
#pragma once

#include "api/pdu.hpp"

namespace regbridge {

enum class UnitState {
  awaiting_port,  ///< Its port has not been tried yet.
  first_start,    ///< It is being started for the first time.
  running,
  suspect,   ///< It has ignored one request. Another decides whether it is offline.
  offline,   ///< It does not answer. It is started or probed again, with back-off.
  closed,    ///< Its port is not open.
  starting,  ///< It is being started again, since it has restarted or its port has reopened.
  stopping,  ///< A reload removes it, or the gateway stops. It gets only its last values.
};

enum class UnitEvent {
  port_opened,
  port_closed,
  restarted,
  started,
  doubted,
  answered,
  lost,
  stop
};

constexpr UnitState state_after(UnitState state, UnitEvent event) {
  using enum UnitState;
  if (state == stopping) {
    return state;
  }
  switch (event) {
    case UnitEvent::port_opened:
      return state == awaiting_port ? first_start : starting;
    case UnitEvent::port_closed:
      return closed;
    case UnitEvent::restarted:
      return state == first_start || state == closed ? state : starting;
    case UnitEvent::started:
      return running;
    case UnitEvent::doubted:
      return state == running ? suspect : state;
    case UnitEvent::answered:
      return state == suspect ? running : state;
    case UnitEvent::lost:
      return offline;
    case UnitEvent::stop:
      break;
  }
  return stopping;
}

/// After these, nothing that was known of the device holds any more.
constexpr bool loses_device(UnitEvent event) {
  using enum UnitEvent;
  return event == port_opened || event == port_closed || event == restarted || event == lost;
}

/// What a request gets that needs the device. Exception::none means that it may wait for it.
constexpr Exception refusal_in(UnitState state) {
  using enum UnitState;
  if (state == closed || state == stopping) {
    return Exception::no_path;
  }
  return state == offline || state == starting ? Exception::no_answer : Exception::none;
}

constexpr bool is_started(UnitState state) {
  return state == UnitState::running || state == UnitState::suspect;
}

}  // namespace regbridge
