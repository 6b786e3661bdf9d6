"""The daemon, its plugins and the tools on a modelled wire, with each kind of UART.

MTL838D_WIRE_BAUD=1200 runs the tests of long frames at that rate, and with the default timeouts.
"""

import os

import pytest

from support.bus import UARTS, Bus
from support.rig import Rig, readings
from support.scenes import LONG_REPLY, NEIGHBOUR, QUIET, READ, SCENES, WRITE, answered
from support.second_try import expect_frames
from support.wire import rtu, wait_until

FORCED_BAUD = int(os.environ.get("MTL838D_WIRE_BAUD", 0))
PATIENT = "" if FORCED_BAUD else "timeout_ms = 500; retries = 5;"
# As fast as can be, while a deep FIFO's batches are still further apart than frame_gap_ms.
BAUDS = {"16550": 57600, "ftdi": 57600, "fifo48": 9600, "fifo128": 19200}
RATES = [(uart, FORCED_BAUD or BAUDS[uart]) for uart in UARTS]
# These scenes imitate a UART on a bare pty. Here they have tests of their own.
OWN_TESTS = ("echo", "split", "inside", "overtaken")
NO_REPLY = "no valid reply"


@pytest.mark.parametrize("uart", UARTS)
@pytest.mark.second_try
def test_the_shared_line_scenes(rig, uart):
    bus = Bus(rig, a=uart, dcs="ideal")
    rig.start()
    line = bus.master("dcs")
    expected = 0
    for name, (scene, errors) in SCENES.items():
        if not any(word in name for word in OWN_TESTS):
            assert scene(line), name
            expected += errors
    assert line.diagnostic(0x0C) >= expected  # noise in several parts may count as more
    assert bus.collisions() == 0


@pytest.mark.parametrize("uart", UARTS)
@pytest.mark.second_try
def test_requests_inside_a_neighbour_s_data_are_not_served(rig, uart):
    bus = Bus(rig, a=uart, dcs="ideal")
    master = rig.start()
    line = bus.master("dcs")
    carrier = rtu(bytes([2, 3, 240]) + bytes(5) + (WRITE + READ) * 14 + bytes(11))
    line.send(rtu("02 03 0000 0078") + carrier + NEIGHBOUR + LONG_REPLY)
    line.pause(QUIET)
    line.send(READ)
    assert answered(line)
    assert master.read(40003) == [0] and bus.sent("a") == 9


@pytest.mark.parametrize("uart", UARTS)
@pytest.mark.second_try
def test_a_request_that_other_traffic_overtakes_is_not_answered(rig, uart):
    bus = Bus(rig, a=uart, dcs="ideal")
    rig.start(a="response_delay_us = 80000;")  # no program sees what a FIFO still holds
    scene, _ = SCENES["request overtaken by other traffic"]
    assert scene(bus.master("dcs")) and bus.collisions() == 0


@pytest.mark.parametrize("setting", ["echo = true;", ""])
@pytest.mark.parametrize("uart", UARTS)
@pytest.mark.second_try
def test_a_line_that_echoes(rig, uart, setting):
    bus = Bus(rig, a=f"{uart} --echo", dcs="ideal")
    rig.start(a=setting)
    line = bus.master("dcs")
    assert len(line.read(40001, 60)) == 60
    for _ in range(3):
        assert line.ask(WRITE[1:-2]) == WRITE[1:-2]
    assert not line.has_input(QUIET) and bus.sent("a") == 125 + 3 * 8
    assert ("echo = true" in rig.daemon.log) == (not setting)


@pytest.mark.parametrize("uart, baud", sorted({*RATES, ("fifo128", 1200)}))
@pytest.mark.second_try
def test_a_write_of_60_registers_is_answered(rig, uart, baud):
    bus = Bus(rig, a=uart, dcs=uart)
    master = rig.start(a=f"baud = {baud};")
    words = [0x4120, 0] * 30
    bus.master("dcs", baud=baud).write(40129, *words)
    assert master.read(40129, 60) == words


@pytest.mark.parametrize("uart, baud, mode", [(*rate, "rtu") for rate in RATES] + [
    ("fifo128", FORCED_BAUD or 57600, "ascii")])
@pytest.mark.second_try
def test_what_push_writes_clone_reads_back(rig, uart, baud, mode):
    bus = Bus(rig, a=uart, tool=uart)
    master = rig.start(a=f'baud = {baud}; mode = "{mode}";')
    line = ["--device", "tool", "--address", "1", "--baud", baud, "--mode", mode]
    rig.replace("unit.conf", '''receivers = ({ address = 1; tag = "PUSHED";
        inputs = ({ input = "1-32"; type = "K"; gain = 2.5; high_alarm = 400; }); });''')
    pushed = rig.ctl("push", "unit.conf", *line, "--listen", "0", input="y\n", timeout=120)
    expect_frames(NO_REPLY not in pushed.stderr, pushed.stderr)
    assert pushed.returncode == 0, pushed.stderr
    assert master.read(40033, 32) == [master.read(40033)[0]] * 32
    clone = rig.ctl("clone", *line, timeout=120)
    expect_frames(NO_REPLY not in clone.stderr, clone.stderr)
    assert clone.returncode == 0, clone.stderr
    assert all(text in clone.stdout for text in ('"PUSHED"', "gain = 2.5", "high_alarm = 400"))
    assert bus.collisions() == 0


@pytest.mark.parametrize("uart, baud", RATES)
def test_an_mtl831b_on_a_highway(rig, uart, baud):
    Bus(rig, highway=uart, adapter=uart)
    rig.set_readings(readings({1: "3.096 mV", 2: "open"}))
    rig.simulate("highway", "--device", "adapter", "--baud", baud, "--scan-ms", "100")
    master = rig.start(inputs='{ input = 1; type = "K"; }', sources=f'''
        {{ name = "field"; plugin = "highway"; adapters = [ "highway" ]; baud = {baud};
           {PATIENT} }}''')
    assert master.values() == pytest.approx([100], abs=0.02)  # NIST: 4.096 mV, less 25 C's 1.000
    assert master.alarms()[2] == [2]


@pytest.mark.parametrize("uart, baud", [rate for rate in RATES if "fifo" in rate[0]])
def test_an_mtl831b_behind_a_receiver(rig, uart, baud):
    Bus(rig, field=uart, receiver=uart)
    stale = "stale_after_ms = 20000;" if baud < 2400 else ""  # as mtl838d-profile(5) advises
    (rig.folder / "unit").mkdir()
    unit = Rig(rig.folder / "unit")
    try:
        unit.set_readings(readings({1: "3.096 mV", 2: "open"}))
        unit.start("status_register = 30005;",
                   ports=f'{{ name = "C"; device = "../receiver"; baud = {baud}; }}')
        master = rig.start(inputs='{ input = 1; type = "K"; }', sources=f'''
            {{ name = "field"; plugin = "modbus"; device = "field"; baud = {baud}; {PATIENT}
               {stale} modules = ( {{ address = 1; profile = "mtl838b"; }} ); }}''')
        assert master.values() == pytest.approx([100], abs=0.02)
        assert master.alarms()[2] == [2]
    finally:
        unit.close()


@pytest.mark.parametrize("uart, baud", RATES)
def test_two_modules_on_one_bus(rig, uart, baud):
    bus = Bus(rig, field=uart, meter=uart, acromag=uart)
    rig.set_readings(readings({n: f"{n}.5 C" for n in range(1, 17)}))
    rig.simulate("krohne-mfc010", "--device", "meter", "--baud", baud)
    rig.simulate("acromag-934mb", "--device", "acromag", "--baud", baud)
    master = rig.start("transmitters = ( {}, {} );", sources=f'''
        {{ name = "field"; plugin = "modbus"; device = "field"; baud = {baud}; {PATIENT}
           modules = (
           {{ address = 1; channels = ( {{ channel = "1-16"; register = 3001; type = "float32";
                                           word_order = "low-first"; }} ); }},
           {{ address = 247; transmitter = 2; profile = "acromag-934mb"; }} ); }}''',
                       inputs='{ input = "17-20"; type = "rtd"; }')
    expected = [n + 0.5 for n in (*range(1, 17), *range(1, 5))]
    wait_until(lambda: master.values(20) == pytest.approx(expected, abs=0.01))
    assert bus.collisions() == 0


def poll_one_module(rig, count, keys):
    rig.start(await_reply=False, sources=f'''
        {{ name = "field"; plugin = "modbus"; device = "field"; {keys} modules = (
           {{ address = 1; channels = (
              {{ channel = "1-{count}"; register = 1; type = "float32"; }} ); }} ); }}''')


def test_a_master_does_not_retry_into_a_late_reply(rig):
    bus = Bus(rig, field="fifo48", module="ideal")
    module = bus.master("module", baud=1200)
    poll_one_module(rig, 16, "baud = 1200; timeout_ms = 900; stale_after_ms = 60000;")
    request = module.receive(8)
    # The try ends 1.5 s after this, between two batches of a frame that takes 2.1 s.
    # The first batch takes 0.4 s, so a busy machine may hold this test up for a second.
    module.send(rtu(bytes([2, 3, 250]) + bytes(250)))
    assert module.receive(8) == request
    assert bus.collisions() == 0


@pytest.mark.parametrize("parity, text", [
    ("even", "bytes that are no valid frame"), ("odd", "characters with parity errors")])
def test_the_log_names_what_came_in_place_of_a_reply(rig, parity, text):
    module = Bus(rig, field="16550", module="ideal").master("module", parity=parity)
    poll_one_module(rig, 1, 'parity = "even"; retries = 0; timeout_ms = 700;')
    module.receive(8)
    module.send(rtu("01 03 04 0000 0000")[:-1] + b"\x55")
    rig.daemon.wait_log(f"no valid reply in time, only {text}")
