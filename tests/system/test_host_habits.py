"""What control systems do to a receiver: write it back, check its identity, count in it."""

import json
import struct
import zlib

import pytest

from support.rig import FILE_SOURCE, readings
from support.wire import wait_until

CONFIRM = 4
UNIT_S = [0x0000, 0xBEEF]
CLONE = 'checksum = 0xBEEF; revisions = ["1.4 ", "1.6"];'
MANUAL = 'checksum_mode = "manual";'


def entries(text):
    return text.split("(", 1)[1].rsplit(")", 1)[0]


def write_back(master, words, size=60, backwards=False):
    for start in sorted(range(0, 384, size), reverse=backwards):
        master.write(40001 + start, *words[start:start + size])


@pytest.mark.parametrize("size, backwards", [(60, False), (60, True), (2, False), (2, True)])
def test_a_write_back_with_a_foreign_csumref_leaves_the_gate_open(rig, size, backwards):
    master = rig.start()
    words = [0x1234, 0x5678] + master.read(40003, 382)
    for tag in words[16], 0x4142:
        words[16] = tag
        write_back(master, words, size, backwards)
        assert master.read(40001, 384) == master.read(30007, 2) + words[2:]
    assert rig.restart().gate_is_open()


@pytest.mark.parametrize("gate, is_open", [(0, True), (4, True), (6, False)])
def test_a_foreign_csumref_that_an_earlier_release_stored_is_put_right(rig, gate, is_open):
    master = rig.start()
    ours = master.read(40001, 2)
    rig.daemon.stop()
    path = rig.state / "receiver-001.db"
    stored = path.read_bytes()
    body = stored[:12] + bytes([gate, 0]) + b"\x12\x34\x56\x78" + stored[18:-4]
    path.write_bytes(body + struct.pack(">I", zlib.crc32(body)))
    for _ in range(2):
        assert rig.restart().gate_is_open() == is_open and master.read(40001, 2) == ours


@pytest.mark.parametrize("mode", ["", MANUAL])
def test_checksum_is_the_unit_s_only_with_the_cloned_settings(rig, mode):
    master = rig.start(CLONE + mode)
    assert master.read(30001, 4) == list(struct.unpack(">4H", b"1.4 1.6 "))
    words = master.read(40001, 384)
    assert words[:2] == master.read(30007, 2) == UNIT_S
    master.write(40030, 2)
    assert master.read(30007, 2) != UNIT_S
    master.coil(2)
    write_back(master, words)
    assert rig.restart().read(30007, 2) == master.read(40001, 2) == UNIT_S


@pytest.mark.parametrize("mode", ["", MANUAL])
def test_a_checksum_key_added_later_keeps_the_gate_open_and_what_masters_wrote(rig, mode):
    rig.start(mode).write(40003, 7)
    master = rig.start(CLONE + mode)
    assert master.read(30007, 2) + master.read(40001, 3) == UNIT_S + UNIT_S + [7]
    rig.configure("checksum = 0x89ABCDEFL;" + mode)
    assert rig.reload() and master.read(30007, 2) == [0x89AB, 0xCDEF]
    assert rig.restart().read(30007, 2) == master.read(40001, 2) == [0x89AB, 0xCDEF]


def test_a_host_sees_an_edit_of_a_dumped_file(rig):
    master = rig.start(CLONE + 'units = "F"; write_protect_exception = 1;')
    dumped = entries(rig.ctl("dump").stdout)
    assert '["1.4 ", "1.6 "]' in dumped and "write_protect_exception = 1" in dumped
    rig.configure(receivers=dumped.replace('"F"', '"K"'))
    assert "no longer the cloned ones" in rig.check().stderr
    assert rig.reload() and master.read(30007, 2) != UNIT_S
    assert rig.restart().read(30007, 2) != UNIT_S
    master.write(40030, 2)
    assert master.read(30007, 2) == UNIT_S


@pytest.mark.parametrize("keys", [
    'revisions = "1.4";', 'revisions = ["1.4"];', 'revisions = ["1.4.1", "1"];',
    "revisions = [1.4, 1.6];", "checksum = -1;", 'checksum = "BEEF";', "cloned_crc = 1;",
    "write_protect_exception = 2;", 'numerand_order = "upper";'])
def test_a_wrong_key_is_named(rig, keys):
    rig.configure(keys)
    result = rig.check()
    assert result.returncode == 78 and keys.split()[0] in result.stderr


def test_write_protection_may_answer_01(rig):
    master = rig.start("write_protect = true; write_protect_exception = 1;")
    assert master.ask("06 0002 0001") == b"\x86\x01"
    master.coil(CONFIRM)


def test_the_auxiliary_bit_holds_while_its_transmitter_has_failed(rig):
    rig.set_readings(readings({"aux": "open"}))
    master = rig.start()
    rig.set_readings("")
    wait_until(lambda: master.status() & 0x100)
    assert master.status() & 0x20
    rig.set_readings(readings({}))
    wait_until(lambda: master.status() == 0x40)


def test_a_scan_counter_is_reported_as_wear_and_hides_no_other_write(rig):
    master = rig.start()

    def warnings():
        status = rig.ctl("--json", "status")
        assert status.returncode == 0
        return json.loads(status.stdout)["receivers"][0]["warnings"]
    for location in range(40065, 40105):
        master.write(location, master.read(location)[0] ^ 1)
    assert warnings() == []
    for count in range(1, 521):
        master.write(40003, count)
    master.write(40004, 1)
    master.write(40030, 2)
    assert "register 40003" in warnings()[0]
    assert "wears a flash disk" in rig.ctl("status").stdout
    rig.daemon.stop()
    log = rig.daemon.log
    assert log.count("(40003)") == 3 and "517 more writes to spare register 40003" in log
    assert "(40004)" in log and "wrote UNIT" in log


@pytest.mark.parametrize("identity", [
    list(struct.unpack(">4H", b'1.4 1"6\\')) + [0, 0, 0, 0xBEEF],
    [0x3100, 0xFF0A, 0x312E, 0x3620, 0, 0, 0x89AB, 0xCDEF]])
def test_a_clone_has_the_unit_s_identity_and_numerand_order(rig, identity):
    holding = rig.start(MANUAL + 'data_format = "offset16";').read(40001, 384)
    holding[:2] = identity[6:]
    holding[64::2], holding[65::2] = holding[65::2], holding[64::2]
    holding[64:66] = 19664, 32771  # Appendix C's -399.9
    port = rig.reserve_port()
    rig.pymodbus("tcp", port, {"ir": {0: identity}, "hr": {0: holding}})
    clone = rig.ctl("clone", "--connect", f"127.0.0.1:{port}", "--address", "1",
                    "--timeout", "10000").stdout
    assert 'numerand_order = "first"' in clone and "input_zero = -399.9" in clone
    master = rig.start(receivers=entries(clone), sources=FILE_SOURCE.replace("bench", "field"))
    assert rig.check().stderr == ""
    assert master.read(40001, 384) == holding and master.read(30015) == [32768 + 401]
    assert master.read(30001, 4) + master.read(30007, 2) == identity[:4] + identity[6:]


@pytest.mark.parametrize("order, written, read", [
    ("auto", [32771, 19664], [True, True]), ("second", [32771, 19664], [True, False]),
    ("first", [19664, 32771], [False, True])])
def test_the_numerand_s_place(rig, order, written, read):
    master = rig.start(f'data_format = "offset16"; numerand_order = "{order}";',
                       inputs="{ input = 1; input_zero = -399.9; }")
    assert master.read(40065, 2) == written
    for words, understood in zip([(32771, 19664), (19664, 32771)], read):
        master.write(40065, *words)
        assert master.read(30015) == [32768 + 401 if understood else 65535]
        assert master.alarms()[2] == ([] if understood else [1])


def test_words_left_from_another_format_are_never_live_scaling(rig):
    formats = [0, 1, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 16, 17, 18]
    listed = 'inputs = ({ input = 1; type = "K"; signal = [0, 100]; output = [0, 400]; });'
    master = rig.start(receivers=",".join(
        f"{{ address = {old + 1}; data_format = {old}; {listed} }}" for old in formats))
    for old in formats:
        for new in set(formats) - {old}:
            master.write(40016, new, unit=old + 1)
            master.coil(CONFIRM, unit=old + 1)
            assert master.alarms(old + 1)[2] == list(range(1, 17)), (old, new)


@pytest.mark.parametrize("old, new", [(0, 1), (1, 0), (4, 0), (4, 1), (6, 0), (6, 1)])
def test_the_factory_s_words_are_not_live_in_another_float_format(rig, old, new):
    master = rig.start('data_format = "bcd3";')
    master.write(40016, old)
    master.coil(5)
    master.write(40016, new)
    master.coil(CONFIRM)
    assert master.alarms()[2] == list(range(1, 17))


@pytest.mark.parametrize("floats", [0, 1])
def test_floats_that_a_master_wrote_are_not_live_in_an_integer_format(rig, floats):
    master = rig.start('data_format = "bcd3";')
    master.write(40016, floats)
    master.coil(5)
    for new in 4, 6, 7:
        master.write(40016, new)
        master.coil(CONFIRM)
        assert master.alarms()[2] == list(range(1, 17))
    master.coil(5)
    assert master.alarms()[2] == []


def test_a_switch_may_have_a_limit_of_half_a_count(rig):
    rig.set_readings(readings({1: "open"}))
    master = rig.start('data_format = "unsigned16";',
                       inputs="{ input = 1; type = 15; high_alarm = 0.5; }")
    assert master.alarms() == ([1], [], [])


def test_the_factory_coils_clear_that_receiver_s_counters_on_each_port(rig):
    master = rig.start(receivers="{ address = 1; }, { address = 2; }", a="address_offset = 10;")
    for coil, on, clears in [(2, True, True), (3, True, True), (5, True, True), (6, True, True),
                             (2, False, False), (1, True, False), (CONFIRM, True, False)]:
        for port, unit in (master, 1), (master, 2), (rig.a, 11):
            assert port.ask("03 0400 0001", unit) == b"\x83\x02"
        master.coil(coil, on)
        assert (rig.a.diagnostic(0x0B, 11) == 1) == clears, "only the asking message"
        assert (master.diagnostic(0x0D) == 0) == (rig.a.diagnostic(0x0D, 11) == 0) == clears
        assert master.diagnostic(0x0D, 2) > 0
