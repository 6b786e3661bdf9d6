"""From a reading to a register. Millivolts and ohms are from the NIST and IEC 60751 tables."""

import pytest

from support.rig import healthy, readings
from support.wire import to_floats, to_words, wait_until

# Letter: degrees C, its millivolts, those of 25 C, and IPTYPE without CJ, with CJ and as mV.
THERMOCOUPLES = {
    "B": (1000, 4.834, -0.002, 26, 27, 25), "E": (300, 21.036, 1.495, 1, 7, 18),
    "J": (300, 16.327, 1.277, 2, 8, 19), "K": (300, 12.209, 1.000, 3, 9, 20),
    "N": (300, 9.341, 0.659, 4, 10, 21), "R": (1000, 10.506, 0.141, 5, 11, 22),
    "S": (1000, 9.587, 0.143, 16, 17, 24), "T": (300, 14.862, 0.992, 6, 12, 23),
}
TWO = 'transmitters = ( { type = "mtl831b"; }, { type = "mtl831b"; } );'


@pytest.mark.parametrize("letter", THERMOCOUPLES)
def test_thermocouples_in_their_three_forms(rig, letter):
    celsius, millivolts, junction, *numbers = THERMOCOUPLES[letter]
    measured = f"{millivolts - junction} mV"
    rig.set_readings(readings({1: f"{millivolts} mV", 2: measured, 3: measured}))
    master = rig.start(inputs=f'''{{ input = 1; type = "{letter}-nocj"; }},
        {{ input = 2; type = "{letter}"; }}, {{ input = 3; type = "{letter}-mv"; }}''')
    assert master.read(40033, 3) == [256 + number for number in numbers]
    assert master.values(2) == pytest.approx([celsius] * 2, abs=0.11)
    assert master.values(first=3) == pytest.approx([millivolts], abs=0.0006)


@pytest.mark.parametrize("units, boiling, junction",
                         [("C", 100, 25), ("F", 212, 77), ("K", 373.15, 298.15)])
def test_rtds_directly_and_by_ratio_in_each_unit(rig, units, boiling, junction):
    rig.set_readings(readings({1: "138.5055 ohm", 2: "110.8044 mV", 3: "100 C",
                               4: "110.8044 mV", 16: "80 mV"}))
    master = rig.start(f'units = "{units}";',
                       inputs='{ input = "1-3"; type = "rtd"; }, { input = 4; type = "ohm"; }')
    assert master.values(4) == pytest.approx([boiling] * 3 + [138.5055], abs=0.001)
    assert master.values(first=33) == pytest.approx([junction])
    assert master.alarms() == ([], [], []), "channel 16 is past the factory's 60 mV"
    rig.set_readings(readings({1: "100 ohm", 2: "0 mV", 3: "0 C", 4: "0 mV", 16: "0 mV"}))
    wait_until(lambda: master.alarms()[2] == [2, 4])


def test_the_manual_s_worked_examples(rig):
    rig.set_readings(readings({1: "40 C", 2: "21 C", "cj": "27.8 C"}))
    bcd = '{ input = 1; type = "K"; signal = [-10, 40]; output = [100, 600]; }'
    figure_27 = '{ input = 2; type = "K"; signal = [0, 100]; output = [6400, 32000]; }'
    appendix = 'numerand_divisor = "appendix";'
    master = rig.start(receivers=f'''
        {{ address = 1; data_format = "bcd3"; inputs = ( {bcd} ); }},
        {{ address = 2; data_format = "unsigned16"; inputs = ( {figure_27} ); }},
        {{ address = 3; data_format = 5; inputs = ( {{ input = 1; input_zero = -399.9; }} ); }},
        {{ address = 4; data_format = "bcd3"; {appendix} inputs = ( {bcd} ); }},
        {{ address = 5; data_format = "unsigned16"; {appendix} inputs = ( {figure_27} ); }}''')
    assert master.read(30015) == [0x600]
    assert master.read(30016, unit=2) == [11776] and master.read(30047, unit=2) == [678]
    assert master.read(40065, 2, unit=3) == [32771, 19664]
    assert master.read(30047, unit=3) == [32768 + 278]
    assert master.read(30015, unit=4) == [0x596] and master.read(30016, unit=5) == [11774]


def test_every_format_carries_minus_twenty_millivolts(rig):
    expected = {0: [0xC1A0, 0], 1: [0, 0xC1A0], 4: [80], 5: [32748], 6: [65516], 7: [20],
                8: [80], 9: [2028], 10: [4076], 11: [20], 12: [0x80], 13: [0x4980], 14: [0x9980],
                16: [0x80], 17: [0x480], 18: [0x980]}
    rig.set_readings(healthy(value="-20 mV"))
    master = rig.start(receivers=",".join(
        f"{{ address = {number + 1}; data_format = {number}; }}" for number in expected))
    for number, words in expected.items():
        assert master.read(30015, 16 * len(words), unit=number + 1) == words * 16, number
        assert master.status(number + 1) == 0x40


def test_alarms_are_strict_and_compare_before_saturation(rig):
    rig.set_readings(readings({1: "60 mV", 2: "60.001 mV", 3: "-60 mV", 4: "-60.001 mV"}))
    master = rig.start(receivers='''{ address = 1; }, { address = 2; data_format = "unsigned12";
        inputs = ( { input = 1; gain = 100; high_alarm = 4095; } ); }''')
    assert master.alarms() == ([2], [4], []) and master.status() == 0xC041
    assert master.read(30015, unit=2) == [4095] and 1 in master.alarms(2)[0]


def test_open_inputs_are_driven_or_held_and_always_alarmed(rig):
    rig.set_readings(readings({3: "7 mV", 4: "100 ohm", 5: "100 ohm", 6: "100 ohm"}))
    master = rig.start(inputs='''
        { input = 2; safety = "downscale"; low_alarm = -5; }, { input = 3; safety = "off"; },
        { input = 4; type = "ohm"; }, { input = 5; type = "ohm"; safety = "downscale"; },
        { input = 6; type = "rtd"; safety = "downscale"; }, { input = 7; type = "switch"; },
        { input = 8; spare = true; }''')
    assert master.values(2, first=7) == [0, 0]
    rig.set_readings(readings({channel: "open" for channel in range(1, 9)}))
    wait_until(lambda: master.alarms() == ([1], [2], [1, 2, 3, 4, 5, 6]))
    assert master.values(8) == pytest.approx([120, -120, 7, 1200, 0, -242.8, 1, 0], abs=0.05)


def test_a_failed_transmitter_drives_without_open_alarms(rig):
    rig.set_readings(healthy(1) + healthy(2))
    master = rig.start(TWO)
    assert master.status() == 0x40
    rig.set_readings(healthy(1))
    wait_until(lambda: master.status() == 0x8201)
    assert master.alarms() == (list(range(17, 33)), [], [])
    assert master.values(2, first=16) == [1, 120]
    rig.set_readings(healthy(1) + healthy(2))
    wait_until(lambda: master.status() == 0x40)


def test_mtl832s_are_in_milliamps_and_number_on(rig):
    rig.set_readings(healthy(1, "12 mA") + readings({"cj": "31 C"}, 2) + "3 1 22 mA\n3 2 3 mA")
    master = rig.start('''transmitters = ( { type = "mtl832"; }, { type = "mtl831b"; },
                                           { type = "mtl832"; } );''')
    master.write(40033, 256 + 9)
    assert master.read(40029) == [2 + 8 * 1 + 64 * 2 + 4096 * 3]
    assert master.values(34) == [12] * 8 + [1] * 16 + [22, 3] + [25] * 6 + [31, 0]
    assert master.alarms() == ([25, *range(27, 33)], [26], list(range(27, 33)))


def test_readings_that_cannot_serve_are_open_and_the_log_says_why(rig):
    rig.set_readings(readings({1: "100 ohm", 3: "20 C", 4: "75.29", "cj": None}))
    master = rig.start(inputs='{ input = "1-3"; type = "K"; label = "TE-301"; }, { input = 4; }')
    assert master.alarms()[2] == [1, 2]
    assert master.values(2, first=3) == to_floats(to_words(20, 75.29))
    rig.daemon.wait_log(r"input 1 \(TE-301\): open alarm raised: the reading's unit")
    rig.daemon.wait_log(r"input 2 \(TE-301\): open alarm raised: .* no cold junction")


def test_scaling_that_does_not_decode_reads_highest_and_open(rig):
    master = rig.start('data_format = "bcd4";')
    master.write(40130, 0x00AB)
    assert master.read(30015) == [0x9999] and master.alarms()[2] == [1]
    rig.daemon.wait_log("does not decode")


def test_deadband_holds_an_alarm_until_the_value_is_well_back(rig):
    master = rig.start(inputs="{ input = 1; high_alarm = 10; low_alarm = 0; deadband = 2; }")
    for value, high, low in [(9, 0, 0), (11, 1, 0), (9, 1, 0), (8, 0, 0), (-1, 0, 1), (1.5, 0, 1),
                             (2, 0, 0)]:
        rig.set_readings(readings({1: f"{value} mV"}))
        wait_until(lambda: master.values() == [value])
        assert master.alarms() == ([1] * high, [1] * low, [])


def test_other_rtd_curves_and_trim(rig):
    rig.set_readings(readings({1: "139.107 ohm", 2: "200.64 ohm", 3: "12.897 ohm", 4: "100 C"}))
    master = rig.start('units = "F";', inputs='''
        { input = 1; type = "rtd"; rtd_curve = "pt100-3911"; },
        { input = 2; type = "rtd"; rtd_curve = "ni120"; },
        { input = 3; type = "rtd"; rtd_curve = "Cu10"; },
        { input = 4; type = "K"; trim = { measured = [32, 212]; actual = [33, 210]; }; }''')
    assert master.values(4) == pytest.approx([212, 212, 212, 210], abs=0.03)
