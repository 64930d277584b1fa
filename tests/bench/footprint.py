"""Memory and idle processor time."""
import time

from bus import paced_bus, poll_gateway
from harness import Row, mebibytes, running
from rig.waiting import wait_for

IDLE_SECONDS = 15


def measure():
    with paced_bus(115200) as bus, running("run", yaml=f"""
            ports: {{bus: {{serial: {bus.line.path}, baud: 115200}}}}
            devices: {{slaves: {{adapter: modbus, port: bus, units: 1-247}}}}
            """) as gateway:
        poll_gateway(gateway.port, 1, 2)
        mebibytes(gateway)  # the scrape's own memory counts too
        yield Row("Resident memory, one port", mebibytes(gateway), "MiB", "247 units, after a scrape", most=16)
    with running("demo", "--modbus-port", "0", "--http-port", "0") as demo:
        wait_for(lambda: "mbpoll" in demo.log())
        before = demo.metric("process_cpu_seconds_total")
        time.sleep(IDLE_SECONDS)
        used = demo.metric("process_cpu_seconds_total") - before
        yield Row("Idle processor time, the demo", 100 * used / IDLE_SECONDS, "% of a core",
                  f"over {IDLE_SECONDS} s, simulators included", most=1)
