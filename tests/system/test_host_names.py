"""Modules that are named, not numbered. support/names.c plays the name server."""

import socket

import pytest

from support.rig import BUILD
from support.wire import PATIENCE, wait_until

HEARD, FAILED = 0x40, 0x8101
FIRST, SECOND, UNUSED = "127.0.0.1", "127.0.0.2", "127.0.0.3"


@pytest.fixture
def port(rig):
    number = rig.reserve_port(FIRST)
    for address in (SECOND, UNUSED):
        rig.reserve_port(address, number)
    return number


def serve(rig, address, port):
    """The value that it gives is the end of its address."""
    return rig.pymodbus("tcp", f"{address}:{port}", {"ir": {0: [int(address[-1])]}})


def start(rig, port, names=None):
    if names is not None:
        rig.replace("names", " ".join(names))
    rig.configure(inputs='{ input = "2-16"; spare = true; }', sources=f'''{{
        name = "field"; plugin = "modbus"; connect = "gateway.invalid:{port}"; timeout_ms = 1000;
        stale_after_ms = 60000; scan_interval_ms = 20;
        modules = ( {{ address = 1; channels = ( {{ channel = 1; register = 1; }} ); }} ); }}''')
    rig.launch(env={"LD_PRELOAD": str(BUILD / "tests" / "names.so"),
                    "NAMES_FILE": str(rig.folder / "names")}).wait_log("is ready")
    return rig.b


def comes_to_read(rig, value):
    wait_until(lambda: rig.b.answers() and rig.b.values() == [value])
    assert "failed" not in rig.daemon.log and "cannot use" not in rig.daemon.log


def test_a_slow_name_server_holds_up_nothing_and_raises_no_alarm(rig, port):
    serve(rig, FIRST, port)
    master = start(rig, port)
    assert "has not reported yet" in rig.ctl("status").stdout and not master.answers()
    rig.replace("names", FIRST)
    comes_to_read(rig, 1)


def test_an_unknown_name_is_logged_and_tried_again(rig, port):
    serve(rig, FIRST, port)
    master = start(rig, port, [])
    rig.daemon.wait_log("cannot use gateway.invalid:.*its name cannot be looked up")
    wait_until(master.answers)
    assert master.status() == FAILED
    rig.replace("names", FIRST)
    wait_until(lambda: master.status() == HEARD)
    assert master.values() == [1]


def test_the_last_address_outlasts_the_name_but_not_unnoticed(rig, port):
    serve(rig, FIRST, port)
    start(rig, port, [FIRST])
    comes_to_read(rig, 1)
    rig.replace("names", "")
    rig.daemon.wait_log("its last address serves")
    assert "host name cannot be looked up" in rig.ctl("status").stdout
    comes_to_read(rig, 1)
    rig.replace("names", FIRST)
    rig.daemon.wait_log("can be looked up again")
    assert rig.ctl("status").returncode == 0


def test_a_name_that_moves_is_followed_though_the_old_address_still_answers(rig, port):
    for address in (FIRST, SECOND):
        serve(rig, address, port)
    start(rig, port, [FIRST])
    comes_to_read(rig, 1)
    rig.replace("names", SECOND)
    comes_to_read(rig, 2)


def test_all_addresses_are_tried_before_any_alarm_whichever_was_in_use(rig, port):
    second = serve(rig, SECOND, port)
    start(rig, port, [FIRST, SECOND, UNUSED])
    comes_to_read(rig, 2)
    serve(rig, FIRST, port)
    second.stop()
    comes_to_read(rig, 1)


def test_an_address_that_closes_each_connection_is_passed_over(rig, port):
    serve(rig, SECOND, port)
    with socket.create_server((FIRST, port)) as full:
        full.settimeout(PATIENCE)
        start(rig, port, [FIRST, SECOND])
        full.accept()[0].close()
        comes_to_read(rig, 2)
