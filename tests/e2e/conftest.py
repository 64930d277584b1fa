import itertools

import pytest

from rig.bus import Bus
from rig.gateway import PROGRAM, Gateway, on_loopback
from rig.line import SerialLine, TcpLine


@pytest.fixture
def lines():
    made = []
    yield made
    for line in made:
        line.unplug()


@pytest.fixture
def serial_line(lines, tmp_path):
    """Makes pseudo-terminals."""
    def make(plugged=True):
        lines.append(SerialLine(tmp_path / f"tty{len(lines)}"))
        return lines[-1].plug() if plugged else lines[-1]
    return make


@pytest.fixture
def tcp_line(lines):
    """Makes device servers."""
    def make(plugged=True):
        lines.append(TcpLine())
        return lines[-1].plug() if plugged else lines[-1]
    return make


@pytest.fixture
def start(lines, tmp_path):
    """Starts gateways from `ports:` and `devices:`. Each has to last, and to stop cleanly."""
    gateways = []
    numbers = itertools.count()

    def run(yaml, *flags, modbus="", program=PROGRAM, **popen):
        folder = tmp_path / f"gateway{next(numbers)}"
        folder.mkdir()
        file = folder / "gateway.yaml"
        file.write_text(on_loopback(yaml, modbus))
        gateways.append(Gateway([program, "run", file, *flags], folder, file, **popen))
        return gateways[-1]

    yield run
    codes = [gateway.stop() for gateway in gateways if gateway.process.returncode is None]
    for gateway in gateways:
        print(gateway.log())
    assert not any(codes)


@pytest.fixture
def simulate(start):
    return lambda yaml, *flags, **keywords: start(yaml, "--simulate", *flags, **keywords)


@pytest.fixture
def forward(start, serial_line):
    """Gives a gateway that forwards units 1 to 9, and its bus, on which 1 to 3 answer."""
    def run(port="", device="timeout: 2s", **keywords):
        bus = Bus(serial_line())
        return start(f"""
            ports:
              bus: {{serial: {bus.line.path}, {port}}}
            devices:
              slaves: {{adapter: modbus, port: bus, units: 1-9, {device}}}
            """, **keywords), bus
    return run
