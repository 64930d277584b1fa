"""Fail-safe values."""
from rig.bus import Bus
from rig.raw_master import read_request
from rig.waiting import wait_for


def valve_on(line, keys):
    return f"""
        ports: {{bus: {{serial: {line.path}}}}}
        devices:
          valve: {{adapter: modbus, port: bus, unit: 1, failsafe: {{opening: 1.5}}, {keys},
                  points: [{{name: opening, address: 7, scale: 0.1, access: write-only}}]}}
        """


def test_the_watchdog_applies_the_failsafe_values_until_a_master_returns(start, serial_line):
    bus = Bus(serial_line())
    valve = start(valve_on(bus.line, "watchdog: 2s")).device("valve")
    for _ in range(2):
        valve["opening"] = 900
        assert bus.requests[-1][1].hex(" ") == "06 00 07 03 84"
        wait_for(lambda: valve["status.failsafe"] and bus.requests[-1][1].hex(" ") == "06 00 07 00 0f")


def test_they_are_applied_at_shutdown_on_request(start, serial_line):
    bus = Bus(serial_line())
    gateway = start(valve_on(bus.line, "failsafe_on_shutdown: true"))
    gateway.device("valve")["opening"] = 900
    assert gateway.stop() == 0
    assert [pdu.hex(" ") for _, pdu in bus.requests] == ["06 00 07 03 84", "06 00 07 00 0f"]


def with_dead_neighbour(start, serial_line, keys, timeout):
    """The bus is kept waiting for the neighbour, after the valve was opened."""
    bus = Bus(serial_line())
    gateway = start(valve_on(bus.line, keys)
                    + f"  dead: {{adapter: modbus, port: bus, unit: 9, timeout: {timeout}, retries: 0}}")
    valve = gateway.device("valve")
    valve["opening"] = 900
    gateway.raw().send(9, read_request(0))
    wait_for(lambda: 9 in dict(bus.requests))
    return gateway, valve, lambda: [pdu.hex(" ") for address, pdu in bus.requests if address == 1]


def test_a_write_that_waits_longer_than_the_watchdog_is_guarded_too(start, serial_line):
    _, valve, writes = with_dead_neighbour(start, serial_line, "watchdog: 1s", "2s")
    valve["opening"] = 7
    wait_for(lambda: "06 00 07 00 07" in writes() and writes()[-1] == "06 00 07 00 0f")


def test_an_exchange_under_way_does_not_use_up_the_time_at_shutdown(start, serial_line):
    gateway, _, writes = with_dead_neighbour(start, serial_line, "failsafe_on_shutdown: true", "20s")
    assert gateway.stop() == 0 and writes()[-1] == "06 00 07 00 0f"


def test_a_slow_port_delays_no_failsafe_on_another_during_a_reload(start, serial_line):
    quick, slow = Bus(serial_line()), Bus(serial_line())
    plant = valve_on(quick.line, "watchdog: 3s").replace("ports: {", f"ports: {{b: {{serial: {slow.line.path}}}, ")
    gateway = start(plant
                    + "  other: {adapter: modbus, port: bus, unit: 2}\n"
                    + "          dead: {adapter: modbus, port: b, unit: 9, timeout: 60s}")
    gateway.raw().send(9, read_request(0))
    wait_for(lambda: slow.requests)
    gateway.device("valve")["opening"] = 900
    gateway.edit("unit: 2", "unit: 3")
    gateway.edit("unit: 9", "unit: 8")
    gateway.process.send_signal(1)
    wait_for(lambda: quick.requests[-1][1].hex(" ") == "06 00 07 00 0f")
    assert "reloaded" not in gateway.log()


def test_a_stop_during_a_reload_still_applies_them(start, serial_line):
    gateway, _, writes = with_dead_neighbour(start, serial_line, "failsafe_on_shutdown: true", "20s")
    gateway.edit("unit: 9", "unit: 8")
    gateway.process.send_signal(1)
    gateway.master(255).read(0)
    assert gateway.stop() == 0 and writes()[-1] == "06 00 07 00 0f"


def test_a_reload_does_not_start_the_watchdog_anew(start, serial_line):
    bus = Bus(serial_line())
    gateway = start(valve_on(bus.line, "watchdog: 1h"))
    valve = gateway.device("valve")
    valve["opening"] = 900
    heartbeat = gateway.master(255)
    written = heartbeat.read(0)[0]
    wait_for(lambda: heartbeat.read(0)[0] > written + 3)
    assert gateway.reload("watchdog: 1h", "watchdog: 3s")
    assert valve["status.failsafe"] == 1
    assert gateway.reload("opening: 1.5}, watchdog: 3s", "opening: 2.5}, watchdog: 2h")
    assert valve["status.failsafe"] == 1
    wait_for(lambda: bus.requests[-1][1].hex(" ") == "06 00 07 00 19")


def test_a_list_is_for_the_first_outputs_and_a_lone_value_for_all(simulate):
    for written, count in [("[on]", 1), ("on", 32)]:
        relays = simulate(f"""
            ports: {{usb: {{serial: /dev/ttyUSB0}}}}
            devices:
              relays: {{adapter: serial-switch, port: usb, unit: 1, watchdog: 1s, failsafe: {{outputs: {written}}}}}
            """).device("relays")
        assert wait_for(lambda: sum(relays.state()["outputs"])) == count
