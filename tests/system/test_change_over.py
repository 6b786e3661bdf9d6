"""The commands of docs/replacing.md, on the modelled wire. A second daemon plays the units."""

import json
import re
import shlex
import threading

import pytest

from support.bus import Bus
from support.rig import ROOT, readings
from support.second_try import FrameLost, expect_frames
from support.tap import read
from support.wire import rtu, to_floats, wait_until

BAUD = 115200
UNITS = range(1, 13)
FORMATS = {1: "ieee", 5: "signed16", 9: "bcd4"}  # the others have unsigned16
HIGH_ALARM_1, INPUT_1 = 40193, 10  # the second is an index into a poll
DEGREES = 110


def unit_entry(unit):
    output = {"ieee": [0, 400], "bcd4": [0, 4000]}.get(FORMATS.get(unit), [6400, 32000])
    return f'''{{ address = {unit}; tag = "UNIT {unit}";
        data_format = "{FORMATS.get(unit, "unsigned16")}"; write_protect = {unit == 7};
        transmitters = ( {{ number = {2 * unit - 1}; }}, {{ number = {2 * unit}; }} );
        inputs = ( {{ input = "1-32"; type = "K"; signal = [0, 400]; output = {output};
                      high_alarm = "300 C"; }} ); }}'''


def field(rise=0):
    """Input 1 of each unit is at DEGREES, input 2 is open, and the others all differ."""
    return "".join(
        readings({channel: f"{10 * number + channel} C" for channel in range(1, 17)} |
                 ({1: f"{DEGREES + rise} C", 2: "open"} if number % 2 else {}), number)
        for number in range(1, 25))


class Guide:
    """Its blocks of code in their order, with the rig's paths and a faster line."""

    def __init__(self, rig):
        text = (ROOT / "docs/replacing.md").read_text()
        for old, new in {"/dev/ttyS1": "tap", "/dev/ttyUSB0": "field", "/etc/mtl838d/": "",
                         "9600": str(BAUD), "--seconds 60": "--seconds 2"}.items():
            text = text.replace(old, new)
        self.rig, self.blocks = rig, re.findall(r"^```sh\n(.*?)^```", text, re.M | re.S)
        self.ports = re.search(r"^ports = .*\n", text, re.M)[0]
        self.shell = "set -o pipefail; sudo() { \"$@\"; }; " + "".join(
            f'{name}() {{ {shlex.join(map(str, command))} "$@"; }}; '
            for name, command in {"mtl838ctl": rig.ctl_command(), "mtl838d": rig.command()}.items())

    def run_block(self, settling=False):
        """Returns what it printed. With `settling`, a command may need time to succeed."""
        return "".join(self.run(line, settling) for line in self.blocks.pop(0).splitlines())

    def run(self, line, settling):
        if "systemctl stop" in line:
            assert self.rig.daemon.stop() == 0
        elif "systemctl" in line:
            self.rig.restart(await_reply=False)
        else:
            results = []

            def attempt():
                results.append(self.rig.run("bash", "-c", self.shell + line, input="y\n"))
                return results[-1].returncode == 0 or not settling
            wait_until(attempt, line, 60)
            output = results[-1].stdout + results[-1].stderr
            expect_frames(not re.search("no answer from|no valid reply in time", output), output)
            assert results[-1].returncode == 0, f"{line}\n{output}"
            return output
        return ""


class PollingMaster(threading.Thread):
    """Reads STATUS, the alarms and the values of each unit in turn, and keeps each reply."""

    def __init__(self, rig, bus):
        super().__init__(daemon=True)
        self.line = bus.master("dcs", baud=BAUD, parity="odd")
        self.turn, self.stopping, self.replies = threading.Lock(), threading.Event(), []
        rig.links.insert(0, self)
        self.start()

    def poll(self, unit):
        self.line.drain()
        self.line.send(rtu(read(30005, 44, unit)))
        try:
            frame = self.line.receive(3, 1)
            frame += self.line.receive(2 if frame[1] & 0x80 else 90, 1)
        except FrameLost:
            return
        if frame == rtu(frame[:-2]):
            self.replies.append((unit, frame[:-2]))

    def run(self):
        while not self.stopping.is_set():
            for unit in UNITS:
                with self.turn:
                    self.poll(unit)
                if self.stopping.wait(0.005):
                    return

    def round(self):
        """The next reply from each unit."""
        start = len(self.replies) + 1
        wait_until(lambda: len(dict(self.replies[start:])) == len(UNITS), "a round of replies")
        return dict(self.replies[start:])

    def registers(self):
        with self.turn:
            return [self.line.read(30001, 82, unit) + self.line.read(40001, 384, unit)
                    for unit in UNITS]

    def close(self):
        self.stopping.set()
        self.join()


def word(reply, index):
    return int.from_bytes(reply[3 + 2 * index:5 + 2 * index], "big")


@pytest.mark.second_try
def test_twelve_scaled_units_there_and_back(rig, second_rig):
    site, line = second_rig, f'baud = {BAUD}; parity = "odd";'
    masters_wire = Bus(rig, dcs="ideal", tap="16550", ports_a="16550")
    units_wire = Bus(rig, field="16550", ports_b="16550")
    site.set_readings(field())
    units = site.start(receivers=",".join(map(unit_entry, UNITS)), ports=f'''
        {{ name = "PA"; device = "{rig.folder}/ports_a"; {line} }},
        {{ name = "PB"; device = "{rig.folder}/ports_b"; {line} address_offset = 32; }}''')

    def units_own_replies():
        return {unit: bytes([unit]) + units.ask(read(30005, 44)[1:], unit) for unit in UNITS}

    def writes_to_units():
        frames = [json.loads(frame) for frame in re.findall(r"^{.*}$", trace.log, re.M)]
        assert len(frames) > 1000 and not any(frame["dropped"] for frame in frames)
        return [frame for frame in frames if frame.get("function") in (5, 6, 15, 16)]

    trace = site.spawn(*site.ctl_command("--json", "trace"))
    guide, master = Guide(rig), PollingMaster(rig, masters_wire)
    first, before = master.round(), master.registers()
    assert word(first[3], INPUT_1) == 6400 + 64 * DEGREES and word(first[9], INPUT_1) == 0x1100
    assert to_floats([word(first[1], INPUT_1), word(first[1], INPUT_1 + 1)]) == [DEGREES]

    assert 'baud = 115200; parity = "odd"' in guide.run_block()
    rig.replace("ports.conf", guide.ports)
    guide.run_block()
    assert guide.run_block(settling=True).count("The unit and the daemon agreed.") == 12
    assert masters_wire.sent("tap") == 0

    masters_wire.cut("ports_a")
    assert "differ" not in guide.run_block()
    assert master.round() == first and master.registers() == before

    site.set_readings(field(rise=5))
    wait_until(lambda: word(units_own_replies()[12], INPUT_1) == 6400 + 64 * (DEGREES + 5))
    risen = units_own_replies()
    wait_until(lambda: master.round() == risen, "the new values")
    with master.turn:
        master.line.write(HIGH_ALARM_1, *before[2][82 + 256:82 + 258], unit=3)  # to the low limit
    limited, after = master.round(), master.registers()
    assert word(limited[3], 4) == word(risen[3], 4) | 0x8000  # 30009 has input 1's high alarm

    assert "receiver 3: its settings differ from those of the unit at address 35" in (
        guide.run_block())
    assert writes_to_units() == []
    assert "Written, read back and confirmed." in guide.run_block()
    assert guide.blocks == [] and {frame["address"] for frame in writes_to_units()} == {35}
    masters_wire.join("ports_a")
    assert master.round() == limited and master.registers() == after

    master.close()
    assert all(reply in (first[unit], risen[unit], limited[unit]) for unit, reply in master.replies)
    collisions = masters_wire.collisions() + units_wire.collisions()
    expect_frames(not (collisions and masters_wire.holdups_ms() + units_wire.holdups_ms()),
                  "a wire was held up")
    assert collisions == 0
