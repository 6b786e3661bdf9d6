"""What a filter keeps from the master, it shows to the engineer. See tests/unit/receiver too."""

import json

import pytest

from support.rig import readings
from support.wire import wait_until

DRIVE_K = pytest.approx(3114.9, abs=0.1)


def start(rig, keys, **more):
    rig.set_readings(readings({1: "100 C", 2: "102 C"}))
    return rig.start(inputs=f'''{{ input = 1; label = "TE-1A"; type = "K"; {keys} }},
                                {{ input = 2; label = "TE-1B"; type = "K"; }},
                                {{ input = "3-16"; spare = true; }}''', **more)


def first_input(rig):
    return json.loads(rig.ctl("--json", "inputs").stdout)["receivers"][0]["inputs"][0]


def give(rig, first, second="102 C"):
    """Returns once the daemon has it."""
    rig.set_readings(readings({1: first, 2: second}))
    raw = None if first == "open" else float(first.split()[0])
    wait_until(lambda: first_input(rig)["raw"] == raw)


def causes(rig):
    return {cause["kind"]: cause
            for cause in json.loads(rig.ctl("--json", "status").stdout)["causes"]}


def test_spikes_and_short_faults_are_counted_listed_and_then_a_problem(rig):
    master = start(rig, 'spike = "40 C"; spike_ms = 60000; open_delay_ms = 60000; '
                        'valid = ["-50 C", "1200 C"];')
    for count, bad in enumerate(("900 C", "open", "-243 C")):
        assert not causes(rig)
        give(rig, bad)
        assert master.values() == [100 + count] and master.alarms() == ([], [], [])
        assert first_input(rig)["quality"]["origin"] == "in-grace"
        give(rig, f"{101 + count} C")
    shown = first_input(rig)
    assert (shown["filter"]["spikes"], shown["filter"]["faults"]) == (1, 2)
    assert (shown["statistics"]["lowest"], shown["statistics"]["highest"]) == (100, 900)
    assert "(TE-1A): intermittent sensor" in causes(rig)["intermittent-sensor"]["text"]
    events = rig.ctl("events", "--kind", "sensor").stdout
    assert "a spike of +800 C" in events and "outside 'valid'" in events
    assert events.count("kept from the master") == 3


def test_waits_end_with_no_new_reading(rig):
    master = start(rig, 'spike = "40 C"; spike_ms = 200; damping_ms = 50; alarm_delay_ms = 200;'
                        'open_delay_ms = 200; high_alarm = "150 C";')
    give(rig, "200 C")
    rig.daemon.wait_log("high alarm raised")
    wait_until(lambda: master.values() == [200])
    give(rig, "open")
    wait_until(lambda: master.values() == [DRIVE_K])


def test_running_on_the_backup_is_a_problem(rig):
    master = start(rig, 'backup = "TE-1B"; drift_limit = "5 C";', receiver="allow_force = true;")
    give(rig, "110 C")
    assert list(causes(rig)) == ["sensor-drift"]
    give(rig, "open")
    assert master.values() == [102] and master.alarms() == ([], [], [])
    assert first_input(rig)["quality"] == {"state": "sensor-fault", "origin": "backup",
                                           "gate_open": True}
    (cause,) = causes(rig).values()
    assert cause["kind"] == "on-backup" and "(TE-1B): the sensor is open" in cause["text"]
    assert rig.ctl("status").returncode == 1
    assert first_input(rig)["statistics"]["last_fault_ms"]
    assert "input 1 runs on this one" in rig.ctl("force", "TE-1B", "50").stderr
    assert master.values(2) == [DRIVE_K, 50]
    rig.ctl("release", "TE-1B")
    rig.set_readings(readings({1: "open", 2: "open"}))
    wait_until(lambda: master.alarms()[2] == [1, 2])
    assert master.values() == [DRIVE_K]


def test_a_reading_that_does_not_change_is_a_problem_and_is_still_served(rig):
    master = start(rig, "frozen_after_s = 1;")
    wait_until(lambda: "frozen-sensor" in causes(rig))
    assert master.values() == [100] and master.alarms() == ([], [], [])


def test_a_reload_adds_and_removes_a_filter_with_no_bump(rig):
    master = start(rig, "")
    for keys, served in (("damping_ms = 600000;", pytest.approx(100, abs=5)), ("", 200)):
        rig.configure(inputs=f'{{ input = 1; label = "TE-1A"; type = "K"; {keys} }}')
        assert rig.reload()
        give(rig, "200 C")
        assert master.values() == [served]
