"""What push checks and saves before it writes. The units are a daemon's receivers."""

import json

import pytest

from support.rig import FILE_SOURCE
from support.tap import data, read
from support.wire import rtu, wait_until

LINE = ["--device", "near", "--baud", "115200", "--timeout", "5000"]
SCALED = '''data_format = "unsigned16"; tag = "SCALED";
    inputs = ( { input = "1-12"; type = "K"; signal = [0, 400]; output = [6400, 32000]; } );'''
FACTORY = "receivers = ( { address = 1; }, { address = 2; }, { address = 3; } );"


def start_units(rig, third=""):
    """Three scaled units, whose ports B are 33 to 35."""
    rig.cable("near", "far")
    rig.replace("factory.conf", FACTORY)
    return rig.start(
        receivers=", ".join(f"{{ address = {n}; {SCALED} {third * (n == 3)} }}" for n in (1, 2, 3)),
        ports='{ name = "C"; device = "far"; baud = 115200; address_offset = 32; }',
        sources=FILE_SOURCE)


def push(rig, *arguments, address="33-35", **options):
    return rig.ctl("push", *arguments, *LINE, "--address", address, "--listen", "0", **options)


def settings(master):
    return [master.read(40016, 369, unit=unit) for unit in (1, 2, 3)]


def saves(rig):
    return sorted(rig.folder.glob("before-push-*.conf"))


def test_it_sums_up_saves_and_can_put_back_a_range(rig):
    master = start_units(rig)
    before = settings(master)
    declined = push(rig, "factory.conf", "--verbose", input="n\n")
    assert declined.returncode == 1 and declined.stdout.count("40129 GAIN_1 ") == 3
    assert saves(rig) == [] and "wrote" not in rig.daemon.log

    result = push(rig, "factory.conf", input="y\n")
    assert result.returncode == 0 and len(result.stdout.splitlines()) < 10
    assert "Address 34 (SCALED) differs from receiver 2: data_format" in result.stdout
    assert "type of inputs 1-12" in result.stdout
    assert [unit[0] for unit in settings(master)] == [0, 0, 0]  # DATAFMT
    (saved,) = saves(rig)
    assert saved.name in result.stdout

    content = saved.read_text()
    report = json.loads(push(rig, saved, "--yes", "--json").stdout)
    assert [unit["confirmed"] for unit in report["units"]] == [True] * 3
    assert settings(master) == before and master.gate_is_open()
    assert report["saved"] != saved.name and len(saves(rig)) == 2 and saved.read_text() == content


def test_a_locked_or_missing_unit_stops_it_before_any_is_changed(rig):
    master = start_units(rig, third="write_protect = true;")
    before = settings(master)
    result = push(rig, "factory.conf", "--yes", "--save", "old.conf")
    assert result.returncode == 1 and "address 35 is write-protected" in result.stderr
    assert not (rig.folder / "old.conf").exists()

    rig.replace("more.conf", FACTORY.replace("= 3", "= 4"))
    result = push(rig, "more.conf", "--yes", "--timeout", "1", address="33-35")
    assert result.returncode == 64 and "no receiver for the unit at address 35" in result.stderr
    result = rig.ctl("push", "more.conf", *LINE, "--address", "33,36", "--listen", "0", "--yes",
                     "--timeout", "300")
    assert result.returncode == 2 and "no unit was changed" in result.stderr
    assert settings(master) == before and "gate closed" not in rig.daemon.log


@pytest.mark.parametrize("name", ["factory.conf", "missing/old.conf"])
def test_it_writes_nothing_that_it_could_not_save(rig, name):
    start_units(rig)
    result = push(rig, "factory.conf", "--yes", "--save", name, address="33")
    assert result.returncode == 73 and name in result.stderr
    assert "wrote" not in rig.daemon.log and (rig.folder / "factory.conf").read_text() == FACTORY


@pytest.mark.parametrize("frames", [
    [read(30015, 2, unit=7)], [b"\7\7", b"\7\7\x40"], [data(read(30015, 2), [1, 2])]],
    ids=["reads", "function 07", "only replies"])
def test_it_sends_nothing_on_a_line_that_has_a_master(rig, frames):
    rig.replace("factory.conf", FACTORY)
    line = rig.pty("near")
    tool = rig.spawn(*rig.ctl_command("push", "factory.conf", *LINE, "--address", "1", "--yes",
                                      "--listen", "3600"))

    def poll_until_it_ends():
        for frame in frames:
            line.send(rtu(frame))
            assert not line.has_input(0.05)
        return tool.process.poll() is not None
    wait_until(poll_until_it_ends, "push to refuse")
    assert tool.process.returncode == 2 and "another master is polling on near" in tool.log
    assert not line.has_input() and saves(rig) == []
