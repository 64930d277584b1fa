"""The state file."""
import contextlib
import itertools
import random
import resource
import shutil
import sqlite3
import threading

import pytest

from rig.gateway import ROOT
from rig.waiting import wait_for


@pytest.fixture
def state(tmp_path):
    return tmp_path / "state.db"


def plant(state, place="/dev/ttyS0"):
    return f"""
        state: {state}
        ports: {{com: {{serial: {place}, baud: 115200}}}}
        devices:
          panel: {{adapter: agte-hmi, port: com, unit: 1, retain: true, interval: 1h,
                  vps: [{{name: level, vp: 0, type: f32, access: write-only}}]}}
        """


class Display:
    """The least of an AGTE display, and one that outlives the gateway."""
    REPLIES = {"8105": "810500", "8107": "8107ffffffff", "79": "7901", "812026": "81202607ea010104000000"}

    def __init__(self, line):
        self.line, self.plotted, self._pending = line, [], b""
        line.on_bytes = self._take

    def send(self, body):
        self.line.send(b"\x5a\xa5" + bytes([len(body)]) + body)

    def _take(self, data):
        self._pending += data
        while len(self._pending) > 3 and len(self._pending) >= 3 + self._pending[2]:
            body, self._pending = self._pending[3:3 + self._pending[2]], self._pending[3 + self._pending[2]:]
            if body.hex() in self.REPLIES:
                self.send(bytes.fromhex(self.REPLIES[body.hex()]))
            elif body[0] == 0x84:
                self.plotted.append(body[2:])


def test_50_kills_lose_no_write_or_event_and_double_no_command(start, serial_line, state):
    display = Display(serial_line())
    gateway = start(plant(state, display.line.path))
    points = gateway.device("panel").points
    chance = random.Random(5)
    acknowledged = number = 0
    unacknowledged = []  # sequence and code of events that a master has seen
    for _ in range(50):
        panel = gateway.device("panel", points=points)
        assert acknowledged <= panel["level"] <= number
        if unacknowledged:
            assert [panel["touch.sequence"], panel["touch.code"]] == unacknowledged
        panel.wait_online()
        killer = threading.Timer(chance.uniform(0.01, 0.12), gateway.process.kill)
        with contextlib.suppress(OSError):
            panel.master.write(panel.address("curve.value"), [number, number])  # as a PLC would, again
            for scan in itertools.count():
                if scan == 1:
                    killer.start()
                number += 1
                panel.master.write(panel.address("curve.value"), [number, number])
                panel["level"] = number
                acknowledged = number
                sequence, unacknowledged = (unacknowledged or [0])[0], []
                panel["touch.ack"] = sequence
                display.send(bytes([0x81, 8 + number % 200, 1]))
                shown = panel.master.read(panel.address("touch.sequence"), 4)
                unacknowledged = [shown[0], shown[3]] if shown[0] else []
        killer.join()
        gateway.stop()
        gateway.start()
    assert acknowledged >= 50
    assert len(set(display.plotted)) == len(display.plotted) >= acknowledged - 50


def test_it_is_written_only_on_change_and_restores_the_device(simulate, state):
    gateway = simulate(plant(state))
    panel = gateway.device("panel").wait_online()
    panel["level"] = 2.5
    writes = gateway.metric("regbridge_state_writes_total")
    for _ in range(200):
        panel["level"] = 2.5
        panel["touch.ack"] = 0
    assert gateway.metric("regbridge_state_writes_total") == writes == 1
    gateway.stop()
    gateway.start()
    assert gateway.device("panel").wait_online().state()["vps"]["0x0000"] == 0x4020


def test_the_file_has_a_row_for_each_queued_event_and_no_other(start, serial_line, state):
    display = Display(serial_line())
    gateway = start(plant(state, display.line.path))
    chance, queue, codes = random.Random(7), [], itertools.cycle(range(8, 200))
    for _ in range(4):
        panel = gateway.device("panel").wait_online()
        for _ in range(10):
            for code in itertools.islice(codes, chance.randint(0, 6)):
                display.send(bytes([0x81, code, 1]))
                queue.append(code)
            wait_for(lambda: panel["touch.pending"] == len(queue))
            for _ in range(min(chance.randint(0, 5), len(queue))):
                assert panel.take("touch")["code"] == queue.pop(0)
        gateway.stop(9)
        with contextlib.closing(sqlite3.connect(state)) as database:
            rows = database.execute("SELECT name FROM retained WHERE name GLOB 'event touch [0-9]*'").fetchall()
        assert len(rows) == len(queue)
        gateway.start()


def test_what_was_simulated_never_reaches_a_real_device(simulate, start, state, tmp_path):
    simulated = simulate(plant(state))
    simulated.device("panel")["level"] = 2.5
    simulated.stop()
    assert start(plant(state, tmp_path / "missing")).device("panel")["level"] == 0


def test_a_file_of_format_1_opens_whole(start, state, tmp_path):
    with contextlib.closing(sqlite3.connect(state)) as database:
        database.executescript((ROOT / "tests/e2e/state-format-1.sql").read_text())
    panel = start(plant(state, tmp_path / "missing")).device("panel")
    assert (panel["level"], panel["beep.trigger"], panel["beep.done"], panel["touch.sequence"]) == (2.5, 3, 3, 500)
    assert [panel.take("touch")["code"], panel.take("touch")["code"], panel.take("touch")] == [7, 8, None]


@pytest.mark.parametrize("damage, cause", [
    ("text", "not a database"), ("cut", "move it away"), ("PRAGMA user_version = 2", "a later regbridge's"),
    ("PRAGMA application_id = 7", "another program's"), ("UPDATE retained SET value = '['", "cannot be read")])
def test_a_damaged_file_is_reported_and_left_alone(simulate, state, damage, cause):
    with contextlib.closing(sqlite3.connect(state)) as database:
        database.executescript((ROOT / "tests/e2e/state-format-1.sql").read_text() + (damage if " " in damage else ""))
    if " " not in damage:
        state.write_bytes(b"not a database\n" * 100 if damage == "text" else state.read_bytes()[:4200])
    before = state.read_bytes()
    gateway = simulate(plant(state))
    gateway.device("panel")["level"] = 1
    wait_for(lambda: cause in gateway.log())
    assert gateway.metric("regbridge_state_ok") == 0
    assert state.read_bytes() == before
    shutil.move(state, state.with_suffix(".old"))
    wait_for(lambda: gateway.metric("regbridge_state_ok") == 1)


def test_a_full_disk_stops_nothing_and_is_caught_up_with(simulate, state):
    gateway = simulate(plant(state))
    panel = gateway.device("panel")
    panel["level"] = 1
    hard = resource.getrlimit(resource.RLIMIT_FSIZE)[1]
    resource.prlimit(gateway.process.pid, resource.RLIMIT_FSIZE, (3000, hard))
    panel["level"] = 2
    assert gateway.metric("regbridge_state_ok") == 0
    wait_for(lambda: "check the disk" in gateway.log())
    resource.prlimit(gateway.process.pid, resource.RLIMIT_FSIZE, (hard, hard))
    wait_for(lambda: gateway.metric("regbridge_state_ok") == 1)
    gateway.stop(9)
    gateway.start()
    assert gateway.device("panel")["level"] == 2


def test_a_file_that_is_deleted_is_written_anew(simulate, state):
    gateway = simulate(plant(state))
    gateway.device("panel").wait_online()["level"] = 1.5
    for file in state.parent.glob("state.db*"):
        file.unlink()
    gateway.device("panel")["screen"] = 3
    wait_for(lambda: "has been deleted" in gateway.log())
    gateway.stop(9)
    gateway.start()
    panel = gateway.device("panel").wait_online()
    assert (panel["level"], panel["screen"]) == (1.5, 3)


def test_a_log_that_is_deleted_is_begun_anew(simulate, state):
    gateway = simulate(plant(state))
    gateway.device("panel").wait_online()["level"] = 1.5
    state.with_name("state.db-wal").unlink()
    gateway.device("panel")["screen"] = 3
    gateway.stop(9)
    gateway.start()
    panel = gateway.device("panel").wait_online()
    assert (panel["level"], panel["screen"]) == (1.5, 3)
