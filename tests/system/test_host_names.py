"""Modules that are named, not numbered. support/names.c plays the name server."""

import pytest

from support.rig import BUILD
from support.wire import wait_until

HEARD, FAILED = 0x40, 0x8101
FIRST, SECOND, REFUSING = "127.0.0.1", "127.0.0.2", "127.0.0.3"


@pytest.fixture
def master(rig):
    """Its receiver reads 1 from the first address, and 2 from the second."""
    port = rig.reserve_port(FIRST)
    for address in (SECOND, REFUSING):
        rig.reserve_port(address, port)
    for value, address in enumerate((FIRST, SECOND), 1):
        rig.pymodbus("tcp", f"{address}:{port}", {"ir": {0: [value]}})
    rig.configure(inputs='{ input = "2-16"; spare = true; }', sources=f'''{{
        name = "field"; plugin = "modbus"; connect = "gateway.invalid:{port}"; timeout_ms = 1000;
        stale_after_ms = 60000; scan_interval_ms = 20;
        modules = ( {{ address = 1; channels = ( {{ channel = 1; register = 1; }} ); }} ); }}''')
    rig.launch(env={"LD_PRELOAD": str(BUILD / "tests" / "names.so"),
                    "NAMES_FILE": str(rig.folder / "names")}).wait_log("is ready")
    return rig.b


def test_a_slow_name_server_holds_up_nothing_and_raises_no_alarm(rig, master):
    assert "has not reported yet" in rig.ctl("status").stdout and not master.answers()
    rig.replace("names", f"{REFUSING} {SECOND}")
    wait_until(master.answers)
    assert master.status() == HEARD and master.values() == [2]
    assert "failed" not in rig.daemon.log and "cannot use" not in rig.daemon.log


def test_an_unknown_name_is_logged_and_tried_again(rig, master):
    rig.replace("names", "")
    rig.daemon.wait_log("cannot use gateway.invalid:.*its name cannot be looked up")
    wait_until(master.answers)
    assert master.status() == FAILED
    rig.replace("names", FIRST)
    wait_until(lambda: master.status() == HEARD)
    assert master.values() == [1]


def test_a_name_that_moves_is_followed_though_the_old_address_still_answers(rig, master):
    rig.replace("names", FIRST)
    wait_until(master.answers)
    assert master.values() == [1]
    rig.replace("names", SECOND)
    wait_until(lambda: master.values() == [2])
    assert "failed" not in rig.daemon.log
