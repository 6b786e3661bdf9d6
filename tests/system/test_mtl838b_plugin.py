"""Hardware units, read as they are. Their registers are written out here from the manual."""

import json
import signal
import struct

import pytest

from support.devices import Device
from support.wire import wait_until

K, UPSCALE = 9, 0x0100
HIGHWAY_1, TRANSMITTER_1_FAILED, TRANSMITTER_2_FAILED = 0x0040, 0x0100, 0x0200
IPZERO, GAIN, HIGH, LOW, OPZERO = range(40065, 40385, 64)
DRIVE_K = pytest.approx(3114.9, abs=0.1)


def floats(*values):
    return list(struct.unpack(f">{2 * len(values)}H", struct.pack(f">{len(values)}f", *values)))


def settings(data_format, transmitters, **parameters):
    """By location. Each input is of type K, with the same pair of words for each parameter."""
    words = {40016: data_format, 40029: transmitters, 40030: 1}
    words |= {40033 + index: UPSCALE + K for index in range(32)}
    for name, first in dict(ipzero=IPZERO, gain=GAIN, high=HIGH, low=LOW, opzero=OPZERO).items():
        words |= {first + offset: parameters.get(name, (0, 0))[offset % 2] for offset in range(64)}
    return words


class Unit(Device):
    """Two MTL831Bs in IEEE, with a gain of 10. Each input is at 21.5 C."""

    def __init__(self, rig):
        self.words = settings(0, 0x2009, gain=floats(10), high=floats(9000), low=floats(-9000))
        self.words |= {30006: HIGHWAY_1, 30008: 0x1234}
        self.set(30015, floats(*[215] * 32, 25, 26))
        self.gate_closed, self.reads, self.before_read = False, [], lambda location: None
        super().__init__(rig)

    def set(self, location, words):
        self.words = self.words | {location + offset: word for offset, word in enumerate(words)}

    def answer(self, function, register, count):
        assert function in (3, 4) and count <= 60
        location = register + (40000 if function == 3 else 30000)
        self.reads.append(location)
        self.before_read(location)
        words = self.words
        if self.gate_closed and function == 4:
            self.reply(b"\x84\x04")
        else:
            self.reply(struct.pack(f">BB{count}H", function, 2 * count,
                                   *(words.get(location + i, 0) for i in range(count))))


def source(line, keys="scan_interval_ms = 20;", modules="{ address = 33; transmitter = 1; }"):
    return f'{{ name = "field"; plugin = "mtl838b"; {line} {keys} modules = ( {modules} ); }}'


def start(rig, unit, **more):
    """Our receiver gives plain degrees, so that the unit's scaling has to be undone."""
    return rig.start('transmitters = ( { number = 1; }, { number = 2; } );',
                     inputs='{ input = "1-32"; type = "K"; high_alarm = 900; }',
                     sources=source(unit.line, **more))


def causes(rig):
    return {cause["kind"]: cause
            for cause in json.loads(rig.ctl("--json", "status").stdout)["causes"]}


def test_the_manuals_worked_examples_from_a_pymodbus_server(rig):
    units = {
        # -10 to 40 C as 100 to 600 in 3-decade BCD, at 40 C.
        1: settings(16, 0x1001, ipzero=(3, 0x490), gain=(2, 0x100), opzero=(3, 0x100),
                    high=(3, 0x900)) | {30015: 0x600, 30047: 0x678},
        # Figure 27: 0 to 100 C as 6400 to 32000 in unsigned 16 bits, at 21 C.
        2: settings(4, 0x1001, ipzero=(3, 32768), gain=(3, 16777), opzero=(4, 41943),
                    high=(5, 20972)) | {30015: 11776, 30047: 678},
        # Appendix C's -399.9 in offset 16 bits, as IPZERO. With a gain of 1, 500 is 100.1 C.
        3: settings(5, 0x1001, ipzero=(32771, 19664), gain=(32769, 32768 + 3277),
                    opzero=(32768, 32768), high=(32772, 60000), low=(32768, 32768))
        | {30015: 32768 + 500, 30047: 32768 + 278},
    }
    tables = {address: {table: {location % 10000 - 1: [word] for location, word in words.items()
                                if location // 10000 == digit}
                        for table, digit in (("ir", 3), ("hr", 4))}
              for address, words in units.items()}
    port = rig.reserve_port()
    rig.pymodbus("tcp", port, {"units": tables})
    modules = ", ".join(f"{{ address = {n}; transmitter = {4 * n - 3}; }}" for n in units)
    master = rig.start(
        receivers=", ".join(f'''{{ address = {n}; transmitters = ( {{ number = {4 * n - 3}; }} );
                                   inputs = ( {{ input = 1; type = "K"; }} ); }}''' for n in units),
        sources=source(f'connect = "127.0.0.1:{port}";', modules=modules))
    for address, celsius in {1: 40, 2: 21, 3: 100.1}.items():
        wait_until(lambda: master.answers(address))
        assert master.values(unit=address) == [pytest.approx(celsius, abs=0.04)]
        assert master.values(first=33, unit=address) == [pytest.approx(27.8)]

    # With the unit's settings, as a master would download them, we give the unit's words.
    for address, words in units.items():
        master.write(40016, *(words.get(location, 0) for location in range(40016, 40385)),
                     unit=address)
        master.coil(4, unit=address)
        assert master.read(30015, unit=address) == [words[30015]]
        assert master.read(30047, unit=address) == [words[30047]]
    assert "unit-differs" not in causes(rig)
    master.write(HIGH, 5, 20000, unit=2)
    assert "address 2 of source field: HA_1 is" in causes(rig)["unit-differs"]["text"]


@pytest.mark.parametrize("data_format, transmitters, reads", [
    (6, 0x2009, [(5, 44)]), (6, 0x1002, [(5, 18)]), (0, 0x1001, [(79, 2), (5, 42)]),
    (0, 0x3092, [(5, 58)]), (0, 0x2009, [(5, 10), (65, 18), (5, 60)])])
def test_a_round_makes_only_the_reads_that_it_needs(rig, data_format, transmitters, reads):
    unit = Unit(rig)
    unit.words |= {40016: data_format, 40029: transmitters}
    rig.start(sources=source(unit.line))
    assert sum(location > 40000 for location in unit.reads) == 7
    done = len(unit.requests)
    wait_until(lambda: len(unit.requests) > done + 12)
    assert set(unit.requests[done:done + 12]) == set(reads)


def test_status_highways_and_cold_junctions_come_through(rig):
    unit = Unit(rig)
    master = start(rig, unit)
    assert master.values(34) == [21.5] * 32 + [25, 26] and master.status() == HIGHWAY_1
    unit.set(30005, [0x00A0 | TRANSMITTER_2_FAILED | 1, 0])
    wait_until(lambda: master.status() & TRANSMITTER_2_FAILED)
    assert master.status() & 0x0FE0 == 0x00A0 | TRANSMITTER_2_FAILED
    assert master.values(2, 16) == [21.5, DRIVE_K] and master.alarms()[2] == []
    assert "module 33: it does not hear its transmitter 2" in \
        causes(rig)["transmitter-failed"]["text"]


@pytest.mark.parametrize("begins_at, lasts", [(30065, 1), (30065, 2), (30005, 2), (30005, 3)])
def test_a_drive_is_never_live_though_its_alarm_is_in_another_read(rig, begins_at, lasts):
    """Input 32 breaks just before one read, and is whole again a few reads later."""
    unit = Unit(rig)
    master = start(rig, unit)
    left, breaks = 0, 0

    def flicker(location):
        nonlocal left, breaks
        if left == -3 and location == begins_at or left < -6:
            left, breaks = lasts + 1, breaks + 1
        else:
            left -= 1
        unit.set(30077, floats(9999 if left > 0 else 215))
        unit.set(30014, [left > 0])

    unit.before_read = flicker
    while breaks < 12:
        assert master.values(first=32)[0] in (21.5, DRIVE_K)


def test_a_change_of_scaling_is_noticed_before_any_value_is_used(rig):
    unit = Unit(rig)
    master = start(rig, unit)
    # CHECKSUM changes at once, and the output only with the unit's next scan.
    unit.words = unit.words | {30008: 0x4321} | dict(zip((GAIN, GAIN + 1), floats(20)))
    rig.daemon.wait_log("CHECKSUM is 0x4321")
    assert master.values(2) == [21.5, 21.5]
    unit.set(30015, floats(440, 230))

    def first_value():
        assert (value := master.values()[0]) in (21.5, 22) and not master.alarms()[2]
        return value
    wait_until(lambda: first_value() == 22)
    assert master.values(first=2) == [23]


def test_a_closed_gate_is_a_problem_of_that_name(rig):
    unit = Unit(rig)
    master = start(rig, unit, keys="link_grace_ms = 100;")
    unit.gate_closed = True
    wait_until(lambda: master.status() & TRANSMITTER_1_FAILED)
    cause, differs = causes(rig).values()
    assert differs["kind"] == "unit-differs"
    assert cause["kind"] == "unit-gate-closed" and cause["affected_inputs"] == 32
    assert cause["text"] == "source field: module 33: its CONFIRM gate is closed"
    assert rig.ctl("status").returncode == 1
    unit.gate_closed = False
    wait_until(lambda: master.values() == [21.5])


def test_settings_that_the_manual_does_not_define_are_named_and_read_once(rig):
    unit = Unit(rig)
    unit.words[40035] = 99
    master = start(rig, unit, keys="scan_interval_ms = 20; link_grace_ms = 200;")
    assert master.status() & TRANSMITTER_1_FAILED
    assert "IPTYSF_3 (40035) is 99" in rig.ctl("status").stdout
    assert sum(location > 40000 for location in unit.reads) == 7


def test_a_restart_serves_from_the_kept_settings_and_then_reads_them_again(rig):
    unit = Unit(rig)
    start(rig, unit)
    wait_until((rig.state / "units.settings").exists)
    rig.daemon.stop(signal.SIGKILL)
    unit.reads = []
    assert rig.restart().values() == [21.5]
    assert unit.reads[:3] == [30005, 30065, 30005]
    wait_until(lambda: 40384 in unit.reads)
    assert "settings read" not in rig.daemon.log

    # Another unit, whose CHECKSUM happens to be the same.
    rig.daemon.stop()
    unit.set(GAIN, floats(5))
    master = rig.restart()
    rig.daemon.wait_log("recent values may have been wrong")
    assert master.values() != [21.5]
    wait_until(lambda: master.values() == [43])


def test_damaged_kept_settings_are_read_again(rig):
    start(rig, Unit(rig))
    rig.daemon.stop()
    kept = rig.state / "units.settings"
    kept.write_bytes(kept.read_bytes()[:-9])
    assert rig.restart().values() == [21.5] and "it is damaged" in rig.daemon.log


@pytest.mark.parametrize("modules, message", [
    ("", "there must be at least one unit"),
    ("{ address = 33; }, { address = 33; transmitter = 5; }", "has address 33 too"),
    ("{ address = 33; }, { address = 34; }", "also begins at transmitter 1"),
    ('{ address = 33; profile = "mtl838b"; }', "profile"),
    ("{ transmitter = 1; }", "address")])
def test_mistakes_in_the_source_are_refused(rig, modules, message):
    rig.configure(sources=source('device = "field";', modules=modules))
    result = rig.check()
    assert result.returncode == 78 and message in result.stderr
