"""Limits with a unit, type names and a receiver's output, against the plain keys they stand for."""

import re

RANGE = 'type = "K"; signal = [0, 600]; '
OUTPUT = RANGE + "output = [6400, 32000]; "
SAME = [
    (RANGE + 'high_alarm = "450 C"; low_alarm = "150°c";',
     OUTPUT + "high_alarm = 25600; low_alarm = 12800;"),
    (RANGE + 'high_alarm = "842 degF"; low_alarm = "423.15 K"; deadband = "5.4 F";',
     OUTPUT + "high_alarm = 25600; low_alarm = 12800; deadband = \"3 C\";"),
    (RANGE + 'high_alarm = "75 %"; low_alarm = "7000 counts"; deadband = "1%";',
     OUTPUT + "high_alarm = 25600; low_alarm = 7000; deadband = \"6 C\";"),
    ('gain = 125; input_zero = 62.5; high_alarm = "12 mV";',
     "gain = 125; input_zero = 62.5; high_alarm = 6187.5;"),
    ('type = "Type K";', "type = 9;"), ('type = "TC-T";', "type = 12;"),
    ('type = "Pt 100";', "type = 14;"), ('type = "RTD Ni120";', 'type = 14; rtd_curve = "ni120";'),
]


def receiver(address, keys, more=""):
    inputs = ", ".join(f"{{ input = {n}; {entry} }}" for n, entry in enumerate(keys, 1))
    return f'{{ address = {address}; data_format = "unsigned16"; {more} inputs = ({inputs}); }}'


def test_units_and_names_give_the_same_settings_as_plain_numbers(rig):
    typed, plain = zip(*SAME)
    rig.start(receivers=receiver(1, typed, "output = [6400, 32000];") + "," + receiver(2, plain))
    first, second = (rig.ctl("dump", address).stdout.split("inputs")[1] for address in "12")
    assert first == second and "high_alarm = 25600" in first


def test_a_description_is_dumped(rig):
    entry = r'description = "Bed 1, 2\" nozzle, süd";'
    rig.start(receivers=receiver(1, [entry]))
    assert entry in rig.ctl("dump").stdout


def test_a_unit_that_cannot_serve_is_an_error(rig):
    mistakes = [(RANGE + 'high_alarm = "12 mV";', 'mV does not fit .* "K", which has C'),
                ('high_alarm = "75 %";', "needs the input to have a range"),
                (RANGE + 'high_alarm = "450";', "text with a unit"),
                (RANGE + 'high_alarm = "1,200 C";', "text with a unit"),
                (RANGE + 'deadband = "-2 C";', "0 or more"),
                (RANGE + 'output = [600, 0]; high_alarm = "450 C";', 'does not rise .*"150 counts'),
                ('type = "Pt2000";', "must be one of"),
                ('type = "Pt100"; rtd_curve = "cu10";', 'needs type = "rtd"')]
    for keys, message in mistakes:
        rig.configure(f"inputs = ({{ input = 1; {keys} }});")
        result = rig.check()
        assert result.returncode == 78 and re.search(message, result.stderr), result.stderr
