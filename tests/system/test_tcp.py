import socket

import pytest
from pymodbus.client import ModbusTcpClient

from support.wire import to_floats, wait_until

READ = bytes.fromhex("04 0000 003c")


def start(rig, keys="", **settings):
    port = rig.reserve_port()
    rig.start(ports=f'{{ name = "T"; listen = {port}; {keys} }}', **settings)
    return port


def test_pymodbus_reads_and_may_not_write(rig):
    client = ModbusTcpClient("127.0.0.1", start(rig), timeout=10)
    assert to_floats(client.read_input_registers(14, 2, slave=1).registers) == [1]
    assert client.read_input_registers(14, 2, slave=2).exception_code == 0x0B
    assert client.write_register(2, 1, slave=1).exception_code == 1
    client.close()


def test_split_and_pipelined_requests_are_answered_in_order(rig):
    client = rig.tcp(start(rig, "read_only = false;"))
    for byte in client.frame(b"\x07"):
        client.socket.send(bytes([byte]))
        rig.b.values()
    assert client.receive_reply(1) == b"\x07\x40"
    requests = [pdu for n in range(30) for pdu in (bytes([6, 0, 2, 0, n]), b"\3\0\2\0\1")]
    client.socket.sendall(b"".join(client.frame(pdu) for pdu in requests))
    client.socket.shutdown(socket.SHUT_WR)
    assert [client.receive_reply(1)[-1] for _ in requests] == [n // 2 for n in range(60)]


@pytest.mark.parametrize("data", [b"GET / HTTP/1.0\r\n\r\n", bytes(8), b"\0\1\0\0\xff\xff\1\4"])
def test_what_is_not_modbus_is_disconnected(rig, data):
    client = rig.tcp(start(rig))
    client.socket.sendall(data)
    assert client.is_closed()


def test_allow_admits_only_its_ranges(rig):
    port = start(rig, 'allow = ["127.0.0.8/30", "::1"];')
    assert rig.tcp(port, source="127.0.0.9").values() == [1]
    assert rig.tcp(port, source="127.0.0.12").is_closed()


def test_the_connection_limit_and_idle_timeout(rig):
    port = start(rig, "max_connections = 2; idle_timeout_s = 3;")
    busy, stalled = rig.tcp(port), rig.tcp(port)
    stalled.socket.send(b"\0\1\0")
    assert rig.tcp(port).is_closed()
    wait_until(lambda: busy.values() and "within idle_timeout_s" in rig.daemon.log)
    assert stalled.is_closed() and rig.tcp(port).values() == busy.values() == [1]


def test_a_client_that_never_reads_is_held_back_and_loses_nothing(rig):
    port = start(rig)
    client = rig.tcp(port)
    client.socket.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, 4096)
    client.socket.setblocking(False)
    with pytest.raises(BlockingIOError):
        for _ in range(1000000):
            assert client.socket.send(client.frame(READ), socket.MSG_EOR) == 12
    assert rig.a.values() == rig.tcp(port).values() == [1]
    assert all(len(client.receive_reply(1)) == 122 for _ in range(client.sent - 1))


def test_a_reload_keeps_connections(rig):
    port = start(rig)
    client = rig.tcp(port)
    assert client.ask("06 0002 0001") == b"\x86\x01"
    rig.configure(ports=f'{{ name = "T"; listen = "127.0.0.1:{port}"; read_only = false; }}')
    assert rig.reload() and client.ask("06 0002 0001")[0] == 6
