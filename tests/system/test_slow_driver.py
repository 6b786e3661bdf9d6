"""A wedged USB adapter holds whoever opens or closes it. That must never be the loop."""

import signal

import pytest

from support.rig import healthy
from support.wire import wait_until


def reload_into(rig, step):
    rig.fault(step, "hold")
    rig.daemon.process.send_signal(signal.SIGHUP)
    wait_until(lambda: step in rig.disk_steps())


@pytest.mark.parametrize("step", ["set-up", "release"])
def test_the_other_port_serves_while_a_replugged_one_hangs(rig, step):
    master = rig.start(faults=True)
    rig.fault(step, "hold")
    rig.a.close()
    rig.daemon.wait_log("port A: lost")
    rig.a.plug()
    wait_until(lambda: step in rig.disk_steps())
    master.write(40003, 7)
    assert master.values() == [1] and "port A is closed" in rig.ctl("status").stdout
    rig.fault()
    rig.daemon.wait_log("port A: is back")
    assert rig.a.read(40003) == [7]


@pytest.mark.parametrize("step, reason", [("set-up", "does not respond"), ("release", "has hung")])
def test_a_reload_ends_though_its_port_hangs(rig, step, reason):
    master = rig.start(faults=True)
    rig.configure(a="baud = 19200;")
    reload_into(rig, step)
    assert master.values() == [1]
    rig.daemon.wait_log(f"port A: cannot open .*{reason}.*\n.*reloaded")
    rig.fault()
    rig.daemon.wait_log("port A: is back.*19200")
    assert rig.a.values() == [1]


def test_a_port_takes_over_its_device_quietly_before_the_reload_ends(rig):
    rig.start()
    for step in range(1, 9):
        rig.configure(a=f"baud = {9600 * (1 + step % 2)};")
        assert rig.ctl("reload").returncode == 0 and rig.a.values() == [1]
    assert "cannot open" not in rig.daemon.log


def test_it_starts_and_stops_though_a_driver_hangs(rig):
    rig.fault("set-up", "hold")
    rig.start(faults=True, await_reply=False)
    assert "0 of 2 ports open" in rig.daemon.log
    rig.fault()
    rig.daemon.wait_log("is back", 2)
    assert rig.a.values() == [1]
    rig.configure(a="baud = 19200;")
    reload_into(rig, "release")
    assert rig.daemon.stop() == 0


def test_a_source_whose_line_is_slow_to_open_raises_no_alarm(rig):
    def source(baud):
        return f'''{{ name = "field"; plugin = "modbus"; device = "field"; baud = {baud};
                      modules = ( {{ address = 247; profile = "acromag-934mb"; }} ); }}'''
    rig.set_readings(healthy(value="20 C"))
    rig.simulate("acromag-934mb", "--pty", "field")
    inputs = '{ input = "1-4"; type = "rtd"; }, { input = "5-16"; spare = true; }'
    master = rig.start(faults=True, sources=source(9600), inputs=inputs)
    rig.configure(sources=source(19200), inputs=inputs)
    reload_into(rig, "set-up")
    assert master.status() == 0x40
    rig.set_readings(healthy(value="30 C"))
    rig.fault()
    wait_until(lambda: master.values() == [30])
    assert "failed" not in rig.daemon.log and "cannot use" not in rig.daemon.log
