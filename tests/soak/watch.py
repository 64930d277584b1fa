"""One station under watch: the people at it, the faults that hit it, and the masters that check it."""
import itertools
import socket
import struct
import threading
import time

from plant import TIMEOUT
from rig.raw_master import RawMaster, read_request
from rig.waiting import wait_for

UNAVAILABLE = (0x0A, 0x0B)


def write_request(address, words):
    return struct.pack(f">BHHB{len(words)}H", 16, address, len(words), 2 * len(words), *words)


def break_off(master):
    master.socket.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
    master.close()


class Watch:
    """Each of `roles` runs on a thread of its own until `run` is over, and raises what it finds."""

    def __init__(self, run, station, unit):
        self.run, self.station, self.unit = run, station, unit
        self.hands = threading.Lock()  # nobody presses a key on a device that is being unplugged
        self.outages = 0  # odd during one
        self.held = []  # the reading's values, each with the time until which the device may have had it
        self.caused, self.taken = [], []
        self.done = set()
        self.points = run.gateway.device(station.name, unit).points  # before reloads rewrite the file
        if output := station.output:  # the state file's first write opens two more files
            wait_for(lambda: self.write(RawMaster(run.gateway.port), output.address, output.words(1)))
        reading = station.reading
        if reading and reading.measure:
            self.hold(1, lambda: reading.measure(self.device(), 1))
            time.sleep(reading.age_limit)
        elif reading:
            self.hold(reading.initial, lambda: None)

    def count(self, what, number=1):
        self.run.count(what, number)
        self.done.update([what] * bool(number))

    def device(self):
        return self.run.gateway.device(self.station.name, self.unit, self.points)

    def openings(self):
        return self.run.gateway.metric("regbridge_port_opens_total", port=self.station.name)

    def roles(self):
        station = self.station
        return ([self.disturb] + [self.measure] * bool(station.reading and station.reading.measure)
                + [self.switch] * bool(station.output) + [self.fire] * bool(station.command)
                + [self.cause_events, self.take_events] * bool(station.event))

    def hold(self, value, change):
        self.held.append([value, float("inf")])
        change()
        for earlier in self.held[-2:-1]:
            earlier[1] = time.monotonic()

    def disturb(self, chance):
        device, reading = self.device(), self.station.reading
        while self.run.pause(chance.uniform(0.1, 1)):
            if chance.random() > 0.05:
                device.operate("transmit", hex=bytes(chance.choices(self.station.noise, k=chance.randint(1, 8))).hex())
                self.count("bursts of noise")
                continue
            away, back = chance.choice([("unplug", "plug"), ("power_off", "power_on")])
            with self.hands:
                self.outages += 1
                openings = self.openings()
                value = self.held[-1][0] if reading else None
                self.hold(None, lambda: device.operate(away))
                time.sleep(chance.uniform(0.05, chance.choice([1, 8])))
                reset = back == "power_on" and reading and reading.initial is not None
                self.hold(reading.initial if reset else value, lambda: device.operate(back))
                # A worker that waits for the disk may not even have noticed yet that its port was away.
                wait_for(lambda: away != "unplug" or self.openings() > openings, 30)
                time.sleep(1)
                self.outages += 1
            self.count("unpluggings" if away == "unplug" else "device restarts")

    def measure(self, chance):
        device, numbers = self.device(), itertools.cycle(range(2, 1000))
        while self.run.pause(0.5):
            with self.hands:
                value = next(numbers)
                self.hold(value, lambda: self.station.reading.measure(device, value))

    def poll(self, chance):
        """Most masters do this, and now and then leave in the middle of a request."""
        reading = self.station.reading
        request = read_request(reading.address, 1, 4) if reading else read_request(9000)
        master = RawMaster(self.run.gateway.port)
        while self.run.pause(chance.uniform(0, 0.2)):
            if chance.random() < 0.01:
                master.send(self.unit, request)
                master.socket.sendall(bytes(chance.randint(0, 5)))
                break_off(master)
                master = RawMaster(self.run.gateway.port)
                self.count("abrupt disconnects")
            asked = time.monotonic()
            reply = master.ask(self.unit, request)
            if reply[0] != request[0]:
                assert reading and reply[1] in UNAVAILABLE, f"a read got {reply.hex()}"
                self.count("reads refused")
            elif reading:
                value = int.from_bytes(reply[2:], "big")
                oldest = asked - reading.age_limit - TIMEOUT  # its age counts from the reply
                assert any(value == held and until >= oldest for held, until in self.held[-50:]), (
                    f"{value} was read at {asked:.2f}, but the device had {self.held[-10:]}")
                self.count("values checked")

    def write(self, master, address, words):
        """True if it was accepted."""
        reply = master.ask(self.unit, write_request(address, words))
        assert reply[0] == 16 or reply[1] in (0x06, *UNAVAILABLE), f"a write got {reply.hex()}"
        return reply[0] == 16

    def switch(self, chance):
        device, master, output = self.device(), RawMaster(self.run.gateway.port), self.station.output
        for number in itertools.takewhile(lambda _: self.run.pause(0.1), itertools.cycle(range(1, 9999))):
            wait_for(lambda: self.write(master, output.address, output.words(number)), 60)
            self.run.pause(chance.uniform(0, 1))  # a fault may take it from the device meanwhile
            wait_for(lambda: output.shown(device.state()) == number, 60)
            self.count("outputs checked")

    def fire(self, chance):
        """A trigger is written again and again, first by a master that leaves at once."""
        device, master, command = self.device(), RawMaster(self.run.gateway.port), self.station.command
        state, outages = device.state(), self.outages
        late = 0  # commands that timed out unrun, and may still lie in the line of a simulator that is held up
        for number in itertools.takewhile(lambda _: self.run.pause(0.1), itertools.cycle(range(1, 9999))):
            words, before = command.words(number), command.runs(state, number)
            if command.has_trigger:
                leaver = RawMaster(self.run.gateway.port)
                leaver.ask(255, read_request(0))
                leaver.send(self.unit, write_request(command.address, words))
                break_off(leaver)
                for _ in range(3):
                    wait_for(lambda: self.write(master, command.address, words), 60)
                outcome = master.ask(self.unit, read_request(command.address + len(words), 2))
                confirmed = outcome[2:] == struct.pack(">HH", number, 0)
            else:
                confirmed = self.write(master, command.address, words)
            patience = time.monotonic() + 5 * confirmed
            wait_for(lambda: command.runs(device.state(), number) != before or time.monotonic() > patience)
            time.sleep(chance.uniform(0.3, 1))
            calm = self.outages == outages and outages % 2 == 0
            outages, state = self.outages, device.state()
            runs = max(command.runs(state, number) - before, 0)
            assert runs <= 1 + late, f"command {number} ran {runs - late} times"
            late = 0 if confirmed else late + 1 - runs
            calm = calm and outages == self.outages
            assert runs or not (confirmed and calm), f"command {number} was lost"
            self.count("commands checked", runs)

    def cause_events(self, chance):
        device, event = self.device(), self.station.event
        while self.run.pause(chance.uniform(0, 0.3)):
            with self.hands:
                device.wait_online()
                self.caused.append(event.cause(device, len(self.caused) + 1))
                wait_for(lambda: device[event.name + ".count"] >= len(self.caused), 30)

    def take_events(self, chance):
        """With breaks in which the queue overflows."""
        device, event = self.device(), self.station.event
        # A terminal with a full queue holds its operator, also when the run is over.
        while self.run.pause(3 if chance.random() < 0.005 else 0.05) or self.hands.locked():
            self.taken += [fields[event.field] for fields in [device.take(event.name)] if fields]

    def settle(self):
        """After the roles have ended."""
        station = self.station
        if station.event:
            self.settle_events()
        for part, what in [(station.reading, "values"), (station.output, "outputs"), (station.command, "commands"),
                           (station.event, "events")]:
            assert not part or what + " checked" in self.done, f"no {what} were checked"
        if station.reading:
            master = self.device().master
            wait_for(lambda: master.read_input(station.reading.address) == [self.held[-1][0]], 30)

    def settle_events(self):
        device, event = self.device(), self.station.event
        while fields := device.take(event.name):
            self.taken.append(fields[event.field])
        lost, remaining = device[event.name + ".lost"], iter(self.caused)
        for index, each in enumerate(self.taken):
            assert each in remaining, f"the last of {self.taken[:index + 1][-5:]} was not caused, or not then"
        assert len(self.taken) + lost == len(self.caused), (len(self.caused), len(self.taken), lost)
        self.count("events checked", len(self.taken))
        self.count("events counted as lost", lost)
