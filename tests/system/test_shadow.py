"""mtl838ctl shadow. The unit's replies are written out here, from the manual's register map."""

import json
import struct

import pytest

from support.bus import Bus
from support.devices import Device
from support.rig import readings
from support.second_try import expect_frames
from support.tap import data, play, read, write
from support.wire import to_words, wait_until

LISTEN = 'role = "listen";'
HIGHWAY_1_OK = 0x40
VALUES = read(30015, 6)


def shadow(rig, *options, answered=1):
    def report():
        result = rig.ctl("shadow", "--json", *options)
        receiver = json.loads(result.stdout)["receivers"][0]
        assert result.returncode == (receiver["result"] != "agreed")
        return receiver if sum(poll["answered"] for poll in receiver["polls"]) >= answered else None
    return wait_until(report, "the replies to be heard")


def with_result(report, result):
    return [(entry["register"], entry["name"], entry["label"], entry["unit"], entry["daemon"])
            for entry in report["registers"] if entry["result"] == result]


def settings(report):
    return " ".join(entry["setting"] for entry in report["settings"])


def start(rig, receiver="", inputs="", a=""):
    rig.set_readings(readings({1: "10 mV", 2: "20 mV", 3: "30 mV"}))
    return rig.start(receiver, a=LISTEN + a, inputs=inputs)


@pytest.mark.parametrize("uart", ["ftdi", "fifo128"])
@pytest.mark.second_try
def test_what_agrees_what_differs_and_what_was_never_read(rig, uart):
    bus = Bus(rig, a=uart, dcs="ideal")
    start(rig, a="baud = 38400;", inputs='''{ input = 2; label = "TE-2"; },
        { input = 3; label = "TE-3"; }, { input = 4; label = "TE-4"; }''')
    play(bus.master("dcs", baud=38400),
         VALUES, data(VALUES, to_words(10, 20.05, 31)),
         "01 02 0080 0010", "01 02 02 0200",  # flags 129-144 are 30009: input 2 is high
         "01 07", bytes([1, 7, HIGHWAY_1_OK]),
         "01 08 000b 0000", "01 08 000b 1234",  # its counters are its own
         read(40016, 1), data(read(40016, 1), [0]))

    def port_a():
        return json.loads(rig.ctl("status", "--json").stdout)["ports"][0]
    wait_until(lambda: port_a()["overheard"] == 5 or port_a()["errors"], "the replies to be heard")
    expect_frames(not port_a()["errors"], "the port heard a torn frame")
    report = shadow(rig, answered=5)
    assert with_result(report, "differed") == [
        (30009, "HIGH_ALARM_2", "TE-2", "1", "0"), (30019, "INPUT_3", "TE-3", "31", "30")]
    assert (30017, "INPUT_2", "TE-2", "20.05", "20") in with_result(report, "agreed")
    assert report["unread_inputs"][0] == {"input": 4, "label": "TE-4"}
    assert report["unseen_functions"] == [1, 5, 6, 16] and report["settings"] == []
    assert len(with_result(shadow(rig, "--tolerance", "1.5"), "differed")) == 1
    text = rig.ctl("shadow").stdout
    assert "Registers that agreed: 30015-30018, 40016\n" in text
    assert "never read:  00001-00006, 30001-30008, 30010-30014, 30021-30082, 40001-40015" in text
    assert "04 read input registers 30015-30020" in text and bus.sent("a") == 0


def test_a_difference_that_passes_is_brief_and_clear_forgets_it(rig):
    start(rig)
    play(rig.a, VALUES, data(VALUES, to_words(10, 20, 30)), VALUES,
         data(VALUES, to_words(10, 25, 30)), VALUES, data(VALUES, to_words(10, 20, 30)))
    report = shadow(rig, answered=3)
    assert report["result"] == "agreed"
    assert with_result(report, "brief") == [(30017, "INPUT_2", "", "25", "20")]
    assert rig.ctl("shadow", "--clear").returncode == 0
    assert shadow(rig, answered=0)["result"] == "not compared"


def test_other_kinds_of_reply(rig):
    start(rig)
    play(rig.a, read(30001, 61), "01 84 03",  # the manual: exception 02
         read(30082, 2), data(read(30082, 2), [0]),  # cut short, not padded
         read(30081, 3), data(read(30081, 3), [0, 0, 7]),
         read(40001, 1), "01 2b 0e01 00", "01 ab 01")
    polls = shadow(rig, answered=4)["polls"]
    assert [(poll.get("unit"), poll.get("daemon")) for poll in polls] == [
        ("exception 03 (illegal data value)", "exception 02 (illegal data address)"),
        ("a normal reply of 5 bytes", "a normal reply of 7 bytes"),
        ("a normal reply of 9 bytes", "the same, with other data outside the map"),
        ("no reply", "a reply"), (None, None)]


def test_reads_after_a_followed_write_agree(rig):
    master = start(rig)
    gain = write(40129, *to_words(2))
    play(rig.a, gain, gain[:6])
    wait_until(lambda: master.values() == [20], "the write")
    play(rig.a, VALUES, data(VALUES, to_words(20, 20, 30)))
    assert shadow(rig, answered=2)["result"] == "agreed"


UNSIGNED = 'data_format = "unsigned16";'
# (10 mV + 100) x 10^1 x 800 / N is 880 with N = 1000, and 881 with 999.
BCD = 'data_format = "bcd3";', "{ input = 1; input_zero = 0; gain = { words = [1, 0x0800]; }; }"
STATUS, GAIN = read(30005, 2), read(40129, 2)


@pytest.mark.parametrize("receiver, inputs, frames, setting", [
    ("", "", [STATUS, data(STATUS, [HIGHWAY_1_OK, 0])], "status_register = 30005;"),
    ("", "", [STATUS, data(STATUS, [0, HIGHWAY_1_OK])], "status_register = 30006;"),
    (*BCD, [read(30015, 1), data(read(30015, 1), [0x0881])], 'numerand_divisor = "appendix";'),
    (UNSIGNED, "", [GAIN, data(GAIN, [6554, 1])], 'numerand_order = "first";'),
    ("write_protect = true;", "", [write(40003, 1), "01 90 01"], "write_protect_exception = 1;"),
    ("", "", [write(40003, 1), "01 90 07"], "write_protect = true;"),
    ("", "", [read(30007, 2), data(read(30007, 2), [0, 0x87C7])], "checksum = 0x87C7; cloned_crc"),
    ("", "", [read(30001, 4), data(read(30001, 4), struct.unpack(">4H", b"1.4 1.6 "))],
     'revisions = [ "1.4 ", "1.6 " ];'),
], ids=lambda value: value.split()[0] if isinstance(value, str) and value else "")
def test_the_setting_that_it_names_removes_the_difference(rig, receiver, inputs, frames, setting):
    start(rig, receiver, inputs)
    play(rig.a, *frames)
    report = shadow(rig, "--tolerance", "0")
    assert report["result"] == "differed" and len(report["settings"]) == 1
    assert settings(report).startswith(setting) and setting in rig.ctl("shadow").stdout
    rig.configure(receiver + settings(report), a=LISTEN, inputs=inputs)
    assert rig.reload() and rig.ctl("shadow", "--clear").returncode == 0
    play(rig.a, *frames)
    report = shadow(rig, "--tolerance", "0")
    assert (report["result"], report["settings"]) == ("agreed", [])


def test_no_setting_is_named_for_a_sensor_that_reads_otherwise(rig):
    start(rig, *BCD)
    for value in (0x0881, 0x0879, 0x0890, 0x0881):
        play(rig.a, read(30015, 1), data(read(30015, 1), [value]))
    play(rig.a, GAIN, data(GAIN, [1, 0x0700]), read(30008, 1), data(read(30008, 1), [0x87C7]))
    assert shadow(rig, answered=6)["settings"] == []


def test_more_kinds_of_poll_than_it_lists(rig):
    start(rig)
    for location in range(40001, 40141):
        play(rig.a, read(location, 61), "01 83 02", gap=0)
    polls = shadow(rig, answered=140)["polls"]
    assert (len(polls), polls[-1]["function"], polls[-1]["answered"]) == (129, 0, 12)


def test_without_a_listening_port(rig):
    rig.start()
    result = rig.ctl("shadow")
    assert result.returncode == 1 and 'role = "listen"' in result.stderr


def test_it_allows_for_a_round_of_a_source_that_polls(rig):
    class Module(Device):
        def value(self, register):
            return 10
    rig.replace("module.conf", """type = "int16"; unit = "mV";
        channels = ( { channel = 1; register = 1; }, { channel = 2; register = 2; } );""")
    module = Module(rig)
    rig.start(a=LISTEN, sources=f'''{{ name = "field"; plugin = "modbus"; {module.line}
        scan_interval_ms = 1000; modules = ( {{ address = 1; profile = "module.conf"; }} ); }}''')
    wait_until(lambda: len(module.requests) >= 3, "two whole rounds")
    request = read(30015, 4)
    play(rig.a, request, data(request, to_words(10, 15)), request, data(request, to_words(14, 19)))
    report = shadow(rig, answered=2)
    assert report["lag_ms"] > 1000  # the time from round to round, not that of its one request
    assert with_result(report, "agreed") == [(30015, "INPUT_1", "", "14", "10")]
    assert with_result(report, "differed") == [(30017, "INPUT_2", "", "19", "10")]
