"""mtl838ctl-json(5) has each field that the commands give, with its type, and no other.

A field that only some reports have needs a scene here that brings it about.
"""

import json
import re
import subprocess

from support.bus import Bus
from support.json_manual import JsonManual
from support.pair import GAIN_1, Pair
from support.rig import FILE_SOURCE, ROOT, readings
from support.tap import data, play, read
from support.wire import PATIENCE, to_words, wait_until

DATA = ["--data-dir", ROOT / "data"]
INPUTS = '''{ input = 1; label = "TE-1"; signal = [0, 50]; output = [0, 100]; high_alarm = 90; },
            { input = 2; label = "TE-2"; }'''


class Reports:
    def __init__(self, rig):
        self.rig, self.manual, self.commands = rig, JsonManual(), set()

    def take(self, command, text):
        one_a_line = command in ("events", "trace")
        reports = [json.loads(line) for line in (text.splitlines() if one_a_line else [text])]
        for report in reports:
            self.manual.check(command, report)
        self.commands.add(command)
        return reports if one_a_line else reports[0]

    def ask(self, command, *arguments, **options):
        result = self.rig.ctl("--json", *command.split(), *arguments, **options)
        assert result.stdout, result.stderr
        return self.take(command, result.stdout)

    def ask_during(self, traffic, command, *arguments):
        program = self.rig.spawn(*self.rig.ctl_command("--json", command, *arguments),
                                 stdout=subprocess.PIPE)
        wait_until(lambda: (traffic(), program.process.poll())[1] is not None, command)
        return self.take(command, program.process.communicate(timeout=PATIENCE)[0].decode())

    def wait_for_cause(self, kind):
        wait_until(lambda: kind in [cause["kind"] for cause in self.ask("status")["causes"]], kind)


def forces_and_edits(rig, reports):
    reports.ask("status")
    master = rig.start("allow_force = true;", inputs=INPUTS)
    reports.ask("force", "TE-1", "48")
    master.values()
    for command in ("inputs", "metrics", "dump", "events --summary"):
        reports.ask(command)
    reports.ask("release", "TE-1")
    reports.ask("loop-check", "TE-1", "--yes", "--record", "record.txt", input="s\nq\n")
    reports.ask_during(master.values, "trace", "--count", "2")
    reports.ask("force", "TE-2", "open")
    master.write(40034, master.read(40034)[0] + 1)  # another type, which suspends the force
    master.write(GAIN_1, *to_words(5))
    reports.ask("status")
    rig.configure("allow_force = true;", inputs=INPUTS.replace("50", "60"), a="read_only = true;")
    for command in ("diff", "reload", "confirm"):
        reports.ask(command)
    for command in ("reset", "apply"):
        reports.ask(command, "--yes")
    rig.set_readings(readings({2: "open"}))
    reports.wait_for_cause("sensor-fault")
    reports.ask("backup", "backup.tgz")
    master.write(GAIN_1, *to_words(7))
    rig.daemon.stop()
    reports.ask("restore", "backup.tgz", "--yes", "--config", rig.config, "--state-dir", rig.state)


def field_modules(rig, reports):
    rig.set_readings(readings({1: "21.5 C"}))
    rig.simulate("acromag-934mb", "--pty", "modules", "--scan-ms", "10", "--address", "1")
    line = ["--device", "modules", "--address", "1"]
    reports.ask("scan", *line, "--listen", "0.05", "--baud", "9600", "--mode", "rtu",
                "--parity", "none", "--with-source")
    reports.ask("read", *line, "--profile", "acromag-934mb", *DATA)
    reports.ask("read", *line, "--function", "4", "--register", "1", "--count", "40")

    rig.configure(
        receivers='''{ address = 1; transmitters = ({ source = "field"; }); },
            { address = 2; transmitters = ({ source = "bench"; }, { source = "bench"; }); }''',
        ports='{ name = "C"; device = "absent"; }', sources=FILE_SOURCE + ''',
        { name = "field"; plugin = "modbus"; device = "modules"; scan_interval_ms = 50;
          modules = ( { address = 1; profile = "acromag-934mb"; },
                      { address = 2; profile = "acromag-934mb"; first_channel = 5; } ); }''')
    rig.replace("mtl838d.conf", 'io_list = "io.csv";' + rig.config.read_text())
    rig.replace("io.csv", "receiver,input,tag,type,range\n1,1,TE-1,Pt100,0-200\nRoof,,,,\n")
    rig.restart(await_reply=False)
    for command in ("report", "scale", "map", "columns"):
        reports.ask(command, rig.config, *DATA * (command == "report"))
    reports.ask("trace", "--source", "field", "--count", "2")
    for kind in ("module-failed", "transmitter-failed"):
        reports.wait_for_cause(kind)
    wait_until(lambda: any("cause" in event for event in reports.ask("events")))
    reports.ask("inputs")


def units(rig, reports):
    port = rig.reserve_port()
    rig.set_readings(readings({}))
    master = rig.start("allow_force = true;", inputs=INPUTS, a='role = "listen";',
                       ports=f'{{ name = "T"; listen = {port}; }}')
    reports.ask("apply", "--yes")
    unit = ["--connect", f"127.0.0.1:{port}", "--address"]
    for addresses in ("1", "1-2"):
        reports.ask("clone", *unit, addresses)
    master.write(GAIN_1, *to_words(5))
    for addresses in ("1", "1-1"):
        reports.ask("push", rig.config, *unit, addresses)

    reports.ask("force", "TE-2", "3")
    value, status_word = read(30015, 2), read(30005, 2)
    play(rig.a, value, data(value, to_words(7)), status_word, data(status_word, [0x40, 0]),
         read(40016, 1), "01 83 02")
    wait_until(lambda: len(reports.ask("shadow")["receivers"][0]["polls"]) == 3)

    other = rig.reserve_port()
    rig.pymodbus("tcp", other, {"hr": {15: master.read(40016, 369)}})
    for addresses in ("1", "1-1"):
        reports.ask("compare", "--connect", f"127.0.0.1:{other}", "--address", addresses)
    tap = Bus(rig, tap="16550", dcs="ideal").master("dcs")
    reports.ask_during(lambda: play(tap, value, data(value, [0, 0]), gap=0.01),
                       "survey", "--device", "tap", "--seconds", "1")


def filters(rig, reports):
    rig.start(inputs='{ input = 1; backup = 2; }')
    reports.ask("inputs")


def pairs(rig, reports):
    rig.fault("fifo", "16550", 16)
    rig.start(a='role = "primary";', faults=True)
    wait_until(lambda: reports.ask("status")["ports"][0]["pair"]["shallower_fifo"])
    rig.daemon.stop()
    with Pair(rig) as pair:
        pair.configure(pair.standby, inputs="{ input = 1; spare = true; }")
        assert pair.standby.reload()
        wait_until(lambda: reports.take(
            "status", pair.standby.ctl("--json", "status").stdout)["standby"]["not_ready"])


def test_the_fields_that_are_given_are_those_in_the_manual(rig):
    reports = Reports(rig)
    for scene in (forces_and_edits, field_modules, units, filters, pairs):
        scene(rig, reports)
    assert sorted(reports.manual.undocumented) == []
    assert sorted(reports.manual.never_given()) == []
    commands = set(re.findall(r"^  (?!mtl838)([a-z][a-z-]+) ", rig.ctl("--help").stdout, re.M))
    assert reports.commands == set(reports.manual.commands)
    assert commands - reports.commands == {"monitor", "export"}
