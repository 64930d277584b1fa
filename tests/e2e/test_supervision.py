"""What systemd is told, and the health check."""
import os
import socket

from rig.gateway import regbridge


def test_systemd_hears_of_each_state_and_is_fed(forward):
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
