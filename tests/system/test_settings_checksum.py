"""A device whose settings change between any two of our reads."""

import json

import pytest

from support.devices import Device
from support.wire import wait_until

CHANNELS = range(1, 13)
SOUND, RESCALED = 1, 50


class Unit(Device):
    """Register 1 is the checksum. Each channel's setting takes a read of its own."""

    def __init__(self, rig, busy):
        self.busy, self.rescaled, self.checksum = busy, set(), 0
        self.changes = []  # (requests to wait, channel)
        super().__init__(rig, "mbap")

    def answer(self, function, register, count):
        if self.changes:
            wait, channel = self.changes.pop(0)
            if wait:
                self.changes.insert(0, (wait - 1, channel))
            else:
                self.rescaled.add(channel)
                self.checksum += 1
        if self.busy and function == 3 and register == 200 and self.checksum % 2:
            self.busy = False
            self.reply(b"\x83\x06")
            return
        self.function = function
        super().answer(function, register, count)

    def value(self, register):
        if self.function == 3:
            return register // 100 in self.rescaled
        if register == 1:
            return self.checksum
        return RESCALED if register - 100 in self.rescaled else SOUND


@pytest.mark.parametrize("busy", [False, True])
@pytest.mark.parametrize("spacing", [0, 1, 2, 7, 14])
def test_a_reading_is_never_taken_with_settings_older_than_itself(rig, spacing, busy):
    unit = Unit(rig, busy)
    master = rig.start(inputs='{ input = "13-16"; spare = true; }', sources=f'''
        {{ name = "field"; plugin = "modbus"; {unit.line} scan_interval_ms = 1; modules = (
           {{ address = 1; settings_function = 3; settings_checksum = {{ register = 1; }};
              channels = ( {{ channel = "1-12"; register = 101;
                 open_when = {{ function = 3; register = 100; stride = 100; }}; }} ); }} ); }}''')
    assert master.values(12) == [SOUND] * 12
    unit.changes = [(spacing, channel) for channel in CHANNELS[1:]]
    wait_until(lambda: master.alarms()[2] == list(CHANNELS[1:]))
    inputs = json.loads(rig.ctl("inputs", "--json").stdout)["receivers"][0]["inputs"]
    assert [entry["statistics"]["highest"] for entry in inputs[:12]] == [SOUND] * 12
    assert master.values() == [SOUND] and "transmitter 1 failed" not in rig.daemon.log


def test_a_checksum_among_the_settings_is_refused(rig):
    rig.configure(sources='''{ name = "field"; plugin = "modbus"; device = "field"; modules = (
        { address = 1; settings_function = 3; settings_checksum = { function = 3; register = 1; };
          channels = ( { channel = "1-16"; register = 1; } ); } ); }''')
    result = rig.check()
    assert result.returncode == 78 and "must differ from settings_function" in result.stderr
