import itertools
import signal
import struct
import time

import pytest

from support.rig import healthy, readings
from support.wire import to_floats, wait_until

BOTH, ONLY_1, ONLY_2, FAILED = 0xC0, 0x40, 0x80, 0x8101
TWO = 'transmitters = ( { type = "mtl831b"; }, { type = "mtl831b"; } );'


def source(keys=""):
    return f'''{{ name = "field"; plugin = "highway"; adapters = [ "h1", "h2" ];
                  scan_interval_ms = 50; {keys} }}'''


def simulate(rig, *more):
    return rig.simulate("highway", "--pty", "h1", "--pty", "h2", "--scan-ms", "100", *more)


def test_two_mtl831bs_with_thermocouples_rtds_and_an_open_sensor(rig):
    rig.set_readings(readings({1: "3.096 mV", 2: "open", "aux": "open"}) +
                     readings({1: "138.5055 ohm", "cj": "-12.5 C"}, 2))
    simulate(rig)
    master = rig.start(TWO, sources=source(),
                       inputs='{ input = 1; type = "K"; }, { input = 17; type = "rtd"; }')
    values = master.values(34)
    assert [values[n] for n in (0, 15, 16, 32, 33)] == pytest.approx(
        [100, 1, 100, 25, -12.5], abs=0.02)
    assert master.alarms()[2] == [2] and master.status() & 0xE0 == BOTH | 0x20


def test_four_mtl832s_through_one_adapter(rig):
    rig.set_readings("".join(healthy(n, f"{4 * n} mA") for n in range(1, 5)))
    simulate(rig)
    master = rig.start("transmitters = (" + '{ type = "mtl832"; },' * 4 + ");",
                       sources=source().replace(', "h2"', ""))
    assert master.values(32) == pytest.approx([4] * 8 + [8] * 8 + [12] * 8 + [16] * 8, abs=0.001)
    assert master.status() == ONLY_1


@pytest.mark.parametrize("fault, cure", [
    ("cut on", "cut off"), ("silence on", "silence off"), ("bad-crc on", "bad-crc off"),
    ("slow 900", "slow 0"), ("freeze on", "freeze off")])
def test_either_highway_can_fail_and_return_unnoticed_but_for_its_bit(rig, fault, cure):
    sim = simulate(rig)
    master = rig.start(sources=source("stale_after_ms = 2000;"))
    for line, remaining in ((1, ONLY_2), (2, ONLY_1)):
        wait_until(lambda: master.status() == BOTH)
        sim.tell(f"line {line} {fault}")
        wait_until(lambda: master.status() == remaining)
        rig.set_readings(healthy(value=f"{10 * line} mV"))
        wait_until(lambda: master.values() == pytest.approx([10 * line], abs=0.001))
        sim.tell(f"line {line} {cure}")
    wait_until(lambda: master.status() == BOTH)
    assert "alarm" not in rig.daemon.log and "transmitter 1 failed" not in rig.daemon.log
    assert "highway 1 failed" in rig.daemon.log and "highway 1 is back" in rig.daemon.log


@pytest.mark.parametrize("fault", ["cut", "silence", "freeze"])
def test_with_both_gone_the_transmitter_fails_and_the_drives_engage(rig, fault):
    sim = simulate(rig)
    master = rig.start(sources=source("stale_after_ms = 1500;"))
    sim.tell(f"{fault} on")
    wait_until(lambda: master.status() == FAILED)
    assert master.values() == [120]
    sim.tell(f"{fault} off")
    wait_until(lambda: master.status() == BOTH)


def test_a_scan_that_was_frozen_before_the_start_is_never_served(rig):
    simulate(rig, "--fault", "freeze on")
    master = rig.start(sources=source("stale_after_ms = 1000;"), await_reply=False)
    while not master.has_input(0.02):
        master.send_request(b"\x08\0\x02\0\0", 1)
    assert master.receive_reply(1)[3:] == FAILED.to_bytes(2, "big")


def test_reloads_that_restart_the_source_do_not_keep_old_readings_alive(rig):
    sim = simulate(rig)
    master = rig.start(sources=source("stale_after_ms = 2000;"))
    sim.tell("freeze on")
    timeouts = itertools.cycle((300, 301))

    def failed_after_a_reload():
        rig.configure(sources=source(f"stale_after_ms = 2000; timeout_ms = {next(timeouts)};"))
        return rig.reload() and master.status() == FAILED
    wait_until(failed_after_a_reload)


def test_adapters_that_are_unplugged_are_found_again(rig):
    sim = simulate(rig)
    master = rig.start(sources=source("stale_after_ms = 1000;"))
    sim.stop()
    wait_until(lambda: master.status() == FAILED)
    simulate(rig)
    wait_until(lambda: master.status() == BOTH)


def test_the_wrong_type_of_transmitter_is_not_believed(rig):
    rig.set_readings(healthy(value="12 mA"))
    simulate(rig)
    assert rig.start(sources=source("stale_after_ms = 1000;")).status() == FAILED
    assert "not of the type" in rig.daemon.log


def test_the_adapters_follow_the_power_register(rig):
    sim = simulate(rig)
    master = rig.start("line_frequency = 60;", sources=source())
    sim.wait_log("transmitter 1 rejects 60 Hz", 2)
    master.write(40031, 0)
    sim.wait_log("transmitter 1 rejects 50 Hz", 2)


def test_recalibration_keeps_a_drifting_transmitter_within_a_tenth_of_a_degree(rig):
    rig.set_readings(readings({9: "19.644 mV"}))
    sim = simulate(rig)
    master = rig.start(sources=source(), inputs='{ input = 9; type = "K"; }')
    # 0.75 microvolts a second in all. Type K gives 42.6 a degree, so this comes to 0.3 C.
    sim.tell("drift 20 0.36")
    errors, until = [], time.monotonic() + 17
    while time.monotonic() < until:
        errors.append(rig.a.values(first=9)[0] - 500)
    assert 0.03 < max(errors) < 0.1 and min(errors) > -0.1 and master.status() == BOTH


def test_a_stalled_daemon_does_not_wake_with_old_values_that_look_live(rig):
    sim = simulate(rig)
    master = rig.start(sources=source("stale_after_ms = 1000; timeout_ms = 900;"))
    sim.tell("line 1 slow 200")  # so the stall finds a request out, whose reply then grows old
    sim.tell("line 2 slow 200")
    for value in (2, 3, 4):
        wait_until(lambda: master.values() == pytest.approx([value - 1], abs=0.001))
        rig.daemon.process.send_signal(signal.SIGSTOP)
        time.sleep(0.3)
        rig.set_readings(healthy(value=f"{value} mV"))
        time.sleep(1)
        master.send_request(bytes.fromhex("04 0004 000c"), 1)
        rig.daemon.process.send_signal(signal.SIGCONT)
        words = struct.unpack(">12H", master.receive_reply(1)[2:])
        while words[0] & FAILED == FAILED:
            words = master.read(30005, 12)
        assert to_floats(words[10:]) == pytest.approx([value], abs=0.001)


def test_with_both_highways_lost_the_values_are_held_until_they_are_stale(rig):
    sim = simulate(rig)
    master = rig.start(sources=source("stale_after_ms = 4000; timeout_ms = 100; retries = 0;"))
    sim.tell("line 1 silence on")
    sim.tell("line 2 silence on")
    wait_until(lambda: master.status() == 0)
    assert master.values() == pytest.approx([1], abs=0.001)
    wait_until(lambda: master.status() & FAILED == FAILED)
