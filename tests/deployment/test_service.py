"""The package in a clean root that is booted with systemd."""
import re
import shutil
import signal
import subprocess
from pathlib import Path

import pytest

from commands import run
from rig.waiting import wait_for

FILE = "etc/regbridge/regbridge.yaml"


class Machine:
    def __init__(self, root):
        self.root = root
        self.process = subprocess.Popen(["systemd-nspawn", "-bq", "--register=no", "--keep-unit", "--private-network",
                                         "--console=passive", "-D", root])
        children = Path(f"/proc/{self.process.pid}/task/{self.process.pid}/children")
        wait_for(lambda: (Path(f"/proc/{children.read_text().split()[-1]}/root/run/systemd/private").exists()
                          if children.read_text() else False), 60)
        self._init = children.read_text().split()[-1]

    def shell(self, line):
        return run("nsenter", "-a", "-t", self._init, "sh", "-c", line)

    def property(self, name):
        return self.shell(f"systemctl show regbridge --value -p {name}").strip()

    def read(self, unit, address):
        return self.shell(f"mbpoll -a {unit} -0 -1 -q -r {address} 127.0.0.1 2>&1 || true")


@pytest.fixture(scope="module")
def machine(debian, package, tmp_path_factory):
    root = tmp_path_factory.mktemp("root")
    run("tar", "-xf", debian, "-C", root)
    shutil.copy(package, root / "opt/regbridge.deb")
    run("chroot", root, "sh", "-c", "apt-get update && apt-get install -y --no-install-recommends systemd mbpoll")
    run("chroot", root, "sh", "-c", "apt-get install -y --no-install-recommends /opt/regbridge.deb")
    booted = Machine(root)
    try:
        wait_for(lambda: booted.property("ActiveState") == "active", 60)
        yield booted
    finally:
        print(booted.shell("journalctl -u regbridge"))
        booted.process.send_signal(signal.SIGTERM)
        booted.process.wait(60)


def test_it_starts_unprivileged_on_loopback_port_502(machine):
    assert "[0]:" in machine.read(255, 0)
    assert machine.shell(f"stat -c %U /proc/{machine.property('MainPID')}") == "regbridge\n"
    assert "Modbus-TCP is on 127.0.0.1:502" in machine.shell("journalctl -u regbridge")


def test_it_is_hardened(machine):
    verdict = machine.shell("systemd-analyze security regbridge | tail -1")
    print(verdict)
    assert float(re.search(r": (\d+\.\d)", verdict)[1]) <= 2.0


def test_it_reloads_and_takes_a_port_that_appears_later(machine):
    process = machine.property("MainPID")
    good = (machine.root / FILE).read_text() + """
state: /var/lib/regbridge/state.db
ports: {late: {serial: /dev/late}}
devices: {sign: {adapter: mp-sign, port: late, unit: 1, retain: true}}
"""
    (machine.root / FILE).write_text(good + "colour: red\n")
    assert "failed" in machine.shell("systemctl reload regbridge 2>&1 || true")
    (machine.root / FILE).write_text(good)
    machine.shell("systemctl reload regbridge")
    wait_for(lambda: "/dev/late is not there" in machine.shell("journalctl -u regbridge"))
    machine.shell("ln -s /dev/ptmx /dev/late")
    wait_for(lambda: "[9000]: \t1" in machine.read(1, 9000))
    assert machine.property("MainPID") == process
    assert (machine.root / "var/lib/regbridge/state.db").stat().st_size > 0


def test_the_watchdog_restarts_it_after_sigstop(machine):
    process = machine.property("MainPID")
    machine.shell(f"kill -STOP {process}")
    wait_for(lambda: machine.property("MainPID") not in ("0", process), 60)
    wait_for(lambda: "[0]:" in machine.read(255, 0))
    assert "Watchdog timeout" in machine.shell("journalctl -u regbridge")


def test_an_edited_configuration_outlasts_an_upgrade(machine):
    edited = (machine.root / FILE).read_text() + "# edited\n"
    (machine.root / FILE).write_text(edited)
    machine.shell("dpkg -i /opt/regbridge.deb")
    assert (machine.root / FILE).read_text() == edited
    wait_for(lambda: "[0]:" in machine.read(255, 0))


def test_the_demo_runs_from_the_package(machine):
    assert "mbpoll -p" in machine.shell("timeout 12 regbridge demo --http-port 0 2>&1 || true")
