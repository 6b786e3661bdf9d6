"""What a primary tells its standby over `follow`, and what the standby remembers."""

import json
import re
import signal
import socketserver
import struct
import threading

import pytest

from support.pair import GAIN_1, Pair, status
from support.rig import ROOT, healthy
from support.wire import Tcp, to_words, wait_until

KEYS = "takeover_ms = 300;"
TAG = '{ input = 1; label = "TE-301"; }'
FORCES = {"receiver": "allow_force = true;", "inputs": TAG}


def problem(box, pattern):
    def found():
        return [text for text in status(box)["problems"] if re.search(pattern, text)]
    return wait_until(found, f"the problem '{pattern}'")[0]


def is_healthy(box):
    return wait_until(lambda: status(box)["state"] == "healthy", "a healthy box")


def is_ready(box):
    return status(box)["standby"]["ready"]


def write_gain(pair):
    pair.primary.b.write(GAIN_1, *to_words(5))
    pair.standby.daemon.wait_log(r"the primary \(by 'follow'\) wrote GAIN_1")


def stop_primary(pair):
    failures = pair.standby.daemon.log.count("cannot follow")
    pair.primary.daemon.stop()
    pair.standby.daemon.wait_log("cannot follow", failures + 1)


def promote(pair):
    box = pair.standby
    text = re.sub(r'follow = "[^"]*";', "", box.config.read_text())
    box.replace("mtl838d.conf", text.replace('role = "standby"', 'role = "primary"'))
    assert box.reload()


@pytest.mark.second_try
def test_the_standby_answers_when_both_lack_data_and_it_lacks_less(rig):
    two = "transmitters = ( { number = 1; }, { number = 2; } );"
    with Pair(rig, keys=KEYS, receiver=two) as pair:
        pair.standby.set_readings(healthy(value="2 mV"))
        pair.primary.set_readings("")
        wait_until(lambda: pair.primary.b.status() & 0x300 == 0x300)
        wait_until(lambda: pair.master.values() == [2])
        pair.primary.set_readings(healthy(2))  # now each has what the other lacks
        wait_until(lambda: pair.master.read(30005)[0] & 0x300 == 0x100)
        assert pair.bus.collisions() == 0


def test_keys_without_registers_are_named_and_outlast_a_restart_and_a_promotion(rig):
    before = '{ input = 1; label = "TE-301"; type = "rtd"; }, { input = 3; spare = true; }'
    after = ('{ input = 1; label = "TE-301"; type = "rtd"; rtd_curve = "pt100-3911"; }, '
             '{ input = 2; trim = { measured = [0, 10]; actual = [0, 10.4]; }; }, { input = 3; }')
    with Pair(rig, keys=KEYS, inputs=before) as pair:
        primary, standby = pair.primary, pair.standby
        pair.configure(primary, inputs=after)
        assert primary.reload()
        for text in (r"input 1 \(TE-301\): rtd_curve", "input 2: trim", "input 3: spare"):
            standby.daemon.wait_log(text)
            problem(standby, text)
        problem(primary, "the standby is not ready")
        stop_primary(pair)
        standby.restart(await_reply=False)
        problem(standby, "not ready: its file differs from the primary's in spare of input 3")
        assert not standby.b.answers()

        promote(pair)
        assert re.search("gate is closed.*its file differs", standby.ctl("status").stdout)
        assert not standby.b.gate_is_open() and not standby.restart().gate_is_open()
        text = standby.config.read_text()
        standby.replace("mtl838d.conf", text.replace("spare = true;", ""))
        assert standby.reload() and not standby.b.gate_is_open(), "the curve still differs"
        standby.replace("mtl838d.conf", text.replace(before, after))
        assert standby.reload() and standby.b.gate_is_open()
        is_healthy(standby)


def test_a_trim_is_a_problem_until_it_is_intended_and_a_curve_needs_a_confirm(rig):
    trim = "{ input = 1; trim = { measured = [0, 10]; actual = [0, 10.4]; }; %s }"
    with Pair(rig, keys=KEYS) as pair:
        standby = pair.standby
        pair.configure(standby, inputs=trim % "")
        assert standby.reload() and "differs-from-primary" in problem(standby, "input 1: trim")
        assert is_ready(standby)
        pair.configure(standby, inputs=trim % 'intended = "differs-from-primary";')
        assert standby.reload()
        is_healthy(standby)

        pair.configure(standby,
                       receiver='status_register = "30005"; intended = "differs-from-primary";')
        assert standby.reload() and not is_ready(standby)
        assert standby.ctl("confirm").returncode == 0 and is_ready(standby)
        problem(standby, "a user confirmed it")
        assert standby.restart().values() == [1]


def test_swapped_tags_keep_the_standby_from_answering_and_a_new_name_does_not(rig):
    tags = '{ input = 1; label = "%s"; }, { input = 2; label = "%s"; }'
    with Pair(rig, keys=KEYS, inputs=tags % ("TE-1", "TE-2")) as pair:
        pair.configure(pair.primary, inputs=tags % ("TE-9", "TE-2"))
        assert pair.primary.reload() and problem(pair.standby, r"\(TE-1\): label differs")
        assert is_ready(pair.standby)
        pair.configure(pair.primary, inputs=tags % ("TE-2", "TE-1"))
        assert pair.primary.reload() and problem(pair.standby, "not ready.*another input's tag")


def test_forces_and_releases_reach_the_standby_with_their_time_left(rig):
    with Pair(rig, keys=KEYS, **FORCES) as pair:
        primary, standby = pair.primary, pair.standby
        wait_until(lambda: status(primary)["pair"]["followed_age_s"] is not None)
        result = primary.ctl("force", "TE-301", "35", "--for", "2h", "--reason", "private")
        assert (result.returncode, result.stderr) == (0, "")
        wait_until(lambda: standby.b.values() == [35])
        force = status(standby)["receivers"][0]["forces"][0]
        assert 7100 < force["left_s"] <= 7200 and "uid" not in force["user"]
        assert "private" not in standby.daemon.log
        assert "give the command there" in standby.ctl("release", "TE-301").stderr
        wait_until(lambda: standby.b.values() == [35])

        assert "primary does not get" in standby.ctl("force", "1/2", "7").stderr
        problem(standby, "input 2: only the standby has this force")
        standby.restart()
        assert primary.ctl("release", "TE-301").stderr == ""
        wait_until(lambda: standby.b.values(2) == [1, 7])


def test_the_force_command_warns_where_the_standby_will_not_have_it(rig):
    with Pair(rig, keys=KEYS, **FORCES) as pair:
        pair.configure(pair.standby, inputs=TAG)
        assert pair.standby.reload()
        wait_until(lambda: "lacks 'allow_force'" in pair.primary.ctl("force", "TE-301", "3").stderr)
        problem(pair.standby, "only the primary has it forced")
    rig.start(a='role = "primary";', **FORCES)
    assert "no standby is following" in rig.ctl("force", "TE-301", "3").stderr


@pytest.mark.parametrize("damage", [b"broken", None])
@pytest.mark.second_try
def test_the_standby_keeps_and_serves_the_database_that_the_primary_has_lost(rig, damage):
    with Pair(rig, keys=KEYS, **FORCES) as pair:
        primary, standby = pair.primary, pair.standby
        primary.ctl("force", "1/2", "7")
        write_gain(pair)
        stop_primary(pair)
        (primary.state / "receiver-001.forces").unlink()
        database = primary.state / "receiver-001.db"
        database.write_bytes(damage) if damage else database.unlink()
        for _ in range(2):
            primary.restart()
            for box in (primary, standby):
                problem(box, "has lost its database")
                assert "restore the primary" in box.ctl("status").stdout
            assert pair.master.values(2) == [5, 7] and standby.restart().values() == [5]

        assert primary.ctl("confirm").returncode == 0
        wait_until(lambda: standby.b.answers() and standby.b.values() == [1])
        assert pair.master.values() == [1]
        is_healthy(primary), is_healthy(standby)


def test_a_standby_whose_own_gate_is_closed_is_not_ready(rig):
    with Pair(rig, keys=KEYS) as pair:
        standby = pair.standby
        stop_primary(pair)
        standby.daemon.stop()
        (standby.state / "receiver-001.db").write_bytes(b"broken")
        standby.restart(await_reply=False)
        closed = [{"receiver": 1, "reason": "its CONFIRM gate is closed"}]
        wait_until(lambda: status(standby)["standby"]["not_ready"] == closed)
        assert not is_ready(standby)
        pair.primary.restart()
        wait_until(lambda: is_ready(standby))
        assert standby.b.gate_is_open()


def test_a_primary_that_is_given_the_standby_s_database_is_followed_again(rig):
    with Pair(rig, keys=KEYS) as pair:
        primary, standby = pair.primary, pair.standby
        write_gain(pair)
        stop_primary(pair)
        (primary.state / "receiver-001.db").unlink()
        primary.restart().write(GAIN_1 + 2, *to_words(3))
        problem(standby, "not ready.*GAIN_1")
        assert "wrote GAIN_2" not in standby.daemon.log
        primary.daemon.stop(), standby.daemon.stop()
        (primary.state / "receiver-001.db").write_bytes(
            (standby.state / "receiver-001.db").read_bytes())
        primary.restart(), standby.restart(await_reply=False)
        assert primary.ctl("confirm").returncode == 0 and primary.b.values(2) == [5, 1]
        is_healthy(primary), is_healthy(standby)


def test_a_standby_that_was_written_to_on_the_bench_copies_the_primary(rig):
    pair = Pair(rig, keys=KEYS)
    pair.standby.start().write(GAIN_1, *to_words(7))
    pair.configure(pair.standby)
    with pair:
        wait_until(lambda: pair.standby.b.answers() and pair.standby.b.values() == [1])
        is_healthy(pair.primary), is_healthy(pair.standby)


def test_a_force_is_released_on_both_boxes_after_their_roles_were_swapped(rig):
    with Pair(rig, keys=KEYS, **FORCES) as pair:
        first, second = pair.primary, pair.standby
        first.ctl("force", "TE-301", "35")
        wait_until(lambda: second.b.values() == [35])
        stop_primary(pair)
        pair.primary, pair.standby = second, first
        for box in (first, second):
            pair.configure(box, **FORCES)
        assert second.reload()
        first.restart()
        first.daemon.wait_log("forced to 35 .* by the primary")
        second.ctl("release", "TE-301")
        wait_until(lambda: first.b.values() == [1])


@pytest.mark.second_try
def test_a_force_on_the_standby_that_is_answering_does_not_hand_the_line_back(rig):
    with Pair(rig, keys=KEYS, **FORCES) as pair:
        pair.primary.set_readings("")
        wait_until(lambda: pair.primary.b.status() & 0x100 and pair.master.values() == [1])
        pair.standby.ctl("force", "TE-301", "35")
        problem(pair.standby, "only the standby has this force")
        assert pair.master.values(2) == [35, 1]


def test_each_box_tells_what_the_standby_lacks(rig):
    with Pair(rig, keys=KEYS) as pair:
        pair.configure(pair.primary, receivers="{ address = 1; }, { address = 2; }")
        assert pair.primary.reload()
        pair.standby.set_readings("")
        for box, text in ((pair.standby, "receiver 2: only the primary has it"),
                          (pair.primary, "receiver 1: the standby would not do as well")):
            wait_until(lambda: text in box.ctl("status").stdout)


def test_a_reload_on_the_standby_says_what_becomes_of_an_edit(rig):
    with Pair(rig, keys=KEYS) as pair:
        standby = pair.standby
        standby.daemon.wait_log("following the primary")
        pair.configure(standby, inputs="{ input = 1; gain = 4; }")
        assert "has no effect unless the primary has it too" in standby.ctl("reload").stderr
        assert standby.b.values() == [1]
        stop_primary(pair)
        pair.configure(standby, inputs="{ input = 1; gain = 9; }")
        assert "is in force until" in standby.ctl("reload").stderr
        assert standby.b.values() == [9] and standby.restart().values() == [9]
        promote(pair)
        assert standby.b.values() == [9]


def test_other_timing_and_the_same_role_are_named_with_no_poll(rig):
    with Pair(rig, keys=KEYS) as pair:
        pair.keys, pair.role = "takeover_ms = 100; fifo_bytes = 16;", "standby"
        pair.configure(pair.primary)
        assert pair.primary.reload()
        for text in ("takeover_ms is 300 here and 100 on the primary", "fifo_bytes is 128 here",
                     'both boxes have the role "standby"'):
            problem(pair.standby, text)


def test_the_primary_tells_of_its_standby_and_of_one_that_has_stopped(rig):
    with Pair(rig, keys=KEYS) as pair:
        primary = pair.primary
        wait_until(lambda: "standby last followed this box 0 s" in primary.ctl("status").stdout)
        assert "mtl838d_pair_followed_age_seconds" in primary.ctl("metrics").stdout
        pair.standby.daemon.stop(signal.SIGKILL)
        primary.daemon.wait_log("the standby has stopped following", patience=40)
        problem(primary, "the standby has stopped following")
        assert primary.reload() and status(primary)["state"] == "degraded"
        pair.role = "answer"
        pair.configure(primary)
        assert primary.reload() and status(primary)["state"] == "healthy"


def test_a_statement_is_given_only_over_tcp_and_other_uses_of_its_function_are_refused(rig):
    port = rig.reserve_port()
    master = rig.start(ports=f'{{ name = "T"; listen = {port}; }}')
    client, request = rig.tcp(port), bytes.fromhex("41 01 0000 00 00000000")
    assert client.ask(request)[22:][:224] == struct.pack(">112H", *master.read(40001, 112))
    assert master.ask(request) == client.ask(request[:-1]) == b"\xc1\x01"
    assert client.ask(b"\x41\x02" + request[2:]) == b"\xc1\x01"


class EarlierRelease(socketserver.BaseRequestHandler):
    """Passes requests on to the primary, but refuses function 65."""

    def handle(self):
        primary = Tcp(self.server.primary_port)
        while request := self.request.recv(300):
            reply = b"\xc1\x01" if request[7] == 65 else primary.ask(request[7:], request[6])
            head = request[:4] + struct.pack(">HB", 1 + len(reply), request[6])
            self.request.sendall(head + reply)
        primary.close()


def test_a_primary_that_states_nothing_is_followed_by_its_registers(rig):
    pair = Pair(rig, keys=KEYS)
    with socketserver.ThreadingTCPServer(("127.0.0.1", 0), EarlierRelease) as server:
        server.primary_port, pair.port = pair.port, server.server_address[1]
        pair.configure(pair.standby)
        threading.Thread(target=server.serve_forever, daemon=True).start()
        with pair:
            write_gain(pair)
            assert pair.standby.b.values() == [5] and is_healthy(pair.standby)
        server.shutdown()


def test_a_stored_difference_of_version_3_is_still_known(rig):
    fixture = ROOT / "tests" / "fixtures" / "store-v3"
    rig.state.mkdir()
    (rig.state / "receiver-001.db").write_bytes((fixture / "not-ready.db").read_bytes())
    rig.start(receivers=(fixture / "receiver.txt").read_text(), a='role = "standby";',
              await_reply=False)
    problem(rig, "not ready: its settings differ from the primary's in GAIN_2")
    assert rig.ctl("confirm").returncode == 0
    assert rig.b.read(40001, 384) == json.loads((fixture / "registers.json").read_text())
