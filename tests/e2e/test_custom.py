"""Described protocols and layouts behind the real program."""
import re
import shutil
import struct

import pytest

from rig.gateway import ROOT, regbridge
from rig.waiting import wait_for


def without_server(file):
    return re.sub(r"modbus:\n.*\n", "", file.read_text())


def test_the_built_in_protocols_play_their_examples_and_a_layout_gathers_them(simulate):
    gateway = simulate(without_server(ROOT / "config/custom.yaml"))
    assert gateway.device("dust").wait_online()["pm2_5"] == 8
    wait_for(lambda: gateway.device("mast")["latitude"] == 475_000_000)
    assert wait_for(lambda: gateway.device("scanner").take("line")) == {"text": "4006381333931"}
    high, low = struct.unpack(">HH", struct.pack(">f", 2.15))
    wait_for(lambda: gateway.master(100).read(0, 5) == [636, 1, low, high, 7313])
    assert gateway.raw().ask(100, "17 000a 0001 000a 0001 02 0005") == "17 02 00 05"
    assert gateway.device("scale")["tare.weight"] == pytest.approx(2.15)


def test_mh_z19_takes_at_most_30_lines():
    assert (ROOT / "config/protocols/mh-z19.yaml").read_text().split("examples:")[0].count("\n") <= 30


@pytest.fixture
def tutorial(tmp_path):
    return shutil.copytree(ROOT / "docs/example", tmp_path / "example")


def tank(tutorial, port="/dev/ttyUSB0"):
    return (without_server(tutorial / "tank.yaml").replace("/dev/ttyUSB0", str(port))
            .replace("level-gauge", f"{tutorial}/level-gauge"))


def test_the_tutorial_simulated_and_reloaded(simulate, tutorial):
    gateway = simulate(tank(tutorial))
    gauge = gateway.device("tank").wait_online()
    gauge["limit"] = 805
    assert gauge["level"] == 1234
    description = tutorial / "level-gauge.yaml"
    description.write_text(description.read_text().replace("0, resolution: 0.1", "0, resolution: 0.01", 1))
    assert gateway.reload("unit: 1", "unit: 1")
    assert gauge.wait_online()["level"] == 12340 and gauge["limit"] == 805


def test_the_log_says_at_which_byte_a_frame_fails(start, serial_line, tutorial):
    line = serial_line()
    line.on_bytes = lambda data: line.send(b"*07 123.4 FULL;%02X\r" % (sum(b"*07 123.4 FULL") % 256))
    gateway = start(tank(tutorial, line.path))
    wait_for(lambda: "does not match: at byte 10, expected {state:word}" in gateway.log())
    assert line.received.startswith(b"*07L;DD\r")


@pytest.mark.parametrize("old, new, message", [
    ("{level:dec}", "{levle:dec}", "level-gauge.yaml:14:13: {levle:dec} names no point, field or parameter: declare"),
    ("every:", "evry:", "level-gauge.yaml:12:5: unknown key 'evry'"),
    ("sum8", "xor", "level-gauge.yaml:24:5: no exchange sends the example's request; the nearest is '*01L;67"),
    ("limit: {", "limit: [", "level-gauge.yaml:9:"),
])
def test_a_mistake_in_a_description_gives_its_file_and_line(tutorial, old, new, message):
    description = tutorial / "level-gauge.yaml"
    description.write_text(description.read_text().replace(old, new, 1))
    result = regbridge("check", tutorial / "tank.yaml")
    assert result.returncode == 1 and message in result.stderr
