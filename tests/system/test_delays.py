"""Each source states how often it scans, for the check of spike_ms and for `report`."""

import json
import re

import pytest

from support.rig import FILE_SOURCE, ROOT


def source(plugin, keys):
    return f'{{ name = "f"; plugin = "{plugin}"; {keys} }}'


def modbus(keys="", module=""):
    return source("modbus", f'''device = "field"; {keys}
        modules = ({{ address = 7; profile = "acromag-934mb"; {module} }});''')


def configure(rig, sources, keys):
    rig.configure(sources=sources, inputs=f'''{{ input = 1; label = "TE-1"; type = "Pt100";
        spike = "40 C"; {keys} }}, {{ input = "2-16"; spare = true; }}''')


def report(rig, *options):
    return rig.ctl(*options, "report", rig.config, "--data-dir", ROOT / "data").stdout


def inputs(rig, position=0):
    return json.loads(report(rig, "--json"))["receivers"][0]["transmitters"][position]["inputs"]


UNIT = source("mtl838b", 'device = "field"; modules = ({ address = 33; });')
TERMINAL = "module 7, terminal 1"


@pytest.mark.parametrize("sources, scan_ms, wired", [
    pytest.param(modbus(), 640, TERMINAL, id="profile"),
    pytest.param(modbus(module="conversion_ms = 900;"), 900, TERMINAL, id="module"),
    pytest.param(modbus("scan_interval_ms = 1500;"), 1500, TERMINAL, id="interval"),
    pytest.param(source("modbus", '''connect = "127.0.0.1:502"; request_gap_ms = 400; modules = (
        { address = 7; channels = ({ channel = 1; register = 1; unit = "C"; }); },
        { address = 8; channels = ({ channel = 2; register = 1; unit = "C"; }); });'''),
                 800, TERMINAL, id="round"),
    pytest.param(UNIT, 2000, "module 33, terminal 1", id="mtl838b"),
    pytest.param(source("highway", 'adapters = ["field"];'), 2000, None, id="highway"),
    pytest.param(source("iio", '''scan_interval_ms = 700;
        channels = ({ channel = 1; device = "spi0.1"; });'''), 700, "spi0.1", id="iio")])
def test_the_check_and_the_report_know_the_same_scan_time(rig, sources, scan_ms, wired):
    configure(rig, sources, f"spike_ms = {2 * scan_ms - 1};")
    result = rig.check()
    assert result.returncode == 0
    assert re.search(f"less than {2 * scan_ms}, which is two .*short-spike", result.stderr)
    configure(rig, sources, f"spike_ms = {2 * scan_ms};")
    assert "short-spike" not in rig.check().stderr
    configure(rig, sources, "")
    shown = inputs(rig)[0]
    assert (shown["wired"] and shown["wired"]["text"]) == wired
    assert shown["delays"] == {"scan_ms": scan_ms, "hold_ms": 2 * scan_ms,
                               "register_ms": 4 * scan_ms, "alarm_ms": 4 * scan_ms}


def test_the_report_has_a_table_of_delays_without_the_spare_inputs(rig):
    configure(rig, FILE_SOURCE, "open_delay_ms = 1500; damping_ms = 2000; alarm_delay_ms = 9000;")
    assert re.search(r"TO ALARM\n +1 +TE-1 +unknown +1500 +7520 +17500\n.*are longer.*\n$",
                     report(rig))
    assert inputs(rig)[1]["delays"] is None


def test_a_units_second_transmitter_has_the_terminals_from_17(rig):
    rig.configure("transmitters = ({}, {});", sources=UNIT)
    assert inputs(rig, 1)[0]["wired"]["text"] == "module 33, terminal 17"


def test_a_module_with_no_profile_leaves_the_others_in_the_report(rig):
    configure(rig, modbus().replace(
        "modules = (", 'modules = ({ address = 6; profile = "absent"; first_channel = 5; },'), "")
    assert inputs(rig)[0]["wired"]["text"] == TERMINAL


def test_a_highway_has_no_modules_to_compare_with_the_list(rig):
    configure(rig, source("highway", 'adapters = ["field"];'), "module = 3; terminal = 9;")
    assert "wrong-terminal" not in rig.check().stderr
