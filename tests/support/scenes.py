"""What happens on a shared RS-485 line. Each scene is true if slave 1 did the right thing."""

import random
import time

from .wire import rtu

READ = rtu("01 04 000e 0002")
REPLY_LENGTH = 9
WRITE = rtu("01 06 0002 1234")
NEIGHBOUR = rtu("02 03 0000 003c")
LONG_REPLY = rtu(bytes([2, 3, 120]) + bytes(range(120)))
USB_LATENCY = 0.016
PAUSE = 0.05
# Time to see that nothing comes. A reply is waited for longer.
QUIET = 0.1
REPLY_PATIENCE = 1.5


def answered(line, head=b"\x01\x04\x04", length=REPLY_LENGTH):
    try:
        reply = line.receive(length, REPLY_PATIENCE)
    except TimeoutError:
        return False
    return reply == rtu(reply[:-2]) and reply.startswith(head)


def after(*frames, gap=PAUSE):
    def scene(line):
        for frame in frames:
            line.send(frame)
            line.pause(gap)
        line.send(READ)
        return answered(line)
    return scene


def at_once(data):
    def scene(line):
        line.send(data)
        return answered(line)
    return scene


def send_split(line, *parts):
    """False if this machine overslept, and the gap was no longer an adapter's."""
    on_time = True
    for part in parts[:-1]:
        began = time.monotonic()
        line.send(part)
        line.pause(USB_LATENCY)
        on_time &= time.monotonic() - began < 2 * USB_LATENCY
    line.send(parts[-1])
    if not on_time:
        line.pause(QUIET)
        line.drain()
    return on_time


def split_everywhere(request, head, length):
    def scene(line):
        for cut in range(1, len(request)):
            assert any(send_split(line, request[:cut], request[cut:]) for _ in range(20))
            if not answered(line, head, length):
                return False
        return True
    return scene


def embedded_request(line):
    carrier = rtu(bytes([2, 3, 20]) + bytes(6) + READ + bytes(6))
    line.send(rtu("02 03 0000 000a"))
    line.pause(0.005)
    assert any(send_split(line, carrier[:17], carrier[17:]) for _ in range(20))
    return not line.has_input(QUIET) and after()(line)


def overtaken_request(line):
    line.send(READ + NEIGHBOUR)
    return not line.has_input(QUIET) and after(LONG_REPLY)(line)


def echo_until_silent(line, request, most=20):
    """Plays a line that returns all that the slave sends. The slave's transmissions."""
    line.send(request)
    heard = []
    while len(heard) < most and line.has_input(QUIET if heard else REPLY_PATIENCE):
        heard.append(line.drain())
        line.send(heard[-1])
    return heard


def echo_with_the_setting(line):
    return all(echo_until_silent(line, WRITE) == [WRITE] for _ in range(3))


def echo_without_the_setting(line):
    return 1 <= len(echo_until_silent(line, WRITE)) < 20


# Name: the scene, and the communication errors that it should count.
SCENES = {
    "silent neighbour": (after(NEIGHBOUR), 0),
    "neighbour's long reply": (after(NEIGHBOUR, LONG_REPLY, gap=0.005), 0),
    "neighbour's exception": (after(NEIGHBOUR, rtu("02 83 02"), gap=0.005), 0),
    "neighbour's vendor function": (after(rtu("02 41 0102"), rtu("02 41 05 0102030405"),
                                          gap=0.005), 0),
    "three frames in one read": (at_once(NEIGHBOUR + LONG_REPLY + READ), 0),
    "read split at each byte": (split_everywhere(READ, b"\x01\x04\x04", REPLY_LENGTH), 0),
    "write split at each byte": (split_everywhere(rtu("01 10 0002 0002 04 12345678"),
                                                  b"\x01\x10\0\x02", 8), 0),
    "stray 00 before": (at_once(b"\0" + READ), 0),
    "stray FF before": (at_once(b"\xff" + READ), 0),
    "stray bytes after": (lambda line: at_once(READ + b"\0")(line) and
                          at_once(READ + b"\xff")(line) and after(b"")(line), 0),
    "runt": (after(READ[:3]), 1),
    "bad CRC": (after(READ[:-1] + b"\x55"), 1),
    "cut-off reply": (after(NEIGHBOUR, LONG_REPLY[:40]), 1),
    "noise": (after(random.Random(4).randbytes(300)), 1),
    "request inside a neighbour's data": (embedded_request, 0),
    "request overtaken by other traffic": (overtaken_request, 0),
    "echo, with the setting": (echo_with_the_setting, 0),
    "echo, without the setting": (echo_without_the_setting, 0),
}
