"""clone, push and compare, against pymodbus and against our own daemon as the unit."""

import json
import random
import struct

import pytest

from support.rig import FILE_SOURCE, readings
from support.wire import rtu, to_words, wait_until

LINE = ["--device", "near", "--address", "1", "--timeout", "3000"]
PUSH = ["push", "unit.conf", *LINE, "--listen", "0"]
FIELD = FILE_SOURCE.replace("bench", "field")
SCALED = 'data_format = "unsigned16"; checksum_mode = "manual"; tag = "PUSHED"; ' \
         'inputs = ({ input = 1; type = "K"; signal = [0, 100]; output = [6400, 32000]; });'


def unit_registers(data_format, chance):
    """40016-40384 as a unit might hold them: odd bytes, and scaling that decodes or does not."""
    tag = list(struct.unpack(">12H", b'A"\\\0\xff\n' + chance.randbytes(18)))
    types = [chance.randrange(28) + 256 * chance.randrange(3) for _ in range(32)]
    words = [chance.choice([0, 1, 3, 0x8000, 0x199A, 0x4270, 0x7FC0]) for _ in range(320)]
    return [data_format] + tag + [chance.choice([0x1001, 0x2009, 0x3092]), 2, 1, 0] + types + words


def entries(text):
    return text.split("(", 1)[1].rsplit(")", 1)[0]


@pytest.mark.parametrize("data_format", [0, 1, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 16, 17, 18])
def test_a_clone_of_a_pymodbus_server_has_the_same_registers(rig, data_format):
    registers = unit_registers(data_format, random.Random(data_format))
    mode = "ascii" if data_format % 4 == 1 else "rtu"
    rig.cable("near", "far")
    rig.pymodbus(mode, "far", {"hr": {15: registers}})
    clone = rig.ctl("clone", *LINE, "--mode", mode)
    assert clone.returncode == 0 and clone.stderr == ""
    assert rig.start(receivers=entries(clone.stdout), sources=FIELD).read(40016, 369) == registers


def test_a_clone_is_readable_only_reads_and_warns_of_a_closed_gate(rig):
    rig.cable("near", "far")
    master = rig.start(inputs='{ input = "2-8"; type = "K"; gain = 2.5; high_alarm = 400; }',
                       ports='{ name = "C"; device = "far"; read_only = true; }')
    assert " ".join(rig.ctl("clone", *LINE).stdout.split()) == (
        'receivers = ( { address = 1; transmitters = ( { type = "mtl831b"; source = "field"; '
        'number = 1; } ); inputs = ( { input = "2-8"; type = "K"; gain = 2.5; high_alarm = 400; '
        '} ); } );')
    master.write(40016, 1)
    assert "gate is closed" in rig.ctl("clone", *LINE).stderr


def test_a_silent_missing_or_strange_unit_is_explained(rig):
    result = rig.ctl("clone", *LINE)
    assert result.returncode == 2 and "No such file" in result.stderr
    rig.cable("near", "far")
    result = rig.ctl("clone", *LINE, "--timeout", "50")
    assert result.returncode == 2 and "check --address, --baud" in result.stderr
    port = rig.reserve_port()
    rig.pymodbus("tcp", port, {})
    result = rig.ctl("clone", "--connect", f"127.0.0.1:{port}", "--address", "1")
    assert result.returncode == 1 and "N_TY_MPX (40029) is 0" in result.stderr


def test_push_shows_asks_writes_and_confirms(rig):
    rig.replace("unit.conf", f"receivers = ({{ address = 5; {SCALED} }});")
    rig.set_readings(readings({1: "21 C"}))
    rig.cable("near", "far")
    master = rig.start(ports='{ name = "C"; device = "far"; }')
    declined = rig.ctl(*PUSH, input="n\n")
    assert declined.returncode == 1 and "ieee to unsigned16" in declined.stdout
    assert "receiver 5 (PUSHED) to the unit at address 1 (MTL ANALOGUE" in declined.stderr
    assert "wrote" not in rig.daemon.log
    assert rig.ctl(*PUSH, input="y\n").returncode == 0
    assert rig.restart().read(30015) == [11776]
    assert "already" in rig.ctl(*PUSH).stdout

    rig.replace("unit.conf", f"receivers = ({{ address = 5; {SCALED} units = \"K\"; }});")
    assert json.loads(rig.ctl("--json", *PUSH, "--yes").stdout)["confirmed"]
    assert rig.daemon.wait_log("gate closed|wrote UNIT|gate opened", 3) == [
        "gate closed", "wrote UNIT", "gate opened"]
    assert master.read(40030) == [3]


def test_push_to_pymodbus_and_to_a_protected_unit(rig):
    rig.replace("unit.conf", f"receivers = ({{ address = 1; {SCALED} }});")
    rig.cable("near", "far")
    server = rig.pymodbus("ascii", "far", {})
    assert rig.ctl(*PUSH, "--mode", "ascii", "--yes").returncode == 0
    assert "# 40029 was 0" in next(rig.folder.glob("before-push-*.conf")).read_text()
    assert 'tag = "PUSHED"' in rig.ctl("clone", *LINE, "--mode", "ascii").stdout
    server.stop()
    rig.start("write_protect = true;", ports='{ name = "C"; device = "far"; }')
    result = rig.ctl(*PUSH, "--yes")
    assert result.returncode == 1 and "write-protected" in result.stderr


def test_push_does_not_confirm_what_does_not_read_back(rig):
    rig.replace("unit.conf", "receivers = ({ address = 1; });")
    line = rig.pty("near")
    push = rig.spawn(*rig.ctl_command(*PUSH, "--yes"))
    functions = set()
    while wait_until(lambda: line.has_input() or push.process.poll() is not None) and \
            line.has_input():
        request = line.receive(8)
        functions.add(request[1])
        if request[1] == 16:  # acknowledged and forgotten
            line.receive(request[6] + 1)
            line.send(rtu(request[:6]))
        else:
            line.send(rtu(request[:2] + bytes([2 * request[5]]) + bytes(2 * request[5])))
    assert push.process.returncode == 1 and "NOT confirmed" in push.log
    assert functions == {3, 4, 16}


def test_compare_lists_what_differs_beyond_the_tolerance(rig):
    master = rig.start()
    image, holding = master.read(30001, 82), master.read(40001, 384)
    image[:4] = image[6:10] = [0] * 4  # revisions and checksum are the unit's own
    image[16:20] = to_words(1.05, 3)
    rig.cable("near", "far")
    rig.pymodbus("rtu", "far", {"ir": {0: image}, "hr": {0: holding}})

    def differing(*more):
        result = rig.ctl("--json", "compare", *LINE, *more)
        names = [item["name"] for item in json.loads(result.stdout)["rounds"][-1]["differences"]]
        assert result.returncode == bool(names)
        return names
    assert differing() == ["INPUT_3"]
    assert differing("--tolerance", "0.01") == ["INPUT_2", "INPUT_3"]
    assert differing("--tolerance", "2", "--count", "2", "--interval", "0.05") == []
    master.write(40030, 3)
    assert differing("--tolerance", "2") == ["UNIT", "CJ1"]


@pytest.mark.parametrize("framing", ["ascii", "mbap", "rtu"])
def test_a_clone_with_its_source_needs_only_a_port_to_serve_the_unit(rig, second_rig, framing):
    port = rig.reserve_port()
    rig.cable("near", "far")
    rig.set_readings(readings({1: "21 C"}))
    unit = rig.start(SCALED, ports=(
        '{ name = "C"; device = "far"; mode = "ascii"; }' if framing == "ascii" else
        f'{{ name = "C"; listen = {port}; framing = "{framing}"; }}'))
    line = (["--device", "near", "--mode", "ascii"] if framing == "ascii" else
            ["--connect", f"127.0.0.1:{port}", "--framing", framing])
    clone = rig.ctl("clone", "--with-source", *line, "--address", "1", "--receiver", "7")
    second_rig.replace("mtl838d.conf", 'ports = ( { name = "B"; device = "b"; } );' + clone.stdout)
    check = second_rig.run(*second_rig.command("--check", "--strict"))
    assert check.returncode == 0, check.stderr
    second_rig.b.unit = 7
    served = second_rig.restart().read(30001, 82)
    assert served == unit.read(30001, 82) and served[14] == 11776
