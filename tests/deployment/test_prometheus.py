"""A real Prometheus, with the project's rules and the dashboard's queries."""
import json
import re
import shutil
import socket
import subprocess
import urllib.parse

import pytest

from commands import run
from rig.gateway import DIRECT, ROOT, running_demo
from rig.waiting import wait_for


@pytest.fixture
def demo(package, tmp_path):
    with running_demo(tmp_path) as gateway:
        yield gateway


def test_prometheus_scrapes_alerts_and_answers_the_dashboard(demo, tmp_path):
    run("promtool", "check", "config", ROOT / "docker/prometheus/prometheus.yml")
    run("promtool", "check", "metrics", input=demo.get("/metrics"))
    file = shutil.copytree(ROOT / "docker/prometheus", tmp_path / "rules") / "prometheus.yml"
    file.write_text(file.read_text().replace("regbridge:9502", f"127.0.0.1:{demo.http_port}").replace("10s", "1s"))
    with socket.create_server(("127.0.0.1", 0)) as free:
        address = "%s:%d" % free.getsockname()
    server = subprocess.Popen(["prometheus", f"--config.file={file}", f"--storage.tsdb.path={tmp_path}/data",
                               f"--web.listen-address={address}", "--log.level=warn"])

    def query(expression):
        with DIRECT.open(f"http://{address}/api/v1/query?query={urllib.parse.quote(expression)}") as response:
            return json.load(response)["data"]["result"]

    try:
        wait_for(lambda: query('regbridge_device_online{device="relays"} == 1'), 60)
        demo.json("/api/simulators/relays/unplug", {})
        wait_for(lambda: query('ALERTS{alertname="RegbridgePortClosed", port="usb"}'), 60)
        for panel in json.loads((ROOT / "docker/grafana/dashboard.json").read_text())["panels"]:
            for target in panel["targets"]:
                expression = re.sub(" > 0$", "", target["expr"].replace("$instance", ".*"))
                wait_for(lambda: query(expression.replace("$__rate_interval", "1m")))
    finally:
        server.kill()
        server.wait()
