"""mtl838ctl survey, on a tap of a modelled wire."""

import json
import signal
import subprocess

import pytest

from support.bus import Bus
from support.rig import PATIENCE, Rig, healthy
from support.tap import ascii_frame, data, play, read
from support.wire import rtu, to_floats, wait_until

POLLS = [read(30015, 32), data(read(30015, 32), range(0xFF00, 0xFF20)),
         read(40016, 1, unit=2), bytes.fromhex("02 83 02"), read(30005, 2, unit=9)]


def with_parity_bit(frame, odd):
    """Seven bits and parity are, on the wire, eight bits and none."""
    return bytes(byte | (bin(byte).count("1") + odd) % 2 << 7 for byte in ascii_frame(frame))


def survey(rig, cycle, *options):
    """Repeats `cycle` on the line for as long as the survey takes."""
    program = rig.spawn(*rig.ctl_command("survey", "--device", "tap", *options),
                        stdout=subprocess.PIPE)
    while program.process.poll() is None:
        cycle()
    return program, program.process.stdout.read().decode()


@pytest.mark.parametrize("uart, settings, encode, expected", [
    ("16550", {}, rtu, "9600 8N1 RTU"),
    ("ftdi", {"baud": 19200, "parity": "odd"}, rtu, "19200 8O1 RTU"),
    ("fifo128", {"baud": 38400, "parity": "even"}, rtu, "38400 8E1 RTU"),
    ("fifo48", {"baud": 19200}, lambda frame: with_parity_bit(frame, False), "19200 7E1 ASCII"),
], ids=["8N1", "8O1", "8E1", "7E1"])
def test_it_finds_the_settings_the_addresses_and_the_polls(rig, uart, settings, encode, expected):
    bus = Bus(rig, tap=uart, dcs="ideal")
    line = bus.master("dcs", **settings)
    program, text = survey(rig, lambda: play(line, *POLLS, gap=0.01, encode=encode),
                           "--seconds", "1", "--json")
    assert program.process.returncode == 0, program.log
    report = json.loads(text)
    assert (report["line"], report["answering"], report["silent"]) == (expected, [1, 2], [9])
    keys = "address", "function", "start", "count", "last_exception"
    assert [[poll[key] for key in keys] for poll in report["polls"]] == [
        [1, 4, 14, 32, 0], [2, 3, 15, 1, 2], [9, 4, 4, 2, 0]]
    assert bus.sent("tap") == 0 and bus.collisions() == 0

    rig.configure(ports=report["port"].replace('"A"', '"C"'))
    rig.launch().wait_log(rf"port C: only listening on \S+tap \({expected}\)")


def test_ascii_traffic_that_passes_the_crc_by_chance_is_not_taken_for_rtu(rig):
    text = b"".join(with_parity_bit(frame, False) for frame in POLLS[1:] + POLLS[:2])[:244]
    assert rtu(text[:242]) == text
    line = Bus(rig, tap="ideal", dcs="ideal").master("dcs", baud=19200)
    program, _ = survey(rig, lambda: play(line, text, gap=0.01, encode=bytes), "--seconds", "1",
                        "--baud", "19200", "--mode", "rtu", "--parity", "none")
    assert program.process.returncode == 1 and "no Modbus frame" in program.log


def test_periods_and_reply_times_and_the_hint_at_port_b(rig):
    bus = Bus(rig, tap="ftdi", dcs="ideal")
    line = bus.master("dcs")
    request = read(30015, 2, unit=33)
    _, text = survey(rig, lambda: play(line, request, data(request, [1, 2]), gap=0.1),
                     "--seconds", "2", "--baud", "9600", "--mode", "rtu")
    row, = [row.split() for row in text.splitlines() if "30015-30016" in row]
    period, reply, worst = map(float, row[-3:])
    # The gaps are at least 100 ms, and a loaded machine makes them longer.
    assert row[0] == "33" and period > 180 and 50 < reply <= worst and reply < period
    assert "Answering:  address 33\n" in text and "address_offset = 32" in text


def test_an_interrupt_ends_it_with_what_it_has(rig):
    program = rig.spawn(*rig.ctl_command("survey", "--device", "a", "--seconds", "600"))
    for _ in range(40):
        play(rig.a, *POLLS)
    program.process.send_signal(signal.SIGINT)
    assert program.process.wait(PATIENCE) == 0 and "addresses 1-2" in program.log


def test_a_silent_line_noise_and_no_device(rig):
    result = rig.ctl("survey", "--device", "a", "--seconds", "1")
    assert result.returncode == 1 and "nothing came" in result.stderr
    assert rig.ctl("survey", "--device", "missing").returncode == 2
    line = Bus(rig, tap="ideal", dcs="ideal").master("dcs")
    program, _ = survey(rig, lambda: play(line, *POLLS), "--baud", "115200", "--mode", "rtu",
                        "--parity", "none")
    assert program.process.returncode == 1 and "no Modbus frame" in program.log


@pytest.mark.second_try
def test_a_site_of_twelve_from_the_survey_to_the_change_over(rig):
    """With readings of its own, and a second daemon as the units."""
    bus = Bus(rig, tap="ftdi", dcs="ideal", units="16550")
    rig.cable("tool", "units-b")
    field = "".join(healthy(4 * unit + 1, f"{unit + 1} mV") for unit in range(12))
    (rig.folder / "site").mkdir()
    site = Rig(rig.folder / "site")
    try:
        site.set_readings(field)
        site.start(ports="""{ name = "C"; device = "../units"; baud = 19200; },
                            { name = "D"; device = "../units-b"; address_offset = 32; }""",
                   receivers=",".join(f"""{{ address = {unit + 1}; status_register = 30005;
                       transmitters = ( {{ number = {4 * unit + 1}; }} ); }}"""
                                      for unit in range(12)))
        master = bus.master("dcs", baud=19200)

        def poll():
            for unit in range(1, 13):
                assert to_floats(master.read(30001, 16, unit)[14:]) == [unit]
        program, text = survey(rig, poll, "--seconds", "3", "--json")
        assert program.process.returncode == 0, program.log
        report = json.loads(text)
        assert report["answering"] == list(range(1, 13))
        units = rig.ctl("clone", "--device", "tool", "--address", "33-44").stdout
        rest = 'sources = ( { name = "field"; plugin = "file"; path = "readings.txt"; } );' + units
        rig.set_readings(field)
        rig.replace("mtl838d.conf", f"ports = ( {report['port']} ); {rest}")
        rig.restart(await_reply=False)
        wait_until(lambda: rig.ctl("status").returncode == 0, "the readings")

        def has_compared_all():
            poll()
            return rig.ctl("shadow").stdout.count("status_register = 30005;") == 12
        wait_until(has_compared_all)
        master.write(40003, 7, unit=12)
        wait_until(lambda: '"writes_followed": 1' in rig.ctl("status", "--json").stdout)
        assert bus.sent("tap") == 0
    finally:
        site.close()
    rig.replace("mtl838d.conf", rig.config.read_text().replace('role = "listen";', ""))
    assert rig.reload()
    wait_until(master.answers, "the daemon's first reply")
    poll()
    assert master.read(40003, unit=12) == [7] and bus.collisions() == 0
