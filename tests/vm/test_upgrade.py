"""A box that runs an earlier release is upgraded. Each test goes on from the last."""

import re

import pytest

from guest import IMAGES
from support.wire import wait_until

INSTANCE = '''
    ports = ( { name = "A"; device = "/dev/ttyUSB0"; baud = 9600; } );
    sources = ( { name = "mine"; plugin = "constant"; millivolts = 7; } );
    receivers = (
      { address = 5; tag = "OLD PLUGIN";
        inputs = ( { input = "1-8"; type = "K"; high_alarm = 150; } ); },
      { address = 6; data_format = "unsigned16"; transmitters = ( { source = "mine"; } );
        inputs = ( { input = "1-16"; type = "mV"; signal = [0, 10]; output = [0, 1000]; } ); }
    );'''
UNITS = ("mtl838d", "mtl838d@own")
RECEIVERS = (("uart1", 1), ("uart2", 33), ("usb", 5), ("usb", 6))
# For each of mbpoll's tables, how many locations a receiver has.
SIZES = {3: 48, 4: 384, 0: 6}


def read_all(guest):
    for line, address in RECEIVERS:
        wait_until(lambda: guest.poll(line, address, 3, 15), "a reading", 120)
    return {(line, address, table): guest.read(line, address, table, count)
            for line, address in RECEIVERS for table, count in SIZES.items()}


def build_plugin(rig, package):
    """That release's example, against the header in its package."""
    assert rig.run("dpkg-deb", "--extract", package, "first").returncode == 0
    example, = (rig.folder / "first/usr/share/doc").rglob("example-plugin.c")
    result = rig.run("cc", "-shared", "-fPIC", "-Ifirst/usr/include", "-o", "constant.so",
                     str(example), "-lconfig", "-lsystemd")
    assert result.returncode == 0, result.stderr
    return (rig.folder / "constant.so").read_bytes()


@pytest.fixture(scope="module", params=["0.1.0", "0.2.0"])
def release(request):
    return request.param


@pytest.fixture(scope="module")
def before(guest, release):
    """What the masters read from that release. Its own configuration file is not edited."""
    guest.install(IMAGES / release, "mtl838d")
    assert guest.run("mtl838d --version") == f"mtl838d {release}"
    plugin = build_plugin(guest.rig, next((IMAGES / release).glob("mtl838d_*.deb")))
    guest.put("$(echo /usr/lib/*/mtl838d)/constant.so", plugin)
    guest.put("/etc/mtl838d/own.conf", INSTANCE)
    guest.plug_usb("usb")
    guest.run("cp /usr/share/doc/mtl838d/examples/readings.txt /etc/mtl838d/")
    guest.run(f"systemctl enable --now {' '.join(UNITS)}")
    read_all(guest)
    for line, address in RECEIVERS:
        assert guest.poll(line, address, 4, 17, 0x5A5A) == 1  # the tag
    assert guest.poll("uart1", 1, 4, 3, 4242) == 1
    registers = read_all(guest)
    assert registers["usb", 6, 3][14:30] == pytest.approx([700] * 16, abs=1)
    return registers


def test_the_masters_read_the_same_registers(guest, release, before):
    guest.install(IMAGES / "package", "mtl838d")
    for option in ("", "--instance own"):
        running = re.search(r'"version": *"(.*?)"', guest.attempt(
            f"mtl838ctl {option} --json status")[1])[1]
        assert running != release and guest.run("mtl838d --version") == f"mtl838d {running}"
    assert read_all(guest) == before


def test_no_setting_is_logged_as_changed_or_replaced(guest, before):
    for unit in UNITS:
        run = guest.run(f"systemctl show -P InvocationID {unit}")
        since_upgrade = f"journalctl -q _SYSTEMD_INVOCATION_ID={run}"
        assert "is ready" in guest.run(since_upgrade)
        for message in ("38e66cbf56234d3c8fd520944002d025", "3b5ec6f330524b37890485976e2c27e0",
                        "d4e8d611616343da918e6ed640f85ed3"):
            assert guest.run(f"{since_upgrade} MESSAGE_ID={message}") == ""


def test_they_read_the_same_after_a_power_cut(guest, before):
    guest.run("sync")
    guest.cut_power()
    guest.boot()
    guest.plug_usb("usb")
    assert read_all(guest) == before
