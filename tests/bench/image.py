"""Reads of the image, beside a libmodbus server."""
import statistics
import subprocess

from harness import Row, reads_per_second, running
from rig.gateway import BUILD

ROUNDS = 7


def measure():
    baseline = subprocess.Popen([BUILD / "peers/image_server"], stdout=subprocess.PIPE)
    try:
        baseline_port = int(baseline.stdout.readline())
        with running("run", "--simulate", yaml="""
                ports: {usb: {serial: /dev/ttyUSB0}}
                devices: {relays: {adapter: serial-switch, port: usb, unit: 1}}
                """) as gateway:
            gateway.device("relays").wait_online()
            for name, depth, least in (("64 connections", 1, 1.9), ("16 requests pipelined", 16, 15)):
                rounds = []
                for _ in range(ROUNDS):
                    rounds.append([reads_per_second(port, 64, depth, 1) for port in (gateway.port, baseline_port)])
                    gateway.get("/metrics")
                ours, theirs = map(statistics.median, zip(*rounds))
                yield Row("Image reads, " + name, ours / theirs, "× libmodbus",
                          f"{ours:,.0f} and {theirs:,.0f} reads/s", least=least)
    finally:
        baseline.kill()
