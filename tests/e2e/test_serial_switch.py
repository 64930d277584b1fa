"""The Serial Switch's simulator behind the real program."""
import pytest

from rig.master import exception_of
from rig.waiting import wait_for

PATTERN = [1, 0, 1, 1] + [0] * 27 + [1]


@pytest.fixture
def gateway(simulate):
    return simulate("""
        ports:
          usb: {serial: /dev/ttyUSB0}
        devices:
          relays: {adapter: serial-switch, port: usb, unit: 1}
        """)


@pytest.fixture
def relays(gateway):
    return gateway.device("relays").wait_online()


def test_a_write_during_the_first_opening_waits_for_the_board(gateway):
    relays = gateway.device("relays")
    relays.master.write_bit(2, 1)
    state = relays.state()
    assert state["outputs"][2] and state["bytes_lost"] == 0


def test_analog_inputs_follow_the_board(relays):
    assert relays["analog"] == [100 + 50 * number for number in range(16)]
    relays.operate("set_analog", input=3, value=1023)
    wait_for(lambda: relays["analog"][3] == 1023)
    assert relays["analog_mv"][3] == 5000
    assert relays.master.read_input(0, 32) == relays.master.read(0, 32)


def test_an_output_block_written_1000_times_is_sent_once(relays):
    for _ in range(1000):
        relays["outputs"] = PATTERN
    state = relays.state()
    assert state["outputs"] == PATTERN and state["set_commands"] == 1
    assert relays["output_state"] == PATTERN


def test_a_command_block_written_1000_times_runs_once(relays):
    for _ in range(1000):
        relays.master.write(relays.address("blink_one.port"), [22, 250, 7])
    state = relays.state()
    assert (state["set_commands"], state["last_set_command"]) == (1, "!b;22;250")
    assert (relays["blink_one.done"], relays["blink_one.result"]) == (7, 0)


@pytest.mark.parametrize("away, back", [("reset", None), ("unplug", "plug"), ("power_off", "power_on")])
def test_readings_give_0b_meanwhile_and_the_outputs_come_back(relays, away, back):
    relays["outputs"] = PATTERN
    relays["pwm"] = [10, 20]
    resets = relays.state()["resets"]
    relays.operate(away)
    wait_for(lambda: exception_of(relays.master.read, 0, 16) == 0x0B)
    assert relays["status.online"] == 0
    if back:
        assert exception_of(relays.master.write_bit, 1, 1) in (0x0A, 0x0B)
        relays.operate(back)
    state = relays.wait_online().state()
    assert state["resets"] == resets + 1
    assert state["outputs"] == PATTERN and state["pwm"][:3] == [10, 20, 0]
    assert relays["analog"][0] == 100
