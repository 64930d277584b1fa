"""Values that are owed to a device, when the device, the gateway or the configuration changes."""
import pytest

from rig.bus import Bus, rtu_frame
from rig.waiting import wait_for

MOTOR = "{name: motor, address: 10, access: write-only}"


@pytest.fixture
def running_motor(start, serial_line, tmp_path):
    """Gives a gateway whose motor runs, and the slave's bus."""
    def run(keys):
        bus = Bus(serial_line())
        gateway = start(f"""
            state: {tmp_path}/state.db
            ports: {{bus: {{serial: {bus.line.path}}}}}
            devices:
              other: {{adapter: modbus, port: bus, unit: 3}}
              drive: {{adapter: modbus, port: bus, unit: 1, {keys}, points: [
                {{name: level, address: 20}}, {{name: lamp, address: 0, access: write-only}}, {MOTOR}]}}
            """)
        gateway.device("drive")["motor"] = 1
        return gateway, bus
    return run


def motor_values(bus):
    return [pdu[4] for address, pdu in bus.requests if address == 1 and pdu[:3] == b"\6\0\x0a"]


def refuse_writes(bus):
    bus.deliver = lambda frame: bus.line.send(rtu_frame(1, b"\x86\4") if frame[1] == 6 else frame)


def test_a_failsafe_value_that_is_refused_shows_until_it_is_taken(running_motor):
    gateway, bus = running_motor("watchdog: 2s, failsafe: {motor: 0}")
    refuse_writes(bus)
    drive = gateway.device("drive")
    wait_for(lambda: "has not taken its output motor" in gateway.log())
    assert drive["status.undelivered"] == gateway.metric("regbridge_device_undelivered_outputs") == 1
    assert [each["undelivered"] for each in gateway.json("/api/status")["devices"]] == [0, 1]
    assert "have been sent" not in gateway.log()
    bus.deliver = bus.line.send
    wait_for(lambda: drive["status.undelivered"] == 0 and "have been sent" in gateway.log())


def test_the_log_claims_no_delivery_that_a_shutdown_has_not_made(running_motor):
    gateway, bus = running_motor("failsafe_on_shutdown: true, failsafe: {motor: 0}")
    refuse_writes(bus)
    assert gateway.stop() == 0
    assert "could not be delivered" in gateway.log() and "have been sent" not in gateway.log()


@pytest.mark.parametrize("edits, stops", [
    ([("drive:", "renamed:")], True),
    ([("unit: 1,", "unit: 1, address: 2,")], True),
    ([("address: 10", "address: 11")], True),
    ([(", " + MOTOR, ""), ("{motor: 0}", "{lamp: 0}")], True),
    ([("unit: 1,", "unit: 1, retries: 2,")], False),
], ids=["device gone", "other slave", "other register", "point gone", "other options"])
def test_an_output_that_a_reload_leaves_behind_gets_its_shutdown_value(running_motor, edits, stops):
    gateway, bus = running_motor("failsafe_on_shutdown: true, failsafe: {motor: 0}")
    for edit in edits[:-1]:
        gateway.edit(*edit)
    assert gateway.reload(*edits[-1])
    assert (0 in motor_values(bus)) == stops


def test_a_retained_motor_starts_only_when_a_master_is_back(running_motor):
    gateway, bus = running_motor("watchdog: 1h, failsafe: {motor: 0}, retain: true")
    gateway.stop(9)
    gateway.start()
    drive = gateway.device("drive").wait_online()
    assert motor_values(bus) == [1]
    drive["lamp"] = 1
    wait_for(lambda: motor_values(bus) == [1, 1])
