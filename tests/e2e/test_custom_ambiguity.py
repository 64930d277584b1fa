"""Frames that could be taken for something else, and writes that fail in part."""
import pytest

from rig.gateway import regbridge
from rig.master import exception_of
from rig.waiting import wait_for

DOSER = """
    points: {ml: {address: 0}, rate: {address: 2, type: f32}, limit: {address: 4, max: 2.5}},
    writes: [{send: "V{ml:dec}", expect: "V{ml:dec}"}, {send: "R{rate:dec}", expect: "OK {_}"},
             {send: "L{limit:dec}", expect: "\\x06"}],
    commands: {go: {address: 10, send: GO, expect: OK}},
    errors: [{frame: OK ERR}]"""


@pytest.fixture
def described(start, serial_line):
    """Gives the gateway, the device and its line, on which `replies` are played."""
    def run(protocol, replies=(), framing='terminator: "\\r"', more=""):
        line = serial_line()
        line.on_bytes = lambda data: line.send(dict(replies).get(data, b""))
        gateway = start(f"ports: {{p: {{serial: {line.path}}}}}\ndevices: {{d: {{adapter: custom, port: p, unit: 1,"
                        f" protocol: {{framing: {{{framing}}}, {protocol}}}}}}}\n{more}")
        return gateway, gateway.device("d").wait_online(), line
    return run


def test_a_write_counts_only_if_the_reply_confirms_it(described):
    _, device, _ = described(DOSER, {b"V80\r": b"V50\r", b"R1\r": b"OK ERR\r", b"R123.4\r": b"OK 1\r",
                                     b"L2\r": b"\x06\r"})
    assert [exception_of(device.__setitem__, *write) for write in
            [("rate", 123.4), ("limit", 2), ("limit", 3), ("rate", 1), ("ml", 80)]] == [0, 0, 3, 4, 0x0B]


def test_an_error_that_comes_sooner_than_the_wire_would_allow_is_heard(described):
    _, device, _ = described('points: {run: {address: 0}}, writes: [{send: "RUN {run:dec}"}], errors: [{frame: ERR}]',
                             {b"RUN 1\r": b"ERR\r"})
    assert [exception_of(device.__setitem__, "run", value) for value in (1, 2)] == [4, 0]


def test_a_layout_runs_no_command_after_its_setpoint_was_refused(described):
    gateway, _, line = described(
        DOSER, {b"V66\r": b"OK ERR\r", b"V5\r": b"V5\r", b"GO\r": b"OK\r"},
        more="layouts: {l: {unit: 2, points: [{address: 0, from: d.ml}, {address: 1, from: d.go.trigger}]}}")
    assert exception_of(gateway.master(2).write, 0, [66, 1]) == 4
    gateway.master(2).write(0, [5, 1])
    assert line.received == b"V66\rV5\rGO\r"
    gateway.edit("from: d.ml", "from: d.go.trigger")
    assert "in this layout twice" in regbridge("check", gateway.file).stderr


def test_an_event_is_no_reply_and_an_absent_label_is_empty(described):
    _, device, _ = described("""
        points: {v: {address: 0, type: text, count: 10}},
        events: {e: {address: 20, fields: {id: {}, w: {if_empty: 7}}}},
        polls: [{send: V, expect: "{v}", every: 1s}],
        unasked: [{frame: "E {fields}", separator: " ", fields: ["I={id:dec}", "W={w:dec}"], event: e}]""",
                             {b"V\r": b"E I=12\rv1.0\r"})
    assert device["v"] == "v1.0" and device.take("e") == {"id": 12, "w": 7}


@pytest.mark.parametrize("framing, frame, sent, text", [
    ('terminator: "\\r"', "{s}", b"\0\xc4pfel\r", "Äpfel"),
    ('start: "\\x02", terminator: "\\x03"', "\\x02{s}", b"\x02123\x02456\x03", "456"),
])
def test_a_text_is_neither_clipped_nor_joined(described, framing, frame, sent, text):
    _, device, line = described("events: {e: {address: 0, fields: {s: {type: text, count: 10}}}},"
                                f' unasked: [{{frame: "{frame}", event: e}}]', framing=framing)
    line.send(sent)
    assert wait_for(lambda: device.take("e")) == {"s": text}
