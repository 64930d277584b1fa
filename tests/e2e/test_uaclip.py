"""The Uaclip terminal: simulated, and played by the test where the gateway restarts."""
from rig.waiting import wait_for

DIALOG = """dialog: [{ask: "Order?", name: order, length: 8}, {ask: "Pieces?", name: pieces, type: u16},
                     {ask: "Packer?", name: packer, length: 4}, {show: "Thank you"}]"""


def terminal_on(path, keys=""):
    return f"ports: {{com: {{serial: {path}}}}}\ndevices: {{desk: {{adapter: uaclip, port: com, unit: 5, {keys}}}}}"


def answer(desk, prompt, text):
    wait_for(lambda: (state := desk.state())["state"] == "reading" and state["lines"][0].startswith(prompt))
    desk.operate("answer", text=text)


def test_a_dialog_yields_a_record_a_pass_through_repeats_and_a_power_cycle(simulate):
    desk = simulate(terminal_on("/dev/ttyS0", DIALOG)).device("desk")
    answer(desk, "Order?", "lost")
    desk.operate("power_cycle")
    for number in range(3):
        for prompt, text in (("Order?", f"A-{number}"), ("Pieces?", str(number)), ("Packer?", "Zoé")):
            answer(desk, prompt, text)
            desk.operate("repeat")
    records = [wait_for(lambda: desk.take("record")) for _ in range(3)]
    assert records == [{"order": f"A-{number}", "pieces": number, "packer": "Zoé"} for number in range(3)]
    assert desk["record.count"] == 3


def test_a_plc_shows_and_asks(simulate):
    desk = simulate(terminal_on("/dev/ttyS0")).device("desk").wait_online()
    desk.fire("show", text="Olá")
    desk.fire("ask", text="Peso\r\x1b?", length=5)
    answer(desk, "Peso  ?", "123")
    taken = wait_for(lambda: desk.take("answer"))
    assert taken == {"step": 1, "keys": 8, "kind": 1, "number": 123, "real": 123, "text": "123"}
    assert (desk["step"], desk["waiting"], desk.state()["errors"]) == (2, 1, 0)


def test_a_gateway_that_restarts_in_mid_dialog_begins_the_pass_again(start, serial_line):
    line = serial_line()
    gateway = start(terminal_on(line.path, DIALOG))

    def request(step, data, prompt):
        wait_for(lambda: "is open" in gateway.log())
        line.received.clear()
        line.send(f"000100{step:03}00000{len(data):02}{data}\r".encode())
        wait_for(lambda: prompt in line.received)
        assert line.received[6:9] == b"%03d" % step

    request(0, "", b"Order?")
    request(1, "old", b"Pieces?")
    assert gateway.stop() == 0
    gateway.start()
    request(2, "1", b"Order?")
    request(3, "new", b"Pieces?")
    request(4, "2", b"Packer?")
    request(5, "me", b"Thank you")
    desk = gateway.device("desk")
    assert [desk.take("record"), desk.take("record")] == [{"order": "new", "pieces": 2, "packer": "me"}, None]
