"""Larger platinum sensors, and sensors with their own coefficients."""

import pytest

from support.io_list import export, use_list
from support.rig import readings

# IEC 60751's table for 100 ohm, by degrees C.
PT100 = {-200: 18.52, -100: 60.26, 0: 100.0, 100: 138.51, 400: 247.09, 850: 390.48}
OWN = "r0 = 100.02; a = 0.00391; b = -5.8e-07; c = -4.2e-12;"


def own_ohms(t):
    """The equation of IEC 60751."""
    return 100.02 * (1 + 3.91e-3 * t - 5.8e-7 * t * t - (4.2e-12 * (t - 100) * t**3) * (t < 0))


@pytest.mark.parametrize("r0", [200, 500, 1000])
def test_a_larger_sensor_meets_the_table_and_has_the_drives_of_a_pt100(rig, r0):
    rig.set_readings(readings({n: f"{ohms * r0 / 100} ohm"
                               for n, ohms in enumerate(PT100.values(), 1)}
                              | {n: "open" for n in range(7, 13)}))
    kinds = [f'type = "Pt{r0}";', f'type = "rtd"; rtd_curve = {{ r0 = {r0}; }};', 'type = "rtd";']
    master = rig.start(inputs=f'{{ input = "1-6"; type = "rtd"; rtd_curve = "pt{r0}"; }}' + "".join(
        f', {{ input = {7 + n}; {kinds[n % 3]} safety = "{"up" if n < 3 else "down"}scale"; }}'
        for n in range(6)))
    values = master.values(12)
    assert values[:6] == pytest.approx(list(PT100), abs=0.02)
    top = 850 + (1200 - 390.48) / 0.29266  # on from the table's end, at its slope
    assert values[6:] == pytest.approx([top] * 3 + [-243] * 3, abs=0.5)


def test_own_coefficients_convert_and_survive_a_dump_and_an_export(rig):
    rig.set_readings(readings({n: f"{own_ohms(t)} ohm" for n, t in enumerate([-150, 600, 100], 1)}))
    master = rig.start(inputs=f'''
        {{ input = "1-2"; type = "rtd"; rtd_curve = {{ {OWN} }}; }},
        {{ input = 3; type = "Pt100"; rtd_curve = {{ {OWN} }};
           trim = {{ measured = [0, 100]; actual = [0, 101]; }}; }},
        {{ input = "4-16"; spare = true; }}''')
    assert master.values(3) == pytest.approx([-150, 600, 101], abs=0.001)
    dumped, exported = rig.ctl("dump").stdout, export(rig)
    assert dumped.count(f"rtd_curve = {{ {OWN} }};") == 2 and dumped.count("trim") == 1
    use_list(rig, exported, receiver="")
    assert rig.reload() and rig.ctl("dump").stdout == dumped
    rig.replace("io.csv", exported.replace("100.02", "100.03", 1))
    changes = rig.ctl("diff", "--config", rig.config).stdout
    assert "r0 = 100.02" in changes and "r0 = 100.03" in changes


def test_mistakes_in_a_curve_are_named(rig):
    for keys, message in [('type = "rtd"; rtd_curve = { a = 3.9e-3; };', "needs 'r0'"),
                          ('type = "rtd"; rtd_curve = { r0 = 100; a = 3.9; };', "from 0.003 to"),
                          ('type = "rtd"; rtd_curve = { r0 = 100; d = 1; };', "unknown key 'd'"),
                          ('type = "K"; rtd_curve = { r0 = 100; };', 'needs type = "rtd"'),
                          ('type = "Pt100"; rtd_curve = { r0 = 1000; };', 'needs type = "rtd"')]:
        rig.configure(f"inputs = ({{ input = 1; {keys} }});")
        result = rig.check()
        assert result.returncode == 78 and message in result.stderr, result.stderr
