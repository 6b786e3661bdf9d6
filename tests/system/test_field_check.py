"""Each tag is compared with the module that feeds it: by the check, and in service."""

import json
import re

from support.rig import ROOT, readings
from support.wire import wait_until

HEADER = "input,tag,type,module,terminal,intended,range\n"


def configure(rig, rows, *modules):
    listed = ", ".join(f'{{ profile = "acromag-934mb"; {module} }}' for module in modules)
    rig.configure('intended = "unlisted-input"; allow_force = true;', sources=f"""{{ name = "f";
        plugin = "modbus"; device = "field"; scan_interval_ms = 50; modules = ({listed}); }}""")
    rig.replace("mtl838d.conf", 'io_list = "io.csv";' + rig.config.read_text())
    rig.replace("io.csv", HEADER + rows + "\n")


def test_a_tag_that_its_module_cannot_serve_is_named_until_that_is_intended(rig):
    for row, module, name, message in [
        ("1,TE-1,Pt100,,,", "first_channel = 2;", "no-feed", "no module or chip feeds TE-1"),
        ("1,TE-1,K,,,", "", "wrong-sensor",
         "TE-1 is of type K, but module 1, terminal 1 takes only: ohm, Pt100, Pt100-3911, Ni120"),
        ("1,TE-1,mV,,,", "", "wrong-sensor", "TE-1 is of type mv"),
        ("1,TE-1,Pt100,2,1,", "", "wrong-terminal",
         "listed on module 2, terminal 1, but its readings come from module 1, terminal 1"),
        ("6,TE-6,Pt100,1,2,", "first_channel = 4;", "wrong-terminal", "from module 1, terminal 3"),
    ]:
        configure(rig, row, "address = 1;" + module)
        result = rig.check()
        assert result.returncode == 0 and message in result.stderr, result.stderr
        configure(rig, row + name, "address = 1;" + module)
        assert rig.check().stderr == ""
    configure(rig, "1,TE-1,Ni120,1,1,\n2,R-2,ohm,1,2,\n6,TE-6,Pt100,7,2,\n9,SPARE,,1,1,",
              "address = 1;", "address = 7; first_channel = 5;")
    assert rig.check().stderr == ""
    configure(rig, "1,TE-1,Pt100,AI-01,TB1-5,", "address = 1;")
    result = rig.check()
    assert result.returncode == 0 and 'its cells do not fit "terminal"' in result.stderr


def test_a_module_that_is_set_for_another_sensor_is_a_problem_and_stays_live(rig):
    def problems():
        return json.loads(rig.ctl("--json", "status").stdout)["problems"]
    rig.set_readings(readings({channel: "138.5055 ohm" for channel in range(1, 5)}))  # 100 C
    sim = rig.simulate("acromag-934mb", "--pty", "field", "--scan-ms", "20")
    configure(rig, "2,TE-2,Pt100,247,2,,0-200", "address = 247;")
    master = rig.restart()
    wait_until(lambda: master.values(2)[1] == 100 and not problems())
    for shown in (rig.ctl("inputs"), rig.ctl("report", rig.config, "--data-dir", ROOT / "data")):
        assert re.search("TE-2 .* module 247, terminal 2", shown.stdout)
    rig.ctl("loop-check", "TE-2", "--yes", "--record", "record.txt", input="q\n")
    assert "Wired to module 247, terminal 2" in (rig.folder / "record.txt").read_text()

    sim.tell("range 2")
    expected = "source f: module 247: terminal 2 is set for Ni120, but TE-2 is of type Pt100"
    wait_until(lambda: problems() == [expected] and 25 < master.values(2)[1] < 26)
    shown = json.loads(rig.ctl("--json", "inputs", "TE-2").stdout)["receivers"][0]["inputs"][0]
    assert (shown["state"], shown["alarms"]) == ("live", [])
    for row in ("2,TE-2,Ni120,,,", "2,TE-2,Pt100,,,wrong-sensor"):
        configure(rig, row, "address = 247;")
        assert rig.reload()
        wait_until(lambda: not problems())
