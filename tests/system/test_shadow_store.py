"""The findings of shadow in the state directory."""

import json
import signal
import struct
import zlib

import pytest

from support.rig import ROOT, readings
from support.tap import data, play, read, write
from support.wire import to_words, wait_until

FIXTURE = ROOT / "tests/fixtures/shadow-v1"
LISTEN = 'role = "listen";'
VALUES, STATUS = read(30015, 4), read(30005, 2)
AGREEING = [VALUES, data(VALUES, to_words(10, 20))]
# The fixture was made from these.
DIFFERING = [VALUES, data(VALUES, to_words(10, 25.5)), STATUS, data(STATUS, [0x40, 0]),
             write(40003, 1), "01 90 07"]


def start(rig, **settings):
    rig.set_readings(readings({1: "10 mV", 2: "20 mV"}))
    rig.start(a=LISTEN, **settings)
    return rig.state / "receiver-001.shadow"


def report(rig):
    return json.loads(rig.ctl("shadow", "1", "--json").stdout)["receivers"][0]


def hear(rig, frames):
    count = report(rig)["compared"] + len(frames) // 2
    play(rig.a, *frames)
    wait_until(lambda: report(rig)["compared"] == count, "the replies to be heard")
    return report(rig)


def test_findings_outlast_a_stop_a_crash_and_the_change_over_until_they_are_cleared(rig):
    path = start(rig)
    found = hear(rig, DIFFERING)
    rig.restart()
    assert report(rig) == found and found["result"] == "differed"

    before = path.read_bytes()
    found = hear(rig, [STATUS, data(STATUS, [0x40, 0])])
    wait_until(lambda: path.read_bytes() != before, "the next save")
    rig.configure()
    rig.restart(how=signal.SIGKILL)
    assert report(rig) == found and found["compared"] == 4

    assert rig.ctl("shadow", "--clear").returncode == 0
    wait_until(lambda: not path.exists(), "the file to go")


def test_version_1_still_opens(rig):
    rig.state.mkdir()
    (rig.state / "receiver-001.shadow").write_bytes((FIXTURE / "receiver-001.shadow").read_bytes())
    start(rig)
    found = report(rig)
    assert [(entry["name"], entry["unit"], entry["daemon"]) for entry in found["registers"]
            if entry["result"] == "differed"] == [
        ("STATUS bit 6 (highway 1 OK)", "0", "1"), ("INPUT_2", "25.5", "20")]
    assert [entry["setting"] for entry in found["settings"]] == [
        "status_register = 30005;", "write_protect = true;"]
    assert (found["compared"], found["edited"]) == (3, None)
    assert found["polls"][2]["unit"].startswith("exception 07")


def with_crc(content):
    return content + struct.pack(">I", zlib.crc32(content))


@pytest.mark.parametrize("spoil, suffix, words", [
    (lambda good: good[:100], "damaged", "corrupt"),
    (lambda good: with_crc(good[:-9]), "damaged", "corrupt"),
    (lambda good: with_crc(good[:8] + struct.pack(">I", 2) + good[12:-4]), "later", "release"),
], ids=["cut", "cut with a sound frame", "later"])
def test_a_file_that_cannot_be_used_is_named_and_kept(rig, spoil, suffix, words):
    content = spoil((FIXTURE / "receiver-001.shadow").read_bytes())
    rig.state.mkdir()
    (rig.state / "receiver-001.shadow").write_bytes(content)
    start(rig)
    rig.daemon.wait_log(f"'shadow' starts again.*{words}")
    hear(rig, AGREEING)
    rig.restart()
    assert (report(rig)["compared"], report(rig)["result"]) == (1, "agreed")
    assert (rig.state / f"receiver-001.shadow.{suffix}-1").read_bytes() == content


def test_findings_from_before_an_edit_do_not_vouch_for_it(rig):
    start(rig, inputs='{ input = 1; high_alarm = 50; label = "TE-0"; }')
    hear(rig, AGREEING)
    rig.configure(a=LISTEN, inputs='{ input = 1; high_alarm = 50; label = "TE-1"; }')
    assert rig.reload() and (report(rig)["result"], report(rig)["edited"]) == ("agreed", None)

    for count, take_effect in enumerate([rig.reload, rig.restart], 1):
        rig.configure(a=LISTEN, inputs=f"{{ input = 9; gain = {count + 1}; }}")
        take_effect()
        result = rig.ctl("shadow")
        assert result.returncode == 1 and f"compared before that: {count}." in result.stdout
        assert hear(rig, AGREEING)["result"] == "agreed"


def test_another_receiver_at_a_removed_one_s_address_starts_anew(rig):
    path = start(rig)
    hear(rig, DIFFERING)
    for receiver in "{ address = 2; }", '{ address = 1; tag = "OTHER"; }':
        rig.configure(a=LISTEN, receivers=receiver)
        assert rig.reload()
        wait_until((rig.state / "receiver-001.db.removed").exists if "2" in receiver else
                   path.with_suffix(".shadow.removed-1").exists, "a file to be put aside")
    assert report(rig)["compared"] == 0


def test_a_failed_save_is_logged_and_tried_again(rig):
    path = start(rig)
    path.with_suffix(".shadow.new").mkdir()
    hear(rig, AGREEING)
    rig.daemon.wait_log("cannot store the findings of 'shadow'.*Is a directory")
    path.with_suffix(".shadow.new").rmdir()
    wait_until(path.exists, "the next try")
