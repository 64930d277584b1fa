"""What a device takes along when a reload or a restart changes its units, its name or its points."""
import struct

import pytest

from rig.waiting import wait_for

PROTOCOL = """{parameters: {address: 1}, framing: {terminator: "\\n"}, points: {v: {address: 0}},
    writes: [{send: "V{v:dec}", expect: OK}], commands: {go: {address: 10, send: GO, expect: OK}},
    events: {key: {address: 40, fields: {n: {}}}}, unasked: [{frame: "K{n:dec}", event: key}]}""".replace("\n", "")


def sent_on(line):
    return line.received.decode().split()


@pytest.fixture
def plant(start, serial_line, tmp_path):
    """A gateway with two devices that take anything, and their lines. `keys` are the first one's."""
    def run(keys):
        lines = serial_line(), serial_line()
        for line in lines:
            line.on_bytes = lambda data, line=line: line.send(b"OK\n" * data.count(b"\n"))
        return start(f"""
            state: {tmp_path}/state.db
            ports: {{a: {{serial: {lines[0].path}}}, b: {{serial: {lines[1].path}}}}}
            devices:
              one: {{adapter: custom, port: a, timeout: 10s, {keys}, protocol: {PROTOCOL}}}
              two: {{adapter: custom, port: b, unit: 7, protocol: {PROTOCOL}}}
            layouts:
              first: {{unit: 9, points: [{{address: 0, from: two.v}}]}}
              second: {{unit: 8, points: [{{address: 0, from: two.go.trigger}}]}}
            """), *lines
    return run


def restart(gateway, old, new):
    gateway.stop()
    gateway.edit(old, new)
    gateway.start()


@pytest.mark.parametrize("change", [lambda gateway, *edit: gateway.reload(*edit), restart], ids=["reload", "restart"])
def test_a_unit_keeps_what_it_has_when_others_join_it_and_leave(plant, change):
    gateway, line, _ = plant("units: [2], address: 1, retain: true")
    device = gateway.device("one")
    device["v"], device["go.trigger"] = 5, 1
    line.send(b"K7\n")
    wait_for(lambda: device["key.pending"])

    change(gateway, "units: [2]", "units: [2, 3]")
    new, device = gateway.device("one", 3), gateway.device("one", 2)
    assert (new["v"], new["key.pending"], device["v"], device.take("key")["n"]) == (0, 0, 5, 7)
    device["go.trigger"], device["v"] = 1, 0
    sent = len(sent_on(line))

    change(gateway, "units: [2, 3]", "units: [2]")
    device = gateway.device("one")
    assert (device["v"], device["key.pending"]) == (0, 0)
    wait_for(lambda: sent_on(line)[sent:] == ["V0"])
    assert sent_on(line).count("GO") == 1


def test_rows_that_went_out_of_use_never_come_back(plant):
    gateway = plant("units: [1, 2], address: 1, retain: true")[0]
    gateway.device("one", 1)["v"] = 11
    assert gateway.reload("units: [1, 2]", "unit:  2")
    gateway.device("one")["v"] = 3
    restart(gateway, "unit:  2", "unit: 1")
    assert gateway.device("one")["v"] == 3

    gateway.edit("state.db", "other.db")
    restart(gateway, "retain: true", "retain: false")
    assert gateway.reload("other.db", "state.db")
    restart(gateway, "retain: false", "retain: true")
    assert gateway.device("one")["v"] == 0


@pytest.mark.parametrize("address", [0, 1])
def test_outputs_do_not_move_to_another_terminal(simulate, address):
    gateway = simulate(f"""
        ports: {{bus: {{serial: /dev/ttyS0}}}}
        devices: {{room: {{adapter: saia-d290, port: bus, unit: 1, interface: rs485, address: {address}}}}}
        """)
    gateway.device("room").wait_online()["buzzer"] = 1
    assert gateway.reload(f"address: {address}", "address: 2")
    assert gateway.device("room")["buzzer"] == 0


def test_a_renamed_device_starts_afresh_with_a_warning(plant):
    gateway = plant("unit: 1")[0]
    gateway.device("one")["v"] = 5
    assert gateway.reload("one:", "uno:")
    assert "one is gone" in gateway.log() and gateway.device("uno")["v"] == 0


def test_a_waiting_request_does_not_follow_its_unit_id_to_another_device(plant):
    gateway, line, other = plant("unit: 1")
    line.on_bytes = lambda data: None
    master = gateway.raw()
    master.socket.sendall(b"".join(struct.pack(">HHHBBHH", unit, 0, 6, unit, 6, 0, 1) for unit in (1, 9)))
    wait_for(lambda: sent_on(line))
    gateway.edit("unit: 8", "unit:  9")
    assert gateway.reload("unit: 9", "unit: 8")
    line.send(b"OK\n")
    assert [master.receive()[2][:2].hex() for _ in range(2)] == ["0600", "860a"]
    assert sent_on(other) == []


@pytest.mark.parametrize("old, new, kept", [("address: 5", "address: 6", False), ("unit: 1", "unit: 2", False),
                                            ("address: 5", "address: 5, at: 50", True)])
def test_an_output_does_not_move_to_another_register_or_slave(simulate, old, new, kept):
    gateway = simulate("""
        ports: {bus: {serial: /dev/ttyS0}}
        devices:
          boiler: {adapter: modbus, port: bus, unit: 1,
                   points: [{name: a, table: input, address: 3}, {name: b, address: 5, access: write-only}]}
        """)
    gateway.device("boiler").wait_online()["b"] = 777
    assert gateway.reload(old, new)
    boiler = gateway.device("boiler").wait_online()
    assert (boiler["b"] == 777, "no longer has a place for its output b" in gateway.log()) == (kept, not kept)
    assert boiler.state()["holding"][6] != 777
