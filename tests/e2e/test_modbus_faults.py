"""What goes wrong on a Modbus bus, on a real pseudo-terminal."""
import struct
import threading
import time

import pytest

from rig.bus import rtu_frame
from rig.master import exception_of
from rig.raw_master import read_request
from rig.waiting import wait_for


def test_largest_frames_and_vendor_functions(forward):
    gateway, bus = forward()
    assert gateway.master(2).read(0, 125) == list(range(2000, 2125))
    gateway.master(2).write(0, list(range(123)))
    assert len(bus.requests[1][1]) == 252
    assert gateway.raw().ask(3, "64 01 02 03") == "64 03 02 01"


@pytest.mark.parametrize("before, after", [(b"\0", b""), (b"", b"\xff"), (b"\1\3", b""),
                                           (rtu_frame(2, b"\x83\2"), b"")])
def test_noise_around_a_reply_is_skipped(forward, before, after):
    gateway, bus = forward()
    bus.deliver = lambda reply: bus.line.send(before + reply + after)
    assert [gateway.master(1).read(number)[0] for number in range(3)] == [1000, 1001, 1002]
    assert len(bus.requests) == 3


def test_a_reply_may_come_in_pieces(forward):
    gateway, bus = forward()

    def in_pieces(reply):
        for at in range(0, len(reply), 16):
            bus.line.send(reply[at:at + 16])
            time.sleep(0.02)
    bus.deliver = in_pieces
    assert gateway.master(1).read(0, 40) == list(range(1000, 1040))


@pytest.mark.parametrize("spoil", [lambda reply: reply[:3] + b"\x55" + reply[4:], lambda reply: reply[:-3],
                                   lambda reply: rtu_frame(2, reply[1:-2]), lambda reply: b""],
                         ids=["damaged", "truncated", "foreign", "missing"])
def test_a_spoilt_read_is_retried_and_a_spoilt_write_is_not(forward, spoil):
    gateway, bus = forward(device="timeout: 400ms")
    bus.deliver = lambda reply: bus.line.send(spoil(reply) if len(bus.requests) % 2 else reply)
    master = gateway.master(1)
    assert master.read(7) == [1007]
    assert exception_of(master.write_one, 7, 1) == 0x0B
    assert [pdu[0] for _, pdu in bus.requests] == [3, 3, 6]


def test_a_late_reply_answers_no_other_request(forward):
    gateway, bus = forward(device="timeout: 300ms, retries: 0, late_reply: 4s")
    owed = []
    bus.deliver = owed.append
    assert exception_of(gateway.master(1).read, 7) == 0x0B
    bus.deliver = bus.line.send
    master = gateway.raw()
    master.send(1, read_request(8))
    assert gateway.master(2).read(0) == [2000]
    assert [address for address, _ in bus.requests] == [1, 2]
    bus.line.send(owed[0])
    assert master.receive()[2] == struct.pack(">BBH", 3, 2, 1008)


def test_a_dead_slave_is_answered_without_the_bus_and_comes_back(forward):
    gateway, bus = forward(device="timeout: 300ms")
    master = gateway.master(4)
    assert {exception_of(master.read, 0) for _ in range(200)} == {0x0B}
    assert len(bus.requests) < 10
    bus.addresses.add(4)
    wait_for(lambda: gateway.master(255).read_bits(4) == [1])
    assert master.read(0) == [4000]


def test_an_echo_is_no_confirmation(forward):
    gateway, bus = forward("echo: true", "timeout: 400ms")
    slaves = bus.line.on_bytes
    bus.line.on_bytes = lambda data: (bus.line.send(data), slaves(data))
    assert exception_of(gateway.master(1).write_one, 1, 2) == 0
    assert exception_of(gateway.master(9).write_one, 1, 2) == 0x0B


def test_a_broadcast_is_sent_once_and_not_answered(forward):
    gateway, bus = forward(device="broadcast: true")
    master = gateway.raw()
    master.send(0, bytes.fromhex("06 0005 0042"))
    assert master.ask(1, "03 0000 0001") == "03 02 03 e8"
    assert [address for address, _ in bus.requests] == [0, 1]


def test_the_silence_between_frames_is_kept(forward):
    gateway, bus = forward("baud: 115200")
    master = gateway.master(1)
    for number in range(100):
        master.read(number)
    assert min(bus.silences) >= 0.00175


def test_the_write_of_a_master_that_has_left_is_not_sent(forward):
    gateway, bus = forward(device="timeout: 15s")
    opened = threading.Event()
    bus.deliver = lambda reply: opened.wait(15) and bus.line.send(reply)
    staying, leaving = gateway.raw(), gateway.raw()
    staying.send(1, read_request(0))
    wait_for(lambda: bus.requests)
    leaving.send(1, bytes.fromhex("05 0001 ff00"))
    wait_for(lambda: gateway.metric("regbridge_port_queue_depth") == 1)
    leaving.close()
    wait_for(lambda: gateway.metric("regbridge_clients") == 1)
    opened.set()
    staying.receive()
    staying.ask(1, read_request(1))
    assert [pdu[0] for _, pdu in bus.requests] == [3, 3]
