"""The keys of the filters and the backup: their mistakes, their columns, and the tools."""

import re

from support.io_list import export, use_list
from support.pair import Pair, status
from support.wire import wait_until

KEYS = ['valid = ["-50 C", "600 C"];', "open_delay_ms = 1000;", 'spike = "40 C";',
        "spike_ms = 3000;", "damping_ms = 5000;", "alarm_delay_ms = 10000;",
        "frozen_after_s = 600;", 'backup = "TE-2";', 'drift_limit = "5 C";']
REST = '{ input = 2; label = "TE-2"; type = "K"; }, { input = "3-16"; spare = true; }'
INPUTS = f'{{ input = 1; label = "TE-1"; type = "Pt100"; {" ".join(KEYS)} }}, {REST}'
HEADER = "input,tag,type,valid_low,valid_high,spike_limit,spike_ms,backup_input,drift_limit\n"
LIST = HEADER + "1,TE-1,K,-50,600,40,3000,TE-2,5\n2,TE-2,K,-50,600,40,3000,1,5\n" + "".join(
    f"{n},SPARE,,,,,,,\n" for n in range(3, 17))


def test_they_are_dumped_exported_and_compared(rig):
    rig.start(inputs=INPUTS)
    dumped = rig.ctl("dump").stdout
    assert all(key in dumped for key in KEYS)
    rig.configure(inputs=INPUTS.replace('"40 C"', '"90 F"').replace('"600 C"', '"none"'))
    changes = rig.ctl("diff", "--config", rig.config).stdout
    assert re.search("spike +40 C +50 C", changes), changes
    assert re.search("valid +-50 C to 600 C +-50 C to none", changes), changes
    rig.configure(inputs=INPUTS)
    use_list(rig, export(rig), receiver="")
    assert rig.reload() and rig.ctl("dump").stdout == dumped


def test_a_dump_leaves_out_what_a_masters_new_type_has_switched_off(rig):
    rig.start(inputs=INPUTS).write(40033, 0x0100)
    dumped = rig.ctl("dump").stdout
    assert [key.split()[0] for key in KEYS if key in dumped] == [
        "open_delay_ms", "damping_ms", "alarm_delay_ms", "frozen_after_s"]


def test_each_mistake_in_a_key_is_named(rig):
    others = ('{ input = 2; label = "B"; type = "K"; }, { input = 3; label = "S"; spare = true; },'
              '{ input = "4-5"; label = "Twin"; type = "K"; },'
              '{ input = 17; range = [0, 10]; range_unit = "bar"; backup = %s; },'
              '{ input = 18; range = [0, 16]; range_unit = "bar"; }')
    mistakes = [("valid = [600, -50];", "lowest must come first"),
                ('valid = "600 C";', "a lowest and a highest"),
                ('spike = "2 mV";', 'mV does not fit .* "K"'), ('spike = "0 C";', "above 0"),
                ("spike = 1e10;", "limit is 1e9"), ("spike_ms = 2000;", "needs 'spike'"),
                ("drift_limit = 5;", "needs 'backup'"), ("damping_ms = -1;", "from 0 to 600000"),
                ("backup = 1;", "this input itself"), ('backup = "S";', r"3 \(S\) is spare"),
                ('backup = "X";', 'no input with the tag "X"'), ("backup = 33;", "from 1 to 32"),
                ("backup = 6;", "another quantity"), ("backup = 30;", "no transmitter"),
                ('backup = "twin";', "several inputs"), ("backup = 2;", "17: .* another range")]
    for keys, message in mistakes:
        rig.configure('transmitters = ({}, { type = "mtl832"; });',
                      inputs=f'{{ input = 1; type = "K"; {keys} }}, {others % 18}')
        result = rig.check()
        assert result.returncode == 78 and re.search(message, result.stderr), result.stderr


def test_doubtful_keys_are_warnings(rig):
    for keys, name in [('spike = "1 bar"; spike_ms = 999;', "short-spike"),
                       ("valid = [0, 10];", "missing-unit")]:
        for intended in ("", f'intended = "{name}";'):
            rig.configure('transmitters = ({ type = "mtl832"; });', inputs=f'''
                {{ input = 1; range = [0, 10]; range_unit = "bar"; {keys} {intended} }}''')
            result = rig.check()
            assert result.returncode == 0 and (name in result.stderr) != bool(intended)


def test_a_list_that_had_such_a_column_for_something_else_still_passes(rig):
    use_list(rig, LIST, receiver="")
    assert rig.check().stderr == ""
    for old, new, message in [
            ("TE-2,5", "TE-9,5", 'row 2, column H .*no input with the tag "TE-9"'),
            ("-50,600,40,3000,TE", "-50,hot,40,3000,TE", 'row 2, column E .*"hot" is not allowed'),
            ("40,3000,TE", ",3000,TE", "row 2, column G .*needs 'spike'"),
            (",3000,", ",slow,", '"spike_ms" is ignored: its cells do not fit'),
            ("spike_ms", "Spike (ms)", 'did you mean "spike_ms"')]:
        use_list(rig, LIST.replace(old, new), receiver="")
        result = rig.check()
        assert result.returncode == 0 and re.search(message, result.stderr), result.stderr
    use_list(rig, LIST.replace("TE-2,5", "TE-9,5"), receiver="")
    rig.replace("mtl838d.conf",
                'io_columns = { backup_input = "column H"; };' + rig.config.read_text())
    assert rig.check().returncode == 78


def test_a_standby_names_each_difference_and_still_answers(rig):
    with Pair(rig, keys="takeover_ms = 300;",
              inputs=f'{{ input = 1; label = "TE-1"; type = "Pt100"; }}, {REST}') as pair:
        pair.configure(pair.primary, inputs=INPUTS)
        assert pair.primary.reload()

        def named():
            return re.findall(r"\(TE-1\): (\w+) differs from",
                              str(status(pair.standby)["problems"]))
        wait_until(lambda: sorted(named()) == sorted(key.split()[0] for key in KEYS))
        assert "not ready" not in str(status(pair.standby)["problems"])
        pair.configure(pair.standby, inputs=INPUTS.replace('"40 C"', '"72 F"'))
        assert pair.standby.reload()
        wait_until(lambda: not named())
