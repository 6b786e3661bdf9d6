"""The check that the keepalived example runs. scripts/keepalived-test runs keepalived itself."""

import os
import socket

from support.pair import GAIN_1, Pair, status
from support.rig import BUILD, ROOT
from support.wire import to_words, wait_until


def passing(rig):
    command = ["env", f"PATH={BUILD / 'src'}:{os.environ['PATH']}",
               ROOT / "conf/keepalived/mtl838d-health"]
    return [check for check in ("answers", "live")
            if rig.run(*command, check, "--runtime-dir", rig.folder / "run").returncode == 0]


def test_a_box_answers_only_while_a_tcp_port_listens(rig):
    number = rig.reserve_port()
    tcp = f'{{ name = "T"; listen = {number}; }}'
    with socket.create_server(("127.0.0.1", number)):
        rig.start(ports=tcp)
        assert passing(rig) == []
    wait_until(lambda: passing(rig) == ["answers", "live"])
    rig.configure()
    assert rig.reload()
    assert passing(rig) == ["live"]
    assert rig.daemon.stop() == 0 and passing(rig) == []


def test_a_closed_serial_port_is_no_fault_and_a_second_tcp_port_is_a_lesser_one(rig):
    first, second = rig.reserve_port(), rig.reserve_port()
    with socket.create_server(("127.0.0.1", second)):
        rig.start(ports=f'''{{ name = "T"; listen = {first}; }},
                            {{ name = "U"; listen = {second}; }},
                            {{ name = "S"; device = "missing"; }}''')
        assert passing(rig) == ["answers"]
    wait_until(lambda: passing(rig) == ["answers", "live"])


def test_a_box_with_a_closed_gate_is_not_live(rig):
    master = rig.start()
    assert passing(rig) == ["live"]
    for data_format in (1, 0):
        master.write(40016, data_format)
    assert passing(rig) == []
    assert rig.ctl("confirm").returncode == 0
    assert passing(rig) == ["live"]


def test_a_primary_that_has_lost_its_database_fails_both_checks_and_its_standby_neither(rig):
    def knows_of_the_loss(box):
        return any(cause["kind"] == "primary-lost-database" for cause in status(box)["causes"])

    with Pair(rig) as pair:
        primary, standby = pair.primary, pair.standby
        standby.replace("mtl838d.conf", standby.config.read_text().replace(
            "ports = (", f'ports = ( {{ name = "T"; listen = {rig.reserve_port()}; }},'))
        assert standby.reload()
        primary.b.write(GAIN_1, *to_words(5))
        wait_until(lambda: standby.b.values() == [5])
        assert passing(primary) == ["answers", "live"]

        primary.daemon.stop()
        (primary.state / "receiver-001.db").unlink()
        primary.restart()
        wait_until(lambda: knows_of_the_loss(primary) and knows_of_the_loss(standby))
        assert passing(primary) == [] and passing(standby) == ["answers", "live"]
        assert primary.ctl("confirm").returncode == 0
        wait_until(lambda: passing(primary) == ["answers", "live"])
