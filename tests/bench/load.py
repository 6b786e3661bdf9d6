"""Background work for the benchmark, each in a process of its own. It runs until it is ended."""

import itertools
import os
import select
import socket
import sys
import time

from support.wire import Tcp, rtu

TCP_POLL_INTERVAL = 0.01


def thermocouples(transmitters, step=0):
    """Type K readings spread over 0 to 1000 C, all of which change with `step`."""
    lines = []
    for number in range(1, transmitters + 1):
        lines += [f"{number} {channel} {(number * 16 + channel + step * 7) % 4000 / 100:.3f} mV"
                  for channel in range(1, 17)]
        lines.append(f"{number} cj {20 + step % 2}.5 C")
    return "\n".join(lines)


def update(path, transmitters):
    texts = [thermocouples(int(transmitters), step) for step in (1, 2)]
    for text in itertools.cycle(texts):
        with open(path + ".new", "w") as file:
            file.write(text)
        os.rename(path + ".new", path)
        time.sleep(1 - time.monotonic() % 1)


def write(fd):
    for value in itertools.cycle((1, 2)):
        os.write(int(fd), rtu([1, 6, 0, 2, 0, value]))
        os.read(int(fd), 8)


def poll(port, count):
    clients = [Tcp(int(port)) for _ in range(int(count))]
    while True:
        for client in clients:
            client.read(30015, 60)
        time.sleep(TCP_POLL_INTERVAL)


def flood(port, control_path):
    """On TCP and the control socket alike: one client that never stops, one that never reads."""
    requests = {}
    for _ in range(2):
        client = Tcp(int(port))
        requests[client.socket] = client.frame(bytes.fromhex("04 000e 003c")) * 100
        control = socket.socket(socket.AF_UNIX)
        control.connect(control_path)
        requests[control] = b'{"command":"status"}\n{"command":"inputs","address":1}\n' * 10
    while True:
        readable, writable, _ = select.select(list(requests)[:2], requests, [])
        for link in readable:
            link.recv(1 << 20)
        for link in writable:
            link.send(requests[link])


if __name__ == "__main__":
    print("ready", flush=True)
    {"update": update, "write": write, "poll": poll, "flood": flood}[sys.argv[1]](*sys.argv[2:])
