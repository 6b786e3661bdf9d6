"""Checks every reply on two ports and TCP while highways, lines, the file and registers change."""

import collections
import concurrent.futures
import contextlib
import itertools
import threading
import time

from measuring import rigs
from support.rig import healthy
from support.wire import to_floats, wait_until
from usage import Usage

# Scan n has n / 10 mV on every channel, wrapping below the factory's alarm.
SCANS = 500
FRESH_WITHIN = 3
SCAN_INTERVAL = 0.05
# Less than the source waits for an adapter.
STALL_MIN = 0.1


class Soak:
    def __init__(self, rig, seconds):
        self.rig, self.seconds = rig, seconds
        self.counts = collections.Counter()
        self.done = threading.Event()
        self.written_at = [time.monotonic()]
        self.port = rig.reserve_port()
        rig.set_readings(healthy(value="0 mV"))
        self.sim = rig.simulate("highway", "--pty", "h1", "--pty", "h2", "--scan-ms", "20",
                                "--baud", "115200")
        self.configure(0)
        rig.restart()
        self.began = time.monotonic()

    def configure(self, step):
        self.rig.configure(
            f'tag = "RELOAD {step}";', a="response_delay_us = 0;",
            ports=f'{{ name = "T"; listen = {self.port}; }}',
            sources=f'''{{ name = "field"; plugin = "highway"; adapters = ["h1", "h2"];
                           baud = 115200; scan_interval_ms = {10 + step // 2 % 2}; }}''')

    def total(self):
        return sum(self.counts[name] for name in ("port A", "port B", "TCP"))

    def running(self):
        return not self.done.is_set() and time.monotonic() < self.began + self.seconds

    def last_stall(self):
        """How long the machine has held this test up of late, and so the simulator too."""
        times = [*self.written_at[-round(FRESH_WITHIN / SCAN_INTERVAL):], time.monotonic()]
        longest = max(after - before for before, after in zip(times, times[1:])) - SCAN_INTERVAL
        return longest if longest >= STALL_MIN else 0

    def check(self, master, name):
        words = master.read(30005, 42)
        self.counts[name] += 1
        assert not words[0] & ~0xC2 and not any(words[4:10]), words
        if not words[0] & 0xC0:  # the adapter on the highway that is left has missed a reply
            assert self.last_stall(), words
            self.counts["with neither highway, after a stall"] += 1
        values = to_floats(words[10:])
        scan = round(values[0] * 10)
        assert all(abs(value - scan / 10) < 0.001 for value in values), f"torn: {values}"
        newest = len(self.written_at) - 1
        scan = newest - (newest - scan) % SCANS
        assert scan >= 0, f"scan {scan} of {newest}"
        age = time.monotonic() - self.written_at[scan + 1] if scan < newest else 0
        assert age < FRESH_WITHIN or age < FRESH_WITHIN + self.last_stall(), f"{age} s old"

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
        while self.running() and not self.done.wait(SCAN_INTERVAL):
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
        usage = Usage()
        with concurrent.futures.ThreadPoolExecutor(len(tasks)) as pool:
            futures = [pool.submit(guarded, task) for task in tasks]
            while not self.done.wait(0.5):
                if time.monotonic() > self.began + self.seconds / 4:
                    usage.sample("mtl838d", self.rig.daemon)
        for future in futures:
            future.result()
        return usage


def run(seconds: float) -> bool:
    with rigs(1) as (rig,):
        soak = Soak(rig, seconds)
        usage = soak.run()
    print(f"One box for {seconds:.0f} s: {soak.total()} reads; none wrong, torn, stale or missing")
    print("  " + ", ".join(f"{name} {count}" for name, count in soak.counts.items()))
    return usage.is_steady("mtl838d")
