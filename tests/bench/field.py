"""The benchmark's sections on polling modules and units. Rounds are timed outside the master."""

import collections
import pathlib
import statistics
import sys
import time

from measuring import PROGRAMS, rigs, verdict
from support.bus import Bus
from support.devices import Device
from support.rig import healthy
from support.tap import read
from support.wire import rtu, wait_until

MODULES, UNITS = 8, 31
REQUEST_LENGTH, REPLY_LENGTH = 8, 25
CHARACTER = 10 / 9600
PAUSE = 3.5 * CHARACTER
WIRE_LIMIT = MODULES * ((REQUEST_LENGTH + REPLY_LENGTH) * CHARACTER + 2 * PAUSE)
Frame = collections.namedtuple("Frame", "time address is_reply value")


class Listener:
    """An end of the wire that only listens, and notes when each frame ends."""

    def __init__(self, bus):
        self.end, self.pending = bus.master("listener"), b""

    def take(self, patience):
        if self.end.has_input(patience):
            self.pending += self.end.drain()
        frames = []
        while len(self.pending) >= REQUEST_LENGTH:
            is_reply = self.pending[2] == REPLY_LENGTH - 5
            length = REPLY_LENGTH if is_reply else REQUEST_LENGTH
            frame = self.pending[:length]
            if len(frame) < length:
                break
            if frame == rtu(frame[:-2]):
                value = int.from_bytes(frame[7:9], "big")
                frames.append(Frame(time.monotonic(), frame[0], is_reply, value))
            self.pending = self.pending[length if frame == rtu(frame[:-2]) else 1:]
        return frames

    def frames(self, seconds):
        """From now on."""
        self.end.drain()
        self.pending, until = b"", time.monotonic() + seconds
        while time.monotonic() < until:
            yield from self.take(0.1)


def mean_round(requests, dead=None):
    """From a list of (time, address). With a dead module, over whole cycles of its tries."""
    starts = [moment for moment, address in requests if address == 1]
    if dead:
        tries = [moment for moment, address in requests if address == dead and moment > starts[0]]
        first, last = (max(start for start in starts if start < tries[i]) for i in (0, -1))
        starts = [start for start in starts if first <= start <= last]
    return (starts[-1] - starts[0]) / (len(starts) - 1)


def time_rounds(listener, seconds, dead=()):
    frames = list(listener.frames(seconds))
    requests = [frame[:2] for frame in frames if not frame.is_reply]
    lost = sum(not (frame.is_reply or after.is_reply or frame.address in dead)
               for frame, after in zip(frames, frames[1:]))
    if lost:
        print(f"  {lost} requests to living modules got no reply, which lengthens the next figure")
    return mean_round(requests, dead[0] if dead else None)


def start_daemon(rig, line, modules, inputs):
    return rig.start("transmitters = ( {}, {} );", inputs=inputs, sources=f'''
        {{ name = "field"; plugin = "modbus"; {line} scan_interval_ms = 1;
           modules = ( {",".join(modules)} ); }}''')


def set_temperatures(rig, tenths):
    rig.set_readings("".join(f"1 {channel} {tenths / 10} C\n" for channel in range(1, 5)))


def start_modules(rig, uart):
    addresses = range(1, MODULES + 1)
    bus = Bus(rig, field=uart, listener="ideal", **{f"module-{n}": "ideal" for n in addresses})
    set_temperatures(rig, 0)
    for n in addresses:
        rig.simulate("acromag-934mb", "--device", f"module-{n}", "--address", n, "--scan-ms", 100)
    return bus, Listener(bus)


def poll_modules(rig):
    return start_daemon(rig, 'device = "field";', (
        f'''{{ address = {n + 1}; profile = "acromag-934mb"; transmitter = {n // 4 + 1};
               first_channel = {n % 4 * 4 + 1}; }}''' for n in range(MODULES)),
        '{ input = "1-32"; type = "rtd"; }')


def compare_masters(rig, listener):
    """Leaves mtl838d polling. Returns the round of each, and a master for our registers."""
    loop = [PROGRAMS / "libmodbus_master", "field", MODULES]
    script = pathlib.Path(__file__).with_name("pymodbus_master.py")
    rounds = {}
    for name, command in (("libmodbus with no pause", [*loop, 0]),
                          ("libmodbus with the pause", [*loop, round(PAUSE * 1e6)]),
                          ("pymodbus", [sys.executable, script, "field", MODULES])):
        peer = rig.spawn(*command)
        peer.wait_log("ready")
        rounds[name] = time_rounds(listener, 6)
        peer.stop()
    master = poll_modules(rig)
    rounds["mtl838d"] = time_rounds(listener, 6)
    for name, seconds in rounds.items():
        print(f"  {name:24} round {seconds * 1000:6.1f} ms, "
              f"{seconds / WIRE_LIMIT:.3f} of the wire's limit")
    return rounds, master


def time_to_register(rig, listener, master, seconds):
    """The mean time from the end of a reply with a new value until a master reads that value."""
    replied, served = {}, {}
    list(listener.frames(0))
    began, step = time.monotonic(), 0
    while (elapsed := time.monotonic() - began) < seconds:
        if elapsed > step / 5:
            set_temperatures(rig, step := step + 1)
        for frame in listener.take(0.001):
            if frame.is_reply and frame.value > 0:
                replied.setdefault((frame.address, frame.value), frame.time)
        for index, value in enumerate(master.values(4 * MODULES - 3)[::4]):
            served.setdefault((index + 1, round(value * 10)), time.monotonic())
    # Values only rise, so a later one stands in for one that a busy machine made us miss.
    delays = [min(served.get((address, later), began + seconds) for later in range(value, step + 1))
              - moment
              for (address, value), moment in replied.items() if moment < began + seconds - 1]
    assert len(delays) > seconds
    return statistics.mean(delays)


def time_return(bus, listener, master, address):
    """The worst case: the module returns just too late for a request."""
    next(frame for frame in listener.frames(20) if frame.address == address)
    time.sleep(0.02)
    bus.join(f"module-{address}")
    began = time.monotonic()
    wait_until(lambda: 4 * address not in master.alarms()[2])
    return time.monotonic() - began


def on_the_wire():
    with rigs(1) as [rig]:
        print("  with a 16550:")
        compare_masters(rig, start_modules(rig, "16550")[1])
    with rigs(1) as [rig]:
        print("  with a UART that holds nothing back:")
        bus, listener = start_modules(rig, "ideal")
        rounds, master = compare_masters(rig, listener)
        alive = rounds.pop("mtl838d")
        verdict("round against the wire's limit", alive / WIRE_LIMIT, 1.05)
        for name, seconds in rounds.items():
            verdict(f"round against {name}", alive / seconds, 1)
        verdict("rounds from a reply to its register",
                time_to_register(rig, listener, master, 10) / alive, 0.05)
        for dead, settling, limit in (([4], 4, 1.15), ([2, 4, 6, 8], 9, 1.4)):
            for address in dead:
                bus.cut(f"module-{address}")
            list(listener.frames(settling))
            mean = time_rounds(listener, 32, dead)
            print(f"  {len(dead)} dead{'':18} round {mean * 1000:6.1f} ms, "
                  f"{mean / alive:.2f} of that with all alive")
            verdict(f"mean round with {len(dead)} dead, against the living ones' own time",
                    mean / (alive * (1 - len(dead) / MODULES)), limit)
            verdict("seconds until one that returns is read",
                    time_return(bus, listener, master, 4), 5)


class Server(Device):
    """Each unit takes `reply_time`. A dead one gets no answer, or exception `code` after 200 ms."""

    def __init__(self, rig, reply_time, code):
        self.reply_time, self.code, self.dead, self.asked = reply_time, code, None, []
        super().__init__(rig, "mbap")

    def answer(self, function, register, count):
        self.asked.append((time.monotonic(), self.unit))
        if self.unit != self.dead:
            time.sleep(self.reply_time)
            super().answer(function, register, count)
        elif self.code:
            time.sleep(0.2)
            self.reply(bytes([function | 0x80, self.code]))

    def time_rounds(self, seconds):
        self.asked = []
        time.sleep(seconds)
        return mean_round(list(self.asked), self.dead)


def over_tcp(name, reply_time, code):
    with rigs(1) as [rig]:
        server = Server(rig, reply_time, code)
        start_daemon(rig, server.line, (
            f'''{{ address = {n + 1}; transmitter = {n // 16 + 1};
                   channels = ({{ channel = {n % 16 + 1}; register = 1; }}); }}'''
            for n in range(UNITS)), "{ input = 32; spare = true; }")
        alive = server.time_rounds(6)
        server.dead = 16
        time.sleep(4)
        mean = server.time_rounds(16)
    print(f"  {name:24} round {alive * 1000:6.1f} ms, and {mean * 1000:.1f} ms with one dead")
    verdict(f"mean round with 1 of {UNITS} dead, against all alive", mean / alive, 1.15)


HARDWARE_UNITS = range(1, 13)
# 30005-30048 have STATUS, CHECKSUM, the alarms, 32 values and two cold junctions.
UNIT_SCAN = rtu(read(30005, 44, unit=33))
UNITS_WIRE_LIMIT = len(HARDWARE_UNITS) * (len(UNIT_SCAN) + 5 + 2 * 44 + 2 * 3.5) * 11 / 9600


def time_unit_rounds(listener, count):
    """The mean of that many, each from one scan of the first unit to the next."""
    listener.drain()
    heard, starts = b"", []
    while len(starts) <= count:
        heard = heard[-len(UNIT_SCAN):] + listener.receive(1)
        if heard.endswith(UNIT_SCAN):
            starts.append(time.monotonic())
    return (starts[-1] - starts[0]) / count


def time_start(rig, values):
    """From before the process exists until the last receiver answers."""
    began = time.monotonic()
    rig.launch()
    for unit in reversed(HARDWARE_UNITS):
        wait_until(lambda: rig.b.answers(unit), patience=60)
    seconds = time.monotonic() - began
    assert [rig.b.read(30005, 44, unit) for unit in HARDWARE_UNITS] == values
    return seconds


def of_hardware_units(uart):
    """Twelve 16-bit units, played by a second daemon, and read as 'clone --with-source' says."""
    with rigs(2) as [rig, site]:
        bus = Bus(rig, field=uart, units="ideal", listener="ideal")
        site.set_readings("".join(healthy(number) for number in range(1, 25)))
        direct = site.start(
            ports=f'''{{ name = "PB"; device = "{rig.folder}/units"; parity = "odd";
                        address_offset = 32; }}''',
            receivers=",".join(f'''{{ address = {unit}; data_format = "unsigned16";
                transmitters = ( {{ number = {2 * unit - 1}; }}, {{ number = {2 * unit}; }} );
                inputs = ( {{ input = "1-32"; type = "K"; signal = [0, 400];
                              output = [6400, 32000]; }} ); }}''' for unit in HARDWARE_UNITS))
        values = [direct.read(30005, 44, unit) for unit in HARDWARE_UNITS]
        clone = rig.ctl("clone", "--with-source", "--device", "field", "--address", "33-44",
                        "--parity", "odd", timeout=120)
        rig.replace("mtl838d.conf", clone.stdout +
                    'ports = ( { name = "B"; device = "b"; response_delay_us = 0; } );')
        first_start = time_start(rig, values)
        listener = bus.master("listener", parity="odd")
        usual = time_unit_rounds(listener, 8)
        rig.daemon.stop()
        restart = time_start(rig, values)
        checking = time_unit_rounds(listener, 8)
        holdups = len(bus.holdups_ms())
    print(f"  twelve units, {uart:10} round {usual * 1000:6.1f} ms, and {checking * 1000:.1f} ms "
          f"while their settings are read again; the frames need {UNITS_WIRE_LIMIT * 1000:.1f} ms")
    print(f"  {'':24} all answer {first_start:.2f} s after the first start, and {restart:.2f} s "
          f"after a restart; the wire was held up {holdups} times")
    verdict("round against the needed frames", usual / UNITS_WIRE_LIMIT, 1.1)
    verdict("the same, while their settings are read again", checking / UNITS_WIRE_LIMIT, 1.1)
    verdict("rounds from a restart until all answer", restart / usual, 2)


def units():
    for uart in "ideal", "16550":
        of_hardware_units(uart)


def field():
    on_the_wire()
    over_tcp("TCP, no answer", 0.002, None)
    over_tcp("TCP, exception 0B", 0.01, 0x0B)
