"""What every part of the benchmark needs: a gateway, a load, and a row of the table."""
import contextlib
import dataclasses
import subprocess
import tempfile
from pathlib import Path

from rig.gateway import BUILD, PROGRAM, Gateway, on_loopback


@dataclasses.dataclass
class Row:
    measure: str
    value: float
    unit: str
    detail: str
    least: float = 0
    most: float = 0

    @property
    def met(self):
        return self.value >= self.least and (not self.most or self.value <= self.most)

    def __str__(self):
        target = f"at most {self.most}" if self.most else f"at least {self.least}"
        return (f"| {self.measure} | {self.value:.2f} {self.unit} | {target}{'' if self.met else ': MISSED'} "
                f"| {self.detail} |")


@contextlib.contextmanager
def running(*arguments, yaml=None, modbus=""):
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "gateway.yaml"
        if yaml:
            file.write_text(on_loopback(yaml, modbus))
        gateway = Gateway([PROGRAM, *arguments, *([file] if yaml else [])], folder, file)
        try:
            yield gateway
        finally:
            gateway.stop()


def reads_per_second(port, connections, depth, seconds):
    command = [BUILD / "peers/load", *map(str, (port, connections, depth, seconds))]
    return float(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout)


def mebibytes(gateway):
    return gateway.metric("process_resident_memory_bytes") / 2 ** 20
