"""The benchmark's section for mtl838-web. It needs 1 GB in the temporary folder."""

import re
import statistics
import sys
import time
from concurrent.futures import ThreadPoolExecutor

from bench import idle_and_loaded, may_be_realtime, row, sample, start_daemon, start_load, summary
from measuring import PROGRAMS, rigs, verdict
from support.rig import ROOT, readings
from support.web import Web, chromium
from support.wire import wait_until

LOADS = 5
SCRAPERS = 3
PAGES = ROOT / "tests/bench/open_pages.py"
# Milliseconds from the start of the navigation to the frame after the one that has the element.
SHOWN_AFTER = """const [selector, done] = arguments;
    const look = () => requestAnimationFrame(document.querySelector(selector)
        ? () => done(performance.now()) : look);
    look();"""


def seconds_to_show(browser, url, selector):
    times = []
    for _ in range(LOADS):
        browser.get("about:blank")
        browser.get(url)
        times.append(browser.execute_async_script(SHOWN_AFTER, selector) / 1000)
    print("  seconds for each load:", *(f"{seconds:.2f}" for seconds in times))
    return statistics.median(times)


def tag_list(browser):
    with rigs(1) as [rig]:
        daemon = start_daemon(rig, 247)
        start_load(rig, "update", "readings.txt", 2 * 247)
        web = Web(rig).start()
        web.wait_for(lambda live: len(live["readings"]) == 247)
        verdict("seconds to the list of 7,904 tags",
                seconds_to_show(browser, web.url + "#/tags", ".tag-rows .value.live"), 1)
        browser.get("about:blank")
        before = [program.cpu_seconds() for program in (daemon, web.program)]
        time.sleep(10)
        shares = [10 * (program.cpu_seconds() - cpu)
                  for program, cpu in zip((daemon, web.program), before)]
        print(f"  % of a core: daemon {shares[0]:.1f}, mtl838-web {shares[1]:.1f}, "
              f"which has {web.program.resident_kb() / 1000:.0f} MB resident")
        scrapes(web)


def broken_sensor(browser):
    with rigs(1) as [rig]:
        rig.start()
        browser.get(Web(rig).start().url + "#/tags")
        times = []
        for trial in range(10):
            rig.set_readings(readings({}))
            wait_until(lambda: browser.execute_script(
                "return document.querySelector('.value.live') && "
                "!document.querySelector('.is-fault')"))
            time.sleep(trial / 10)  # each tenth of the page's cycle
            began = time.monotonic()
            rig.set_readings(readings({1: "open"}))
            browser.execute_async_script(SHOWN_AFTER, ".is-fault")
            times.append(time.monotonic() - began)
        verdict("seconds until a broken sensor shows, at worst", max(times), 2)
        browser.get("about:blank")


def scrapes(web):
    """Several at once, since each connection's thread may keep a heap of its own."""
    unit = (ROOT / "systemd/mtl838-web.service.in").read_text()
    with ThreadPoolExecutor(SCRAPERS) as pool:
        answers = list(pool.map(web.request, ["/metrics"] * SCRAPERS))
    assert all(answer.body.count("\nmtl838d_input_forced{") == 7904 for answer in answers)
    verdict(f"MB resident at most, with {SCRAPERS} requests for /metrics at once",
            int(web.program.status_field("VmHWM")) / 1024,
            int(re.search(r"MemoryMax=(\d+)M", unit)[1]))


def year(browser):
    with rigs(1) as [rig]:
        web = Web(rig)
        filled = rig.run(PROGRAMS / "fill_history", web.history.parent, 366, timeout=1800)
        assert filled.returncode == 0, filled.stderr
        verdict("MB for 366 days of 992 tags", web.history.stat().st_size / 1e6, 1000)
        print(f"  MB written in a day, with an event each minute: {int(filled.stdout) / 1e6:.0f}")
        start_daemon(rig, 31)
        web.start().wait_for(lambda live: live["history"]["oldest_ms"])
        for name, days in (("a year", 365), ("a month", 30), ("a week", 7)):
            points = web.trend(days * 86400, unit="C")["points"]
            assert points[0][0] <= (time.time() - days * 86400) * 1000, "the oldest was dropped"
            verdict(f"seconds to the chart of {name}", seconds_to_show(
                browser, f"{web.url}#/tag/1/1?span={days * 86400000}", ".legend tbody tr"), 1)
        minutes = web.get("trend", receiver=1, input=1, unit="C", to=points[0][0] + 7200000,
                          **{"from": points[0][0] + 3600000})["points"]
        assert minutes[0][1] == 60000, "a week of minutes was not kept"


def open_pages(as_service):
    with rigs(1) as [rig]:
        start_daemon(rig, 31, *["--realtime"] * as_service, as_service=as_service)
        start_load(rig, "update", "readings.txt", 2 * 31)
        web = Web(rig).start("nice", "-n", 10)  # as its unit has it
        web.wait_for(lambda live: True)
        loads = [web.program, rig.spawn(sys.executable, PAGES, web.port, 10)]
        loads[1].wait_log("ready")
        [idle], [loaded] = idle_and_loaded(
            loads, lambda _: sample(rig, 2000, (rig.b, 31), realtime=as_service))
    idle, loaded = summary(idle), summary(loaded)
    row("mtl838-web stopped", idle)
    row("ten open pages", loaded)
    verdict("p99 against stopped", loaded.p99 / idle.p99, 1.2)


if __name__ == "__main__":
    print("web", flush=True)
    with chromium() as browser:
        broken_sensor(browser)
        tag_list(browser)
        year(browser)
    open_pages(as_service=False)
    print(" with --realtime")
    if may_be_realtime():
        open_pages(as_service=True)
