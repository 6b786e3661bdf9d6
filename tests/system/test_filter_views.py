"""Every view tells of a backup, and of what a filter keeps from the master.

The page's own tests are in test_web_page.py.
"""

import csv
import json
import shlex
import socket
import struct

import pytest

from support.rig import readings
from support.web import Web
from support.wire import PATIENCE, wait_until

INPUTS = '''
    { input = 1; label = "TE-1A"; type = "K"; signal = [0, 600]; output = [0, 600];
      backup = "TE-1B"; }, { input = 2; label = "TE-1B"; type = "K"; },
    { input = 3; label = "TE-3"; type = "K"; spike = "40 C"; spike_ms = 60000;
      open_delay_ms = 60000; },
    { input = "4-16"; spare = true; }'''


def inputs(rig):
    return json.loads(rig.ctl("--json", "inputs").stdout)["receivers"][0]["inputs"]


def give(rig, first="100 C", third="50 C"):
    """Returns once the daemon has them."""
    rig.set_readings(readings({1: first, 2: "102 C", 3: third}))
    raws = [None if text == "open" else float(text.split()[0]) for text in (first, third)]
    wait_until(lambda: [entry["raw"] for entry in inputs(rig)[0:3:2]] == raws)


def hide_two_spikes_and_a_fault(rig, **others):
    for bad in ("900 C", "open", "-100 C"):
        give(rig, third=bad, **others)
        give(rig, **others)


@pytest.fixture
def master(rig):
    rig.set_readings(readings({1: "100 C", 2: "102 C", 3: "50 C"}))
    return rig.start("allow_force = true;", inputs=INPUTS)


def test_inputs_status_and_the_summary(rig, master):
    assert "No input is in alarm" in rig.ctl("inputs", "--alarms").stdout
    hide_two_spikes_and_a_fault(rig, first="open")
    shown = rig.ctl("inputs", "--alarms").stdout
    assert "BACKUP 102 C" in shown and "TE-1B" not in shown and "not live" not in shown
    assert "Input 1 is on its backup, input 2: the sensor is open" in shown
    assert "Input 3 is in doubt: its sensor is intermittent." in shown
    assert "Input 3 has kept 2 spikes and 1 short fault from the master." in shown
    assert "(TE-1A): it runs on its backup" in rig.ctl("status").stdout
    titles, *rows = rig.ctl("events", "--summary").stdout.splitlines()
    assert titles.split()[-3:] == ["SPIKES", "SHORT", "FAULTS"]
    assert [row.split()[-2:] for row in rows] == [["0", "0"], ["-", "-"], ["2", "1"]]


def test_only_inputs_with_filters_have_their_metrics(rig, master):
    def samples(name):
        return {line.split('label="')[1].split('"')[0]: float(line.split()[-1])
                for line in rig.ctl("metrics").stdout.splitlines()
                if line.startswith(f"mtl838d_input_{name}{{")}

    assert samples("on_backup") == {"TE-1A": 0}
    hide_two_spikes_and_a_fault(rig)
    give(rig, "open", "900 C")
    assert samples("on_backup") == {"TE-1A": 1}
    assert samples("spikes_total") == {"TE-1A": 0, "TE-3": 2}
    assert samples("short_faults_total") == {"TE-1A": 0, "TE-3": 1}
    assert samples("value") == {"TE-1A": 102, "TE-1B": 102}


def test_monitor(rig, master):
    hide_two_spikes_and_a_fault(rig, first="open")
    tmux = ["tmux", "-f", "/dev/null", "-S", rig.folder / "tmux"]
    rig.run(*tmux, "new-session", "-d", "-x", "80", "-y", "24",
            shlex.join(map(str, rig.ctl_command("monitor"))))
    try:
        wait_until(lambda: all(text in rig.run(*tmux, "capture-pane", "-p").stdout
                               for text in ("BACKUP 102 C", "BACKUP: 1", "intermit")))
    finally:
        rig.run(*tmux, "kill-server")


def test_a_loop_check_is_no_test_of_the_sensor_and_takes_no_backup_away(rig, master):
    give(rig, "open")
    refused = rig.ctl("loop-check", "--yes", "TE-1B", "--record", "refused.txt")
    assert refused.returncode == 1 and "input 1 runs on it as its backup" in refused.stderr

    result = rig.ctl("--json", "loop-check", "--yes", "TE-1A", "--record", "record.txt",
                     input="s\nq\n")
    assert "(really 102 C, from its backup)" in result.stderr
    assert [step["on_backup"] for step in json.loads(result.stdout)["inputs"][0]["steps"]] == [True]
    record = (rig.folder / "record.txt").read_text()
    assert "ON ITS BACKUP, input 2. Its own sensor is not in use: the sensor is open" in record
    assert "1 input was on a backup. This check says nothing of its own sensor." in record


def test_the_history_has_the_backup_s_times_and_the_spikes_after_a_restart(rig, master):
    def rows(number, label, seconds):
        end = web.get("live")["time_ms"]
        return list(csv.DictReader(web.get(
            "trend.csv", receiver=1, input=number, label=label, unit="C", to=end,
            **{"from": end - seconds * 1000}).splitlines()))

    def states(found):
        return {state for row in found for state in row["states"].split(", ") if state}

    def expect(seconds):
        wait_until(lambda: states(rows(1, "TE-1A", seconds)) == {"on backup"})
        wait_until(lambda: any(row["lowest"] == "-100" for row in rows(3, "TE-3", seconds)))
        assert any(row["highest"] == "102" for row in rows(1, "TE-1A", seconds))
        assert states(rows(2, "TE-1B", seconds)) == set()
        filtered = rows(3, "TE-3", seconds)
        assert states(filtered) == {"held back"}
        assert any(row["highest"] == "900" for row in filtered)

    web = Web(rig).start()
    web.wait_for_value(100)
    hide_two_spikes_and_a_fault(rig, first="open")
    expect(600)
    assert web.program.stop() == 0
    give(rig)
    rig.daemon.stop()
    web.start()
    expect(365 * 86400)


def test_an_earlier_client_s_part_of_the_readings_is_as_it_was(rig, master):
    give(rig, "open", "900 C")
    with socket.socket(socket.AF_UNIX) as link:
        link.settimeout(PATIENCE)
        link.connect(str(rig.folder / "run" / "reports"))
        link.sendall(b'{"command": "readings"}\n')
        [receiver] = json.loads(link.makefile().readline())["receivers"]
    values = list(struct.iter_unpack(">4f2B", bytes.fromhex(receiver["inputs"])))
    in_grace = 0x80
    assert len(values) == 16
    assert values[0] == (102, 102, 102, 102, 0, 0)
    assert values[2] == (50, 50, 50, 900, in_grace, in_grace)
