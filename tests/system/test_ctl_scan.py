"""mtl838ctl scan, on the modelled wire, where a wrong baud rate or parity is heard as noise."""

import contextlib
import json
import os
import pty
import signal
import subprocess
import threading
import time

import pytest

from support.bus import Bus
from support.devices import Device
from support.rig import healthy
from support.second_try import expect_frames
from support.wire import rtu, wait_until

QUICK = ["--listen", "0.2", "--timeout", "60"]


def scan(rig, *more, device="tool"):
    result = rig.ctl("--json", "scan", "--device", device, *QUICK, *more)
    return result.returncode, json.loads(result.stdout)


def found(report, key="devices"):
    return [(entry["address"], entry["settings"]) for entry in report[key]]


@pytest.mark.second_try
def test_acromag_modules_are_found_and_named_and_the_printed_command_reads_one(rig):
    rig.set_readings(healthy(value="21.5 C"))
    Bus(rig, tool="ftdi --echo", one="16550", two="fifo48")
    for model, end, address in (("acromag-934mb", "one", "1"), ("acromag-932mb", "two", "3")):
        rig.simulate(model, "--device", end, "--address", address, "--baud", "19200",
                     "--parity", "even")
    result = rig.ctl("scan", "--device", "tool", *QUICK, "--address", "1-4", "--timeout", "250")
    lines = result.stdout.splitlines()
    expect_frames(sum(line.startswith("Address") for line in lines) >= 2, result.stdout)
    assert result.returncode == 0 and "Trying everything takes about" in result.stderr
    assert lines[0].startswith("Address 1 at 19200 8E1 RTU") and "Acromag 934MB (" in lines[0]
    assert lines[1].startswith("Address 3 at 19200 8E1 RTU") and "Acromag 932MB (" in lines[1]
    read = rig.ctl(*lines[-1].split()[1:], "--data-dir", rig.command()[-1])
    assert read.returncode == 0 and read.stdout.count("21.5 C") == 2


@pytest.mark.parametrize("keys, options, settings", [
    ('parity = "odd";', [], "9600 8O1 RTU"),
    ('mode = "ascii";', ["--baud", "9600", "--parity", "none"], "9600 8N1 ASCII")])
@pytest.mark.second_try
def test_an_mtl838b_is_recognised_and_nothing_is_written_to_it(rig, keys, options, settings):
    Bus(rig, tool="16550", a="16550")
    master = rig.start('tag = "REACTOR 3";', a=keys + "read_only = true;")
    status, report = scan(rig, "--address", "1", "--timeout", "250", *options)
    expect_frames(found(report), report)
    assert (status, found(report)) == (0, [(1, settings)])
    device = report["devices"][0]
    assert (device["model"], device["profile"]) == ("MTL838B-MBF", "mtl838b")
    assert "REACTOR 3" in device["detail"] and master.answers()
    assert "exception 07" not in rig.daemon.log


def test_an_adam_4118_is_known_by_its_model_register_and_gets_a_source(rig):
    rig.cable("tool", "far")
    rig.pymodbus("rtu", "far", {"hr": {210: [0x4118]}})
    status, report = scan(rig, "--address", "1", "--timeout", "1000", "--with-source")
    assert status == 0 and report["devices"][0]["model"] == "Advantech ADAM-4118"
    assert '"advantech-adam-4118"' in report["source"] and "inputs 1-8" in report["source"]


def test_pymodbus_is_found_but_not_taken_for_a_known_model(rig):
    rig.cable("tool", "far")
    rig.pymodbus("rtu", "far", {"hr": {28: [0x1001, 1]}})
    status, report = scan(rig, "--address", "1", "--timeout", "1000")
    assert (status, found(report)) == (0, [(1, "9600 8N1 RTU")])
    assert report["devices"][0]["model"] is None


class Poller(threading.Thread):
    def __init__(self, rig, end):
        super().__init__(daemon=True)
        self.end, self.stopping = end, threading.Event()
        rig.links.insert(0, self)
        self.start()

    def run(self):
        with contextlib.suppress(OSError):  # the wire is stopped first
            while not self.stopping.wait(0.3):
                self.end.send(rtu("01 04 0000 0002"))

    def close(self):
        self.stopping.set()
        self.join()


@pytest.mark.parametrize("baud", [1200, 9600, 115200])
def test_nothing_is_sent_on_a_line_with_a_master_at_any_rate(rig, baud):
    bus = Bus(rig, tool="ftdi", dcs="ideal")
    Poller(rig, bus.master("dcs", baud=baud))
    result = rig.ctl("scan", "--device", "tool", "--baud", "4800", "--listen", "20")
    assert result.returncode == 1 and "something else is sending" in result.stderr
    assert bus.sent("tool") == 0


@pytest.mark.parametrize("baud", [9600, 38400])
def test_a_master_that_starts_later_ends_the_scan(rig, baud):
    bus = Bus(rig, tool="16550", dcs="ideal")
    running = rig.spawn(*rig.ctl_command("scan", "--device", "tool", "--baud", "9600",
                                         "--listen", "1"))
    wait_until(lambda: bus.sent("tool") > 0)
    Poller(rig, bus.master("dcs", baud=baud))
    assert running.process.wait(30) == 1 and "something else is sending" in running.log


class OneAddress(Device):
    """Answers only at address 2, and takes function 17's short request for nothing."""
    delay, damage = 0, b""

    def take_request(self):
        frame = os.read(self.fd, 256)
        self.requests.append(frame)
        if frame[0] == 2 and frame == rtu(frame[:-2]):
            time.sleep(self.delay if frame[1:6] == b"\3\0\0\0\2" else 0)
            self.write(self.damage + rtu(bytes([2, frame[1] | 0x80, 2]))[len(self.damage):])


def test_a_device_that_answers_after_the_timeout_is_found_at_its_own_address(rig):
    device = OneAddress(rig)
    device.delay = 0.2
    status, report = scan(rig, "--address", "2-3", "--baud", "9600", "--mode", "rtu",
                          "--parity", "none", device="field")
    assert (status, found(report)) == (0, [(2, "9600 8N1 RTU")])
    assert {frame[1] for frame in device.requests} == {3, 17}


def test_damaged_replies_are_reported_and_are_no_device(rig):
    OneAddress(rig).damage = b"\x55\x55"
    status, report = scan(rig, "--address", "2", "--baud", "9600", "--mode", "rtu",
                          "--parity", "none", device="field")
    assert (status, found(report), found(report, "damaged")) == (1, [], [(2, "9600 8N1 RTU")])


def test_a_terminal_gets_progress_in_order_of_likelihood_and_ctrl_c_stops(rig):
    near, far = pty.openpty()
    running = rig.spawn(*rig.ctl_command("scan", "--device", "a", "--listen", "0.05",
                                         "--timeout", "1"), stderr=far, stdout=subprocess.DEVNULL)
    os.close(far)
    shown = b""
    while b"address 247" not in shown:
        shown += os.read(near, 4096)
    assert running.stop(signal.SIGINT) == 1
    os.close(near)
    assert b"min left" in shown
    assert shown.split(b"trying ")[1].startswith(b"9600 8N1 RTU, address 1")


def test_mistakes_and_a_missing_or_busy_line_are_explained(rig):
    rig.start()
    for arguments, status, message in [
            ("", 64, "--device"), ("--device a --address 9-3", 64, "from 9 to 247"),
            ("--device a --mode rtu --data-bits 7", 64, "8 data bits"),
            ("--device nothing", 2, "No such file"), ("--device a", 2, "in use")]:
        result = rig.ctl("scan", *arguments.split())
        assert result.returncode == status and message in result.stderr
