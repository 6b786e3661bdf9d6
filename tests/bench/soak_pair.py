"""The soak of a pair on the modelled wire, with forces, reloads and an open web page."""

import collections
import concurrent.futures
import contextlib
import json
import math
import os
import random
import struct
import threading
import time
from typing import Any, Iterator

from measuring import rigs
from support.pair import Pair, Trial, status
from support.rig import Rig, readings
from support.web import Web, chromium
from support.wire import to_floats, wait_until
from usage import Usage

# Input 1 has the gain that the master writes, 2 says which box it is, 3 gets forced, and 4 gets
# new ranges. The others have the number of the scan.
CHANNELS = range(1, 17)
MARKS = (-1, -2)
RANGES_MV = (10, 20, 40, 50)
SCAN_INTERVAL = 0.25
FRESH_WITHIN = 3
FIRST_REGISTER, REGISTER_COUNT = 30005, 42
STATUS_FORCED, STATUS_HIGHWAY_1, STATUS_FAILED = 0x10, 0x40, 0x100
# SQLite's cache of pages fills slowly, up to its default size.
WEB_GROWTH_LIMIT_KB = 2048


class Expected:
    """What a value may have been at each time. It is told only what the test itself does."""

    def __init__(self, value: Any) -> None:
        self.spans = [[value, 0, math.inf]]

    @contextlib.contextmanager
    def changing_to(self, value: Any, grace: float = 0) -> Iterator[None]:
        """Both values are right within the block, and for `grace` seconds after it."""
        old = self.spans[-1]
        self.spans = self.spans[-200:] + [[value, time.monotonic(), math.inf]]
        yield
        old[2] = time.monotonic() + grace

    def since(self, moment: float) -> list[Any]:
        return [value for value, _, until in self.spans if until >= moment]


def io_list(range_mv: int) -> str:
    rows = [f"{n},TE-{n:02},mV," + (f"0,{range_mv},0,1000" if n == 4 else ",,,") for n in CHANNELS]
    return "\n".join(["input,tag,type,low,high,output_low,output_high", *rows, ""])


def scan_values(scan: int) -> list[float]:
    return [scan % 1000 / 20 + channel / 1024 for channel in CHANNELS[4:]]


def are_close(values: list[float], expected: list[float]) -> bool:
    return all(abs(a - b) < 0.0002 for a, b in zip(values, expected))


class Soak(Trial):
    def __init__(self, pair: Pair, seconds: float) -> None:
        super().__init__(pair, seed=1)
        self.counts = collections.Counter(self.counts)
        self.seconds, self.chance = seconds, random.Random(self.seed)
        self.boxes = dict(zip(MARKS, (pair.primary, pair.standby)))
        self.scan, self.range_mv = Expected(0), Expected(RANGES_MV[0])
        self.forces = {mark: Expected(None) for mark in MARKS}
        self.given = dict.fromkeys(MARKS)  # the force that each box was last given by a command
        self.may_report_failure = Expected(False)
        self.field_is_cut, self.field_lock = False, threading.Lock()
        self.usage = Usage()

    def write_readings(self, scan: int) -> None:
        with self.field_lock:
            for mark, box in self.boxes.items():
                values = zip(CHANNELS, [1, mark, 3, 4, *scan_values(scan)])
                cut = self.field_is_cut and box is self.pair.primary
                box.set_readings("" if cut else readings({n: f"{mv} mV" for n, mv in values}))

    def is_right(self, words: tuple[int, ...], asked_at: float) -> bool:
        if words[0] & STATUS_FAILED:
            return any(self.may_report_failure.since(asked_at))
        gain, mark, forced, scaled, *moving = to_floats(words[10:])
        force = forced if words[0] & STATUS_FORCED else None
        return (words[0] & ~STATUS_FORCED == STATUS_HIGHWAY_1 and not any(words[4:10]) and
                gain in self.gains and mark in MARKS and
                force in self.forces[mark].since(asked_at) and (force or forced == 3) and
                any(are_close([scaled], [4000 / mv]) for mv in self.range_mv.since(asked_at)) and
                any(are_close(moving, scan_values(scan)) for scan in self.scan.since(asked_at)))

    def read_all(self) -> None:
        asked_at = time.monotonic()
        reply = self.exchange(struct.pack(">BHH", 4, FIRST_REGISTER - 30001, REGISTER_COUNT),
                              2 + 2 * REGISTER_COUNT)
        if not reply:
            return
        words = struct.unpack(f">{REGISTER_COUNT}H", reply[2:]) if reply[0] == 4 else None
        if words and self.is_right(words, asked_at):
            by_standby = to_floats(words[12:14]) == [MARKS[1]]
            self.counts["by standby"] += by_standby
            self.counts["with a copied force"] += bool(
                by_standby and words[0] & STATUS_FORCED and not self.given[MARKS[1]])
        else:
            self.counts["wrong"] += 1
            print(f"wrong at {time.strftime('%T')}, after outage {self.outage}:",
                  reply.hex(" ", -2))

    def poll(self) -> None:
        chance = random.Random(self.seed)
        while not self.ended:
            if chance.random() < 0.04:
                self.write(2 + self.counts["polls"])
            else:
                self.read_all()

    def move_readings(self) -> None:
        scan = 0
        while not self.ended:
            scan += 1
            with self.scan.changing_to(scan, FRESH_WITHIN):
                self.write_readings(scan)
            time.sleep(SCAN_INTERVAL)

    def wait_followed(self) -> None:
        """For two readings of the primary, since the first may have begun too early."""
        def has_read() -> bool:
            asked_at = time.monotonic()
            age = status(self.pair.standby)["standby"]["follow"]["age_s"]
            return age is not None and asked_at - age > moment
        for _ in range(2):
            moment = time.monotonic()
            wait_until(has_read, "the standby to follow")

    def force_or_release(self) -> None:
        """The standby has the primary's force, unless it was given one of its own."""
        primary, standby = MARKS
        mark = self.chance.choice(MARKS)
        value = None if self.chance.random() < 0.5 else self.chance.randrange(10, 13)
        self.given[mark] = value
        with contextlib.ExitStack() as changes:
            # A release on the standby ends a copy too, until it next reads the primary.
            changes.enter_context(self.forces[mark].changing_to(value))
            changes.enter_context(
                self.forces[standby].changing_to(self.given[standby] or self.given[primary]))
            command(self.boxes[mark],
                    *(["force", "TE-03", value, "--for", "30d"] if value else ["release", "TE-03"]))
            self.wait_followed()
        self.counts["forces" if value else "releases"] += 1

    def reload_list(self) -> None:
        def standby_has_it() -> bool:
            inputs = json.loads(command(self.pair.standby, "inputs", "--json"))
            return are_close([inputs["receivers"][0]["inputs"][3]["register_value"]], [4000 / mv])
        self.counts["reloads"] += 1
        mv = RANGES_MV[self.counts["reloads"] % len(RANGES_MV)]
        with self.range_mv.changing_to(mv):
            for box in self.boxes.values():
                box.replace("io.csv", io_list(mv))
                command(box, "reload")
            wait_until(standby_has_it, "the new range in the standby")

    def cut_field(self) -> None:
        """Once the primary knows of it, only the standby's live values are right. But a force
        that only the standby has can keep that from answering."""
        primary = self.pair.primary
        with self.may_report_failure.changing_to(True):
            self.field_is_cut = True
        wait_until(lambda: primary.b.status() & STATUS_FAILED, "the transmitter to fail")
        with self.may_report_failure.changing_to(self.given[MARKS[1]] is not None):
            pass
        self.wait_polls(3, self.chance)
        self.field_is_cut = False
        wait_until(lambda: not primary.b.status() & STATUS_FAILED, "the transmitter to return")
        with self.may_report_failure.changing_to(False):
            pass
        self.counts["field faults"] += 1

    def look_at_page(self, browser: Any) -> None:
        def row() -> str:
            return browser.execute_script("""return [...document.querySelectorAll('.tag-row')]
                .map((row) => row.innerText).find((text) => text.includes('TE-05'))""") or ""
        wait_until(lambda: any(f"{scan_values(scan)[0]:.3f}" in row()
                               for scan in self.scan.since(time.monotonic())),
                   "a fresh value on the page")
        self.counts["looks at the page"] += 1

    def operate(self, web: Web, browser: Any) -> None:
        """One thing at a time, as a pair is to outlast one failure."""
        began = time.monotonic()
        while not self.ended and (elapsed := time.monotonic() - began) < self.seconds:
            # A new process would hide a leak, so kills end before memory is watched.
            early = elapsed < self.seconds / 4
            steps = [self.force_or_release, self.force_or_release, self.reload_list, self.cut_field,
                     lambda: self.look_at_page(browser), lambda: self.interrupt("unplug"),
                     lambda: self.interrupt("kill" if early else "stall")]
            for step in self.chance.sample(steps, len(steps)):
                step()
                self.wait_polls(10, self.chance)
                if not early:
                    self.usage.sample("primary", self.pair.primary.daemon)
                    self.usage.sample("standby", self.pair.standby.daemon)
                    self.usage.sample("mtl838-web", web.program)

    def interrupt(self, outage: str) -> None:
        self.take_primary_away(outage, self.chance)
        wait_until(self.pair.primary.b.answers, "the primary's return")
        wait_until(lambda: status(self.pair.standby)["standby"]["ready"], "a ready standby")

    def run_beside(self, web: Web, browser: Any) -> None:
        self.write_readings(0)
        for mark, box in self.boxes.items():
            wait_until(lambda: box.b.values(2) == [1, mark])
        with concurrent.futures.ThreadPoolExecutor() as pool:
            tasks = [pool.submit(self.poll), pool.submit(self.move_readings),
                     pool.submit(self.operate, web, browser)]
            try:
                concurrent.futures.wait(tasks, return_when=concurrent.futures.FIRST_COMPLETED)
            finally:
                self.ended = True
        for task in tasks:
            task.result()


def command(box: Rig, *arguments: Any) -> str:
    result = box.ctl(*arguments)
    assert result.returncode == 0, result.stderr
    return result.stdout


def run(seconds: float, takeover_ms: int) -> bool:
    with rigs(1) as (rig,), chromium() as browser:
        if os.geteuid() == 0:
            os.nice(-15)  # as the service has it; the browser has started without
        pair = Pair(rig, keys=f"takeover_ms = {takeover_ms};",
                    receiver="allow_force = true; force_flag = true;")
        for box in (pair.primary, pair.standby):
            box.replace("io.csv", io_list(RANGES_MV[0]))
            box.replace("mtl838d.conf", 'io_list = "io.csv";' + box.config.read_text())
        with pair:
            web = Web(pair.primary).start()
            browser.get(f"{web.url}#/tags")
            soak = Soak(pair, seconds)
            soak.run_beside(web, browser)
            errors = [entry for entry in browser.get_log("browser") if entry["source"] != "network"]
            wire = pair.bus.counts()
    counts = soak.counts
    counts.update({"collisions": wire["collisions"], "errors in the page": len(errors)})
    print(f"A pair for {seconds:.0f} s: " + ", ".join(f"{k} {n}" for k, n in counts.items()))
    print(f"  slowest reply {soak.slowest * 1000:.0f} ms, timeout {soak.timeout * 1000:.0f} ms; "
          f"the wire's model was held up {wire['late']} times", *errors, sep="\n  ")
    steady = [soak.usage.is_steady("primary"), soak.usage.is_steady("standby"),
              soak.usage.is_steady("mtl838-web", WEB_GROWTH_LIMIT_KB)]
    faults = counts["missed"] + counts["wrong"] + counts["collisions"] + len(errors)
    return all(steady) and counts["by standby"] > 0 and not faults
