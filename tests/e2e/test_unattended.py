"""Fail-safe values, the health check, and what systemd is told."""
import json
import os
import re
import socket

from rig.bus import Bus
from rig.gateway import ROOT, regbridge
from rig.waiting import wait_for


def valve_on(line, keys):
    return f"""
        ports: {{bus: {{serial: {line.path}}}}}
        devices:
          valve: {{adapter: modbus, port: bus, unit: 1, failsafe: {{opening: 1.5}}, {keys},
                  points: [{{name: opening, address: 7, scale: 0.1, access: write-only}}]}}
        """


def test_the_watchdog_applies_the_failsafe_values_until_a_master_returns(start, serial_line):
    bus = Bus(serial_line())
    valve = start(valve_on(bus.line, "watchdog: 2s")).device("valve")
    for _ in range(2):
        valve["opening"] = 900
        assert bus.requests[-1][1].hex(" ") == "06 00 07 03 84"
        wait_for(lambda: valve["status.failsafe"] and bus.requests[-1][1].hex(" ") == "06 00 07 00 0f")


def test_they_are_applied_at_shutdown_on_request(start, serial_line):
    bus = Bus(serial_line())
    gateway = start(valve_on(bus.line, "failsafe_on_shutdown: true"))
    gateway.device("valve")["opening"] = 900
    assert gateway.stop() == 0
    assert [pdu.hex(" ") for _, pdu in bus.requests] == ["06 00 07 03 84", "06 00 07 00 0f"]


def test_systemd_hears_of_each_state_and_is_fed(forward, tmp_path):
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as manager:
        name = f"regbridge-test-{os.getpid()}"
        manager.bind("\0" + name)
        manager.settimeout(15)

        def await_word(word):
            while word not in manager.recv(4096).decode().split("\n"):
                pass

        gateway = forward(env={**os.environ, "NOTIFY_SOCKET": "@" + name, "WATCHDOG_USEC": "2000000"})[0]
        await_word("READY=1")
        await_word("WATCHDOG=1")
        gateway.process.send_signal(1)
        await_word("RELOADING=1")
        await_word("READY=1")
        gateway.process.terminate()
        await_word("STOPPING=1")
        assert gateway.process.wait(15) == 0


def test_the_health_command(forward, tmp_path):
    gateway = forward()[0]
    file = tmp_path / "asking.yaml"
    file.write_text(f"http: {{listen: 0.0.0.0:{gateway.http_port}}}\n")
    assert regbridge("health", file).stdout == "ok\n"
    gateway.stop()
    result = regbridge("health", file)
    assert result.returncode == 1 and "is the gateway running?" in result.stderr


def test_alerts_and_dashboard_name_only_metrics_that_exist(forward):
    served = set(re.findall(r"^\w+", forward()[0].get("/metrics"), re.M))
    dashboard = json.loads((ROOT / "docker/grafana/dashboard.json").read_text())
    named = set(re.findall(r"regbridge_\w+", str(dashboard) + (ROOT / "docker/prometheus/alerts.yml").read_text()))
    assert len(named) > 10 and named <= served
