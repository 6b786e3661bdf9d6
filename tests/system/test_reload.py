import signal
import threading

from support.rig import FILE_SOURCE, healthy
from support.wire import to_floats, wait_until


def test_a_master_polls_through_a_hundred_reloads(rig):
    rig.start()
    replies, done = [], threading.Event()

    def poll():
        while not done.is_set():
            replies.append(rig.a.read(30005, 12))
        replies.append("finished")
    poller = threading.Thread(target=poll)
    poller.start()
    try:
        for step in range(100):
            rig.configure(
                receivers=f'{{ address = 1; tag = "{step // 3}"; }}, {{ address = {2 + step}; }}',
                b=f"baud = {9600 * (1 + step % 2)};",
                sources=FILE_SOURCE.replace("}", f"stale_after_ms = {5000 + step // 2}; }}"))
            assert rig.reload()
    finally:
        done.set()
        poller.join()
    assert replies.pop() == "finished" and len(replies) > 10
    for words in replies:
        assert words[0] == 0x40 and words[4:10] == [0] * 6 and to_floats(words[10:]) == [1]
    assert rig.daemon.log.count("port A: serving") == 1


def test_a_bad_file_changes_nothing_and_says_why(rig):
    master = rig.start('units = "F";')
    rig.configure('units = "K";', b="baud = 7;")
    assert not rig.reload()
    assert "baud: 7 is not allowed" in rig.daemon.log and master.read(40030) == [2]


def test_a_master_s_writes_stay_until_that_receiver_s_settings_change(rig):
    master = rig.start(inputs="{ input = 1; gain = 2; }")
    master.write(40003, 77)
    master.write(40030, 3)
    rig.configure(inputs='{ input = 1; gain = 2.0; label = "new"; }', a="baud = 19200;")
    assert rig.reload() and master.read(40030) == [3]
    assert rig.restart().read(40030) == [3]
    master.write(40016, 1)
    rig.configure(inputs="{ input = 1; gain = 4; }")
    assert rig.reload()
    assert master.read(40030) == [1] and master.values() == [4] and master.read(40003) == [77]
    assert rig.daemon.wait_log(r"write is lost: (\w+)", 2) == ["DATAFMT", "UNIT"]


def test_settings_edited_while_it_was_stopped_are_applied_once(rig):
    master = rig.start('units = "F";')
    assert rig.start('units = "K";').read(40030) == [3]
    master.write(40030, 1)
    assert rig.restart().read(40030) == [1]


def test_a_write_that_a_reload_overtakes_is_not_lost(rig):
    master = rig.start(faults=True)
    rig.fault("sync-file", "hold")
    rig.a.send_request(bytes.fromhex("06 0002 0001"), 1)
    wait_until(lambda: master.status() & 2)
    rig.configure('units = "K";')
    rig.daemon.process.send_signal(signal.SIGHUP)
    master.send_request(bytes.fromhex("06 0003 0002"), 1)
    master.pause(0.05)
    rig.fault()
    assert rig.a.receive_reply(1)[0] == master.receive_reply(1)[0] == 6
    rig.daemon.wait_log("reloaded")
    assert rig.restart().read(40003, 2) == [1, 2] and master.read(40030) == [3]


def test_receivers_and_ports_come_and_go(rig):
    rig.set_readings(healthy(1) + healthy(2, "2 mV"))
    master = rig.start()
    master.write(40003, 5)
    third = rig.pty("c")
    rig.configure(receivers="{ address = 2; transmitters = ( { number = 2; } ); }",
                  ports='{ name = "C"; device = "c"; }')
    assert rig.reload() and third.values(unit=2) == [2] and not master.answers(1)
    rig.configure()
    assert rig.reload() and master.read(40003) == [5] and not third.answers(1)


def test_ports_that_swap_devices_say_so(rig):
    rig.pty("c")
    rig.start(ports='{ name = "C"; device = "c"; }')
    swapped = rig.config.read_text().replace('"A"', '"D"').replace('"C"', '"A"')
    rig.replace("mtl838d.conf", swapped.replace('"D"', '"C"'))
    assert rig.reload()
    assert rig.daemon.wait_log(r"port ([AC]): serving on \S*/(\w)", 4)[2:] == [
        ("C", "a"), ("A", "c")]


def test_an_added_transmitter_is_never_another_receiver_s(rig):
    rig.set_readings(healthy(1) + healthy(2))
    master = rig.start(receivers="{ address = 1; }, { address = 2; transmitters = ({number=2}); }")
    master.write(40029, 0x2009)
    assert master.status() & 0xF00 == 0x200


def test_the_first_reply_after_a_restart_shows_no_alarm(rig):
    master = rig.start()
    for _ in range(10):
        assert rig.daemon.stop() == 0
        rig.launch()
        while not master.has_input(0.003):
            master.send_request(b"\x07", 1)
        assert master.receive_reply(1) == b"\x07\x40"
        wait_until(master.answers)
