"""clone, compare and push, while another master writes to the unit.

The unit is our daemon. The test passes each of the tool's requests on to it, and so can make the
other master's writes fall between any two.
"""

import itertools
import json
import struct
import subprocess

import pytest

from support.wire import rtu, to_words, wait_until

DATAFMT, GAIN_1, OPZERO_32 = 40016, 40129, 40383
CONFIRM = 4
PUSH = ["push", "unit.conf", "--listen", "0"]
RESTLESS = "changed while they were read, in each of 5 tries"


class Relay:
    def __init__(self, rig, unit=None):
        self.rig, self.unit, self.line = rig, unit or rig.b, rig.pty("near")

    def start(self, *arguments, address="1", **options):
        self.requests = []
        self.tool = self.rig.spawn(*self.rig.ctl_command(
            *arguments, "--device", "near", "--address", address, "--timeout", "10000",
            "--baud", "115200"), **options)

    def serve(self, before=lambda request: None, until=lambda: False):
        """Calls `before` with each request, which is by then the last of `requests`."""
        def stop():
            return self.tool.process.poll() is not None or until()
        while wait_until(lambda: self.line.has_input(0.01) or stop()) and self.line.has_input():
            frame = self.line.receive(8)
            if frame[1] == 16:
                frame += self.line.receive(frame[6] + 1)
            address, function, start = struct.unpack(">BBH", frame[:4])
            self.requests.append((address, function, start))
            before(self.requests[-1])
            self.line.send(rtu(frame[:1] + self.unit.ask(frame[1:-2], address)))
        return self.tool.process.returncode

    def run(self, *arguments, before=lambda request: None, **options):
        self.start(*arguments, **options)
        return self.serve(before), self.tool.log

    def at(self, actions):
        """For `before`: what the other master does before the requests of these numbers."""
        return lambda request: actions.get(len(self.requests) - 1, lambda: None)()

    def wrote(self):
        return any(function in (5, 16) for _, function, _ in self.requests)


def rescale(master, gain, unit=None):
    """Two settings that different requests read."""
    master.write(GAIN_1, *to_words(gain), unit=unit)
    master.write(OPZERO_32, *to_words(gain), unit=unit)


def close_gate(master):
    master.write(DATAFMT, 1)
    master.write(DATAFMT, 0)


def start_unit(rig, gate, mode="auto"):
    """Returns the relay, and the clones of the unit at rest with the gains 2 and 3. It has 2."""
    master = rig.start(f'checksum_mode = "{mode}";')
    if gate == "closed":
        close_gate(master)
    relay, clones = Relay(rig), {}
    for gain in (3, 2):
        rescale(master, gain)
        status, clones[gain] = relay.run("clone")
        assert status == 0 and f"gain = {gain}" in clones[gain]
    return relay, clones


STATES = [("open", "auto"), ("closed", "auto"), ("closed", "manual")]


@pytest.mark.parametrize("gate, mode", STATES)
def test_a_write_after_the_gain_was_read_is_in_the_clone(rig, gate, mode):
    relay, clones = start_unit(rig, gate, mode)
    after_gain = relay.requests.index((1, 3, 120)) + 1
    assert relay.run("clone", before=relay.at({after_gain: lambda: rescale(rig.b, 3)})) == (
        0, clones[3])


@pytest.mark.parametrize("gate, mode", STATES)
def test_a_value_that_is_changed_and_changed_back_is_not_in_the_clone(rig, gate, mode):
    relay, clones = start_unit(rig, gate, mode)
    gain = relay.requests.index((1, 3, 120))
    assert relay.run("clone", before=relay.at({gain: lambda: rescale(rig.b, 3),
                                               gain + 1: lambda: rescale(rig.b, 2)})) == (
        0, clones[2])


@pytest.mark.parametrize("gate", ["open", "closed"])
def test_a_master_in_step_with_the_passes_does_not_mislead_them_alike(rig, gate):
    relay, _ = start_unit(rig, gate)

    def before(request):
        if request[1:] in [(3, 120), (3, 300)]:
            rescale(rig.b, 3 if request[2] == 120 else 2)
    status, output = relay.run("clone", before=before)
    assert status == 1 and RESTLESS in output and "receivers" not in output


@pytest.mark.parametrize("gate, mode, misled", [
    ("closed", "manual", [1, 2, 3]), ("open", "auto", [1, 3, 4])])
def test_more_passes_must_agree_without_a_checksum_and_after_a_change(rig, gate, mode, misled):
    relay, clones = start_unit(rig, gate, mode)

    def before(request):
        """A gain that lasts for one request, in the passes of those numbers."""
        lasts = request == (1, 3, 120) and relay.requests.count(request) in misled
        rig.b.write(GAIN_1, *to_words(3 if lasts else 2))
    assert relay.run("clone", before=before) == (0, clones[2])


def test_a_range_is_not_printed_if_one_unit_keeps_changing(rig):
    master = rig.start(receivers="{ address = 1; }, { address = 2; }")
    relay, gains = Relay(rig), itertools.cycle([2, 3])
    status, output = relay.run("clone", address="1-2",
                               before=lambda request: rescale(master, next(gains), unit=2))
    assert status == 1 and f"address 2 {RESTLESS}" in output and "receivers" not in output


@pytest.mark.parametrize("gate, mode", STATES)
def test_writes_to_the_spare_registers_cost_no_further_try(rig, gate, mode):
    relay, clones = start_unit(rig, gate, mode)
    at_rest = relay.requests

    def count(request):
        rig.b.write(40003, *[len(relay.requests)] * 13)
    assert relay.run("clone", before=count) == (0, clones[2]) and relay.requests == at_rest


def test_compare_holds_each_round_s_values_against_the_settings_of_that_moment(rig, second_rig):
    daemon, unit = rig.start(), second_rig.start()
    relay = Relay(rig, unit)
    compare = ["--json", "compare", "--count", "2", "--interval", "0.05"]
    assert relay.run(*compare)[0] == 0
    last_round = len(relay.requests) - 1 - relay.requests[::-1].index((1, 4, 60)) - 1

    status, output = relay.run(*compare, before=relay.at({last_round: lambda: rescale(unit, 2)}))
    names = [[item["name"] for item in each["differences"]]
             for each in json.loads(output)["rounds"]]
    assert status == 1 and names == [[], ["GAIN_1", "OPZERO_32", "INPUT_1"]]

    # As where the daemon listens on the master's line: the write reaches both.
    rescale(daemon, 2)
    status, output = relay.run(*compare, before=relay.at(
        {last_round + 1: lambda: (rescale(unit, 3), rescale(daemon, 3))}))
    assert status == 0, output


def test_compare_ignores_that_a_write_is_being_stored(rig):
    master = rig.start()
    image, port = master.read(30001, 82), rig.reserve_port()
    image[4:6] = [word | 2 for word in image[4:6]]  # 'Configuration changing'
    rig.pymodbus("tcp", port, {"ir": {0: image}, "hr": {0: master.read(40001, 384)}})
    result = rig.ctl("compare", "--connect", f"127.0.0.1:{port}", "--address", "1",
                     "--timeout", "10000")
    assert result.returncode == 0, result.stdout


@pytest.fixture
def pushing(rig):
    """The file has the factory's settings, and so has the unit."""
    rig.replace("unit.conf", "receivers = ({ address = 1; });")
    rig.start()
    return Relay(rig)


def test_push_does_not_take_a_mixed_reading_for_the_file_s_settings(rig, pushing):
    assert "already" in pushing.run(*PUSH)[1]
    after_gain = pushing.requests.index((1, 3, 120)) + 1
    status, output = pushing.run(*PUSH, "--yes", before=pushing.at(
        {after_gain: lambda: rig.b.write(GAIN_1, *to_words(2))}))
    assert status == 0 and "already" not in output and rig.b.read(GAIN_1, 2) == to_words(1)


def test_push_confirms_nothing_that_changed_while_it_asked(rig, pushing):
    close_gate(rig.b)
    pushing.start(*PUSH, stdin=subprocess.PIPE)
    pushing.serve(until=lambda: "Confirm them?" in pushing.tool.log)
    rescale(rig.b, 2)
    pushing.tool.process.stdin.write(b"y\n")
    pushing.tool.process.stdin.flush()
    assert pushing.serve() == 1 and "nothing was written" in pushing.tool.log
    assert not pushing.wrote() and not rig.b.gate_is_open()


@pytest.mark.parametrize("moment, words, gate_open", [
    ((1, 3, 180), "NOT confirmed", False), ((1, 5, CONFIRM - 1), "does NOT have the file's", True)])
def test_push_notices_a_write_behind_its_reading_back(rig, pushing, moment, words, gate_open):
    rescale(rig.b, 2)

    def before(request):
        if request == moment and pushing.wrote():
            rig.b.write(GAIN_1, *to_words(3))
    status, output = pushing.run(*PUSH, "--yes", before=before)
    assert status == 1 and words in output and rig.b.gate_is_open() == gate_open
