"""Background work for the benchmark, each in a process of its own. It runs until it is ended."""

import itertools
import os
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


if __name__ == "__main__":
    print("ready", flush=True)
    {"update": update, "write": write, "poll": poll}[sys.argv[1]](*sys.argv[2:])
