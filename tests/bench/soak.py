"""Checks every reply on two ports and TCP while highways, lines, the file and registers change.

Usage: soak.py [REQUESTS]
"""

import collections
import concurrent.futures
import contextlib
import itertools
import sys
import tempfile
import threading
import time

from support.rig import Rig, healthy
from support.wire import to_floats, wait_until

TIME_LIMIT = 1800
# Scan n has n / 10 mV on every channel, wrapping below the factory's alarm.
SCANS = 500
FRESH_WITHIN = 3
GROWTH_LIMIT_KB = 256


class Soak:
    def __init__(self, rig, requests):
        self.rig, self.requests = rig, requests
        self.counts = collections.Counter()
        self.done = threading.Event()
        self.deadline = time.monotonic() + TIME_LIMIT
        self.written_at = [time.monotonic()]
        self.port = rig.reserve_port()
        rig.set_readings(healthy(value="0 mV"))
        self.sim = rig.simulate("highway", "--pty", "h1", "--pty", "h2", "--scan-ms", "20",
                                "--baud", "115200")
        self.configure(0)
        rig.restart()

    def configure(self, step):
        self.rig.configure(
            f'tag = "RELOAD {step}";', a="response_delay_us = 0;",
            ports=f'{{ name = "T"; listen = {self.port}; }}',
            sources=f'''{{ name = "field"; plugin = "highway"; adapters = ["h1", "h2"];
                           baud = 115200; scan_interval_ms = {10 + step // 2 % 2}; }}''')

    def total(self):
        return sum(self.counts[name] for name in ("port A", "port B", "TCP"))

    def running(self):
        assert time.monotonic() < self.deadline, "out of time"
        return not self.done.is_set() and self.total() < self.requests

    def check(self, master, name):
        words = master.read(30005, 42)
        self.counts[name] += 1
        assert words[0] & 0xC0 and not words[0] & ~0xC2 and not any(words[4:10]), words
        values = to_floats(words[10:])
        scan = round(values[0] * 10)
        assert all(abs(value - scan / 10) < 0.001 for value in values), f"torn: {values}"
        newest = len(self.written_at) - 1
        scan = newest - (newest - scan) % SCANS
        assert scan == newest or (scan >= 0 and time.monotonic() - self.written_at[scan + 1]
                                  < FRESH_WITHIN), f"stale: scan {scan} of {newest}"

    def poll_and_unplug(self):
        while self.running():
            self.check(self.rig.a, "port A")
            if self.counts["port A"] % 20000 == 0:
                self.rig.a.close()
                self.rig.a.plug()
                self.counts["unplugs"] += 1
                wait_until(lambda: self.rig.a.answers(), "the line to be reopened")

    def poll_and_write(self):
        while self.running():
            self.check(self.rig.b, "port B")
            if self.counts["port B"] % 200 == 0:
                self.counts["writes"] += 1
                words = [self.counts["writes"] & 0xFFFF] * 13
                self.rig.b.write(40003, *words)
                assert self.rig.b.read(40003, 13) == words

    def poll_tcp(self):
        while self.running():
            with contextlib.closing(self.rig.tcp(self.port)) as client:
                for _ in range(1000):
                    self.check(client, "TCP")

    def move_readings(self):
        while self.running() and not self.done.wait(0.05):
            self.written_at.append(time.monotonic())
            self.rig.set_readings(healthy(value=f"{(len(self.written_at) - 1) % SCANS / 10} mV"))

    def cut_and_reload(self):
        watcher = self.rig.tcp(self.port)
        faults = itertools.cycle(itertools.product(("cut", "silence", "bad-crc"), (1, 2)))
        while self.running():
            fault, line = next(faults)
            self.sim.tell(f"line {line} {fault} on")
            wait_until(lambda: watcher.status() & 0xC0 == 0xC0 - 0x40 * line, "a highway to fail")
            self.counts["highway faults"] += 1
            self.counts["reloads"] += 1
            self.configure(self.counts["reloads"])
            assert self.rig.reload()
            self.sim.tell(f"line {line} {fault} off")
            wait_until(lambda: watcher.status() & 0xC0 == 0xC0, "the highway to return")

    def run(self):
        def guarded(task):
            try:
                task()
            finally:
                self.done.set()
        tasks = [self.poll_and_unplug, self.poll_and_write, self.poll_tcp, self.move_readings,
                 self.cut_and_reload]
        usage = []
        with concurrent.futures.ThreadPoolExecutor(len(tasks)) as pool:
            futures = [pool.submit(guarded, task) for task in tasks]
            while not self.done.wait(0.5):
                usage.append((self.rig.daemon.resident_kb(), self.rig.daemon.descriptors()))
        for future in futures:
            future.result()
        return usage


def main(requests):
    with tempfile.TemporaryDirectory(prefix="mtl838d-") as folder:
        with contextlib.closing(Rig(folder)) as rig:
            soak = Soak(rig, requests)
            began = time.monotonic()
            usage = soak.run()
    print(f"{soak.total()} reads in {time.monotonic() - began:.0f} s; none wrong, torn, stale or "
          f"missing\n{dict(soak.counts)}")
    quarter = len(usage) // 4
    if quarter == 0:
        sys.exit("too short a run to judge memory")
    (early_kb, early_fds), (late_kb, late_fds) = (
        [sorted(column)[quarter // 2] for column in zip(*part)]
        for part in (usage[quarter:2 * quarter], usage[-quarter:]))
    print(f"medians of the second and last quarter: {early_kb} and {late_kb} kB resident, "
          f"{early_fds} and {late_fds} descriptors")
    assert late_kb - early_kb <= GROWTH_LIMIT_KB and late_fds <= early_fds + 2


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 1000000)
