"""D290 simulators behind the real program."""
import time

from rig.master import exception_of
from rig.waiting import wait_for

KEYS = {"down": 0x05, "up": 0x0B, "left": 0x08, "right": 0x06, "bell": 0x01, "enter": 0x0D}


def take_keys(terminal, count):
    return [wait_for(lambda: terminal.take("key"))["code"] for _ in range(count)]


def test_32_terminals_of_which_one_is_dead(simulate):
    gateway = simulate("""
        ports: {bus: {serial: /dev/ttyUSB0, baud: 19200}}
        devices: {rooms: {adapter: saia-d290, port: bus, units: 1-32, interface: rs485, address: 1,
                          timeout: 1s}}
        """)
    terminals = {unit: gateway.device("rooms", unit) for unit in range(1, 33)}
    dead = terminals.pop(13)
    dead.operate("power_off")
    names = list(KEYS)
    for unit, terminal in terminals.items():
        terminal.wait_online()["line2"] = f"Room {unit}"
        terminal.operate("press", key=names[unit % 6])
        terminal.operate("press", key=names[unit // 6])
    for unit, terminal in terminals.items():
        assert terminal.state()["lines"][1].rstrip() == f"Room {unit}"
        assert take_keys(terminal, 2) == [KEYS[names[unit % 6]], KEYS[names[unit // 6]]]
        assert terminal["key.count"] == 2
    wait_for(lambda: exception_of(dead.__setitem__, "line2", "Nobody") == 0x0B)
    assert dead["key.count"] == 0


def test_one_character_costs_9_bytes(simulate):
    room = simulate("""
        ports: {bus: {serial: /dev/ttyUSB0}}
        devices:
          room: {adapter: saia-d290, port: bus, unit: 4, address: 12,
                 key_interval: 1min, sensor_interval: 1h, restart_check: 1h}
        """).device("room").wait_online()
    room["line1"] = "Count 100"
    before = room.state()["bytes_received"]
    room["line1"] = "Count 101"
    state = wait_for(lambda: room.state()["lines"][0].startswith("Count 101") and room.state())
    assert state["bytes_received"] - before == 9


def test_on_rs232_keys_pass_sensor_replies_and_the_screen_outlasts_a_power_cycle(simulate):
    room = simulate("""
        ports: {com: {serial: /dev/ttyS0, baud: 19200}}
        devices:
          room: {adapter: saia-d290, port: com, unit: 4, sensor_interval: 10ms, icons: {3: "##"}}
        """).device("room").wait_online()
    room.operate("climate", temperature=0x010D, humidity=0x0271)
    pressed = list(KEYS) * 30
    for key in pressed:
        room.operate("press", key=key)
    assert take_keys(room, len(pressed)) == [KEYS[key] for key in pressed]
    wait_for(lambda: (room["temperature"], room["humidity"]) == (0x010D, 0x0271))

    room["line1"] = "Café \x1bL 21°"
    for name, value in {"icon_column": 5, "icon_row": 4, "icon": 3}.items():
        room[name] = value
    room.operate("power_cycle")
    wait_for(lambda: len((shown := room.state())["placed_icons"]) == 2
             and shown["lines"][0].rstrip() == "Café  L 21°" and not shown["backlight"])
    state = room.state()
    assert state["icon_data"]["3"].startswith("010100")
    assert room["key.count"] == len(pressed)


def test_a_key_that_is_on_its_way_at_shutdown_is_kept(start, serial_line, tmp_path):
    line, pressed = serial_line(), []

    def answer(data):
        if data.endswith(b"\x07\0"):
            line.send(b"\x07\0\x09" + bytes(9))
        elif data.endswith(b"\x1bT\x04") and pressed:
            gateway.process.terminate()
            time.sleep(0.03)  # the terminal's time to answer
            line.send(pressed.pop())
        elif data.endswith(b"\x1bT\x04"):
            line.send(b"0000")

    line.on_bytes = answer
    gateway = start(f"""
        state: {tmp_path}/state.db
        ports: {{bus: {{serial: {line.path}}}}}
        devices:
          room: {{adapter: saia-d290, port: bus, unit: 1, address: 1, restart_check: 0s, timeout: 2s, retain: true}}
        """)

    def kept_over_a_stop():
        pressed.append(b"010D")
        assert gateway.process.wait(15) == 0
        wait_for(lambda: not pressed)
        gateway.start()
        return gateway.device("room").take("key")

    # The gateway waits only a moment, which a busy host may miss.
    assert wait_for(kept_over_a_stop, 60)["code"] == 0x0D
