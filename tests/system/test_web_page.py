"""The page, in headless Chromium. One browser serves all these tests."""

import datetime
import re
import shutil
import signal
import subprocess
import threading
import time
import urllib.parse

import pytest
from selenium.webdriver import ActionChains

from support.rig import ROOT, healthy, readings
from support.tap import data, play, read
from support.web import Web, chromium, now_ms, set_screen
from support.wire import to_words, wait_until

pytestmark = pytest.mark.xdist_group("browser")

HTML_TAG = "<img src=x onerror=document.title=1>"
HTML_DESCRIPTION = "</td><script>document.title=2</script>&amp;"
INPUTS = f'''
    {{ input = 1; label = "TE-101"; description = "Reactor bed"; safety = "upscale";
       high_alarm = 20; }},
    {{ input = 2; label = "TE-102"; description = "Jacket"; safety = "off"; high_alarm = 20; }},
    {{ input = 3; label = "{HTML_TAG}"; description = "{HTML_DESCRIPTION}"; high_alarm = 20; }},
    {{ input = "4-16"; spare = true; }}'''


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


class Page:
    def __init__(self, browser, web):
        self.browser, self.web, self.script = browser, web, browser.execute_script

    def open(self, path):
        self.browser.get(f"{self.web.url}#/{path}")

    def texts(self, selector):
        return self.script("""return [...document.querySelectorAll(arguments[0])]
            .map((element) => element.innerText.replace(/\\s+/g, ' ').trim())""", selector)

    def wait_for(self, selector, *words):
        """Returns the text of an element that has all those words."""
        return wait_until(lambda: next((text for text in self.texts(selector)
                                        if all(word in text for word in words)), None),
                          f"{words} in {selector}")

    def setting(self, name):
        query = urllib.parse.parse_qs(self.browser.current_url.partition("?")[2])
        return int(query.get(name, [0])[0])

    def touch(self, step, *places):
        self.browser.execute_cdp_cmd("Input.dispatchTouchEvent", {
            "type": f"touch{step}",
            "touchPoints": [{"x": x, "y": y, "id": n} for n, (x, y) in enumerate(places)]})

    def coloured(self):
        """The elements that are not grey, but for past trouble. The greys are slightly blue."""
        return self.script("""return [...document.querySelectorAll('body *')].filter((element) =>
            !element.closest('.last-day') && ['color', 'backgroundColor', 'borderColor', 'stroke']
                .some((key) => {
                    const parts = getComputedStyle(element)[key].match(/\\d+/g)?.slice(0, 3);
                    return parts && Math.max(...parts) - Math.min(...parts) > 40;
                })).map((element) => element.outerHTML.slice(0, 80))""")

    def on_first_screen(self, selector):
        return self.script("""
            const {top} = document.querySelector('nav').getBoundingClientRect();
            return [...document.querySelectorAll(arguments[0])]
                .filter((element) => element.getBoundingClientRect().bottom <= top)
                .map((element) => element.textContent)""", selector)

    def expect_accessible(self):
        if not self.script("return 'axe' in window"):
            subprocess.run([ROOT / "scripts/install-page-tools"], check=True)
            self.script((ROOT / "build/lint-page/node_modules/axe-core/axe.min.js").read_text())
        found = self.browser.execute_async_script("""axe.run({resultTypes: ['violations']}).then(
            ({violations}) => arguments[0](violations.flatMap(({id, impact, nodes}) =>
                nodes.map((node) => [impact, id, node.html, node.failureSummary]))))""")
        assert [entry for entry in found if entry[0] in ("serious", "critical")] == []

    def find(self, selector):
        return wait_until(lambda: self.browser.find_elements("css selector", selector), selector)[0]


@pytest.fixture
def page(rig, browser):
    rig.start("allow_force = true;", inputs=INPUTS)
    browser.get_log("browser")
    set_screen(browser, 1280, 900)
    browser.execute_cdp_cmd("Emulation.setEmulatedMedia", {"features": []})
    yield Page(browser, Web(rig).start())
    errors = [entry for entry in browser.get_log("browser") if entry["source"] != "network"]
    browser.get("about:blank")
    assert errors == []  # a breach of the content security policy is one


def test_a_broken_sensor_appears_at_the_next_poll_with_its_trend_and_event(rig, page):
    page.open("tags")
    page.wait_for(".tag-row", "TE-101", "Normal", "1.000 mV")
    # Counted in the page's own polls, so that load cannot fail it. The benchmark has the time.
    page.script("""window.polls = [];
        const original = window.fetch;
        window.fetch = (address, options) => {
            if (address.startsWith('api/live') && !document.querySelector('.is-fault'))
                polls.push(Date.now());
            return original(address, options);
        };""")
    rig.set_readings(readings({1: "open"}))
    page.web.wait_for(lambda live: live["readings"][0][1][0] != 1)
    broken_at = page.script("return Date.now()")
    page.wait_for(".tag-row", "TE-101", "Open", "driven", "the sensor is open")
    assert sum(time > broken_at for time in page.script("return polls")) <= 1

    page.find(".is-fault a").click()
    page.wait_for(".event", "Warning", "open alarm raised")
    page.wait_for(".legend tbody tr", "TE-101", "1.000 mV 1.000 mV 1.000 mV")
    page.wait_for(".steps-to-register", "Register 30015", "driven upscale")
    assert page.texts(".value.live") == []
    has_red = """const canvas = document.querySelector('.chart canvas');
        const pixels = canvas.getContext('2d').getImageData(0, 100, canvas.width, 1).data;
        return pixels.some((red, at) => at % 4 === 0 && red > pixels[at + 1] + 100)"""
    wait_until(lambda: page.script(has_red), "the red stretch in the chart")
    download = page.web.request("/" + page.find(".legend a").get_dom_attribute("href"))
    assert "TE-101,mV,1,1,1," in download.body

    rig.set_readings(readings({}))
    page.open("")
    page.wait_for(".headline", "All is well")
    page.find(".last-day .pages button").click()
    page.wait_for(".event", "(TE-101): open alarm raised")


def test_a_lost_daemon_or_connection_leaves_nothing_looking_live(rig, page):
    def expect_lost(words):
        page.wait_for("#banner", words, "Nothing here is live")
        assert page.texts(".value.live, .badge.good, .pointer") == []
        page.wait_for(".tag-row", "TE-101", "Old", "old 1.000 mV")

    def expect_live():
        page.wait_for(".value.live", "1.000 mV")
        assert page.texts("#banner") == [""]
    page.open("tags")
    expect_live()
    rig.daemon.process.send_signal(signal.SIGSTOP)
    try:
        expect_lost("The daemon is not answering")
    finally:
        rig.daemon.stop(signal.SIGKILL)
    expect_lost("The daemon is lost")
    rig.restart()
    expect_live()
    page.open("")
    page.wait_for(".spell.fault", "mtl838d was lost", "From ", " to ")
    page.open("tags")
    expect_live()
    page.web.program.stop()
    expect_lost("This page has lost its connection")
    page.web.start()
    expect_live()


def test_a_flag_or_a_daemon_that_the_page_does_not_know_does_not_look_live(page):
    page.open("tags")
    page.wait_for(".value.live", "1.000 mV")
    page.script("""const original = window.fetch;
        window.fetch = async (address, options) => {
            const live = await (await original(address, options)).json();
            live.readings[0][2][0] = 1 << 15;
            return Response.json(live);
        };""")
    assert "driven 1.000 mV" in page.wait_for(".tag-row", "TE-101", "Unknown")
    page.script("""const changed = window.fetch;
        window.fetch = async (address, options) => {
            const live = await (await changed(address, options)).json();
            delete live.status.causes;
            return Response.json(live);
        };""")
    page.wait_for("#banner", "The daemon is of an earlier release")


def test_a_failure_that_only_the_flags_have_yet_is_drawn(page):
    page.open("")
    page.wait_for(".part.good", "Transmitter 1.1")
    page.script("""const original = window.fetch;
        window.fetch = async (address, options) => {
            const answer = await (await original(address, options)).json();
            answer.readings?.[0][2].fill(8, 0, 3);
            return Response.json(answer);
        };""")
    page.wait_for(".headline", "3 tags have no measurement")
    assert page.texts(".part.fault .title b") == ["Transmitter 1.1", "Receiver 1"]


def test_a_tag_that_is_html_stays_text_in_every_view_and_fits_a_phone(rig, page):
    rig.set_readings(readings({3: "30 mV"}))
    set_screen(page.browser, 360, 740)
    for path, selector, text in (
            ("", ".tag-row", HTML_TAG), ("tags", ".tag-row", HTML_DESCRIPTION),
            ("tag/1/3", ".legend", HTML_TAG), ("tag/1/1?with=1/3", ".legend", HTML_TAG),
            ("events", ".event", HTML_TAG), ("lines", ".port", "Port A")):
        page.open(path)
        page.wait_for(selector, text)
        assert page.texts("main img, main script") == []
        assert page.script("return document.documentElement.scrollWidth") == 360, path


def test_tags_are_found_with_alarms_first_and_share_a_chart(rig, page):
    rig.set_readings(readings({2: "30 mV"}))
    page.open("tags")
    page.wait_for(".tag-rows .tag-row:first-child", "TE-102", "High", "limit 20 mV")
    page.find("[aria-label='Chart TE-102']").click()
    page.find("[type=search]").send_keys("BED react")
    wait_until(lambda: page.texts(".tag-rows .name b") == ["TE-101"])
    page.find("[aria-label='Chart TE-101']").click()
    page.find(".button.primary").click()
    page.wait_for(".legend", "TE-102", "30.000 mV", "TE-101", "1.000 mV")
    ActionChains(page.browser).drag_and_drop_by_offset(page.find(".chart"), 200, 0).perform()
    wait_until(lambda: "to=" in page.browser.current_url, "the zoom")


def test_a_problem_is_marked_where_it_is_and_held_and_forced_values_say_so(rig, page):
    page.open("")
    page.wait_for(".headline", "All is well")
    assert rig.ctl("force", "TE-101", "7", "--reason", "loop check").returncode == 0
    page.wait_for(".tag-row", "TE-101", "really 1.000 mV", "loop check", "forced 7.000 mV")
    rig.a.close()
    rig.set_readings("")
    page.wait_for(".problem", "Source bench has failed")
    page.wait_for(".problem", "Port A is closed")
    page.wait_for(".tag-row", "TE-102", "No signal", "held 1.000 mV")
    assert page.texts(".part.fault:not(.effect) .title b") == ["bench", "Port A"]
    assert page.texts(".part.good .title b") == ["Port B"]
    page.web.program.stop()
    page.wait_for(".tag-row", "TE-101", "old, forced 7.000 mV")
    page.wait_for(".tag-row", "TE-102", "old, held 1.000 mV")


def test_the_overview_tells_of_trouble_that_later_trouble_has_pushed_down(rig, page):
    rig.set_readings(readings({1: "30 mV"}))
    rig.daemon.wait_log("high alarm raised")
    rig.configure(inputs='{ input = "2-16"; high_alarm = 0.5; }')
    assert rig.reload()
    rig.daemon.wait_log("input 16: high alarm raised")
    page.open("")
    page.wait_for(".spell", "input 16: high alarm raised")
    assert not any("TE-101" in text for text in page.texts(".spell"))
    page.find(".last-day .pages button").click()
    page.wait_for(".spell", "(TE-101): high alarm raised")


def poll_steadily(master):
    """For longer than the daemon needs to call it steady."""
    end = time.monotonic() + 5.5
    while time.monotonic() < end:
        master.values()
        time.sleep(0.1)


def test_each_fault_of_a_plant_is_one_line_at_its_cause_now_and_afterwards(rig, page):
    rig.set_readings(healthy(1) + healthy(2))
    sim = rig.simulate("highway", "--pty", "h1", "--pty", "h2", "--scan-ms", "100")
    rig.start(
        receivers=", ".join(f'''{{ address = {n}; transmitters = ({{ number = {n}; }}); inputs = (
            {{ input = 1; label = "TE-{n}01"; safety = "upscale"; high_alarm = 20; }}); }}'''
                            for n in (1, 2)),
        sources='''{ name = "field"; plugin = "highway"; adapters = ["h1", "h2"];
                     scan_interval_ms = 50; stale_after_ms = 2000; }''')
    master = threading.Thread(target=poll_steadily, args=[rig.b])
    master.start()
    try:
        set_screen(page.browser, 360, 640)
        page.open("")
        page.wait_for(".part", "field", "Line 2")
        page.wait_for(".headline", "All is well")
        page.wait_for(".part", "Port A", "Never polled")
        page.wait_for(".part", "Port B", "Last polled 0 s ago")
        assert page.coloured() == []

        sim.tell("line 2 cut on")
        page.wait_for(".part.warning:not(.effect)", "field", "Line 2: cut")
        assert len(page.texts(".problem:not(.notice)")) == 1
        page.open("lines")
        page.wait_for(".field-line header", "Line 2", "Cut")
        page.wait_for(".field-line header", "Line 1", "Live")
        wait_until(lambda: page.web.get("events", label="field line 2"), "the cause's event")
    finally:
        master.join()

    sim.tell("line 1 cut on")
    page.wait_for(".problem", "Source field has failed", "affects 32 tags")
    assert page.texts(".field-line header .badge") == ["No readings"] * 2
    page.open("")
    page.wait_for(".headline", "1 problem", "32 tags have no measurement")
    assert page.texts(".part.fault:not(.effect) .title b") == ["field"]
    assert not any(re.match("Transmitter|Receiver", name) for name in page.texts(".part.good"))
    assert page.on_first_screen(".tag-names b")[0] == "TE-101"
    assert "Source field has failed" in page.on_first_screen(".problem b")[0]
    assert not any("other" in text for text in page.texts(".problem"))
    page.wait_for(".spell.fault", "field has failed", "not over")
    assert page.find(".last-day").location["y"] < page.find(".signal-path").location["y"]
    page.expect_accessible()

    set_screen(page.browser, 1280, 1600)
    sim.tell("line 1 cut off")
    sim.tell("line 2 cut off")
    spell = page.wait_for(".spell.fault", "field has failed", "affected 32", " to ")
    assert re.search(r"From [-\d :]+ to [-\d :]+", spell)
    assert not any("alarm" in text for text in page.texts(".spell, .event"))
    page.find(".last-day .pages button").click()
    page.wait_for(".event", "(TE-201): high alarm raised")

    page.wait_for(".problem.notice", "Port B", "stopped polling")
    page.wait_for(".headline", "1 notice")
    assert page.texts(".part.notice .title b") == ["Port B"]
    page.open("lines")
    page.wait_for(".port", "Port B", "stopped polling", "Last polled", " s ago")


def test_a_start_with_the_master_s_cable_cut_is_not_all_well(rig, page):
    rig.restart(await_reply=False)
    page.open("")
    page.wait_for(".headline", "No master has polled")
    assert page.texts(".verdict") == ["Not polled"]
    wait_until(rig.b.answers)
    page.wait_for(".headline", "All is well")


def test_a_standby_with_a_failed_source_does_not_look_ready(rig, page):
    rig.start(inputs=INPUTS, a='role = "standby";')
    page.open("")
    page.wait_for(".card", "This box is the standby Ready It")
    (rig.folder / "readings.txt").unlink()
    page.wait_for(".badge.fault", "Ready, but needs attention")


def test_a_box_that_listens_or_stands_by_does_not_pass_for_the_one_that_answers(
        rig, second_rig, page):
    rig.start(inputs=INPUTS, a='role = "listen";')
    request = read(30015, 2)
    play(rig.a, *[request, data(request, to_words(7))] * 3)
    page.open("")
    page.wait_for(".card", "This box listens", "Differs from the unit", "in receiver 1")
    page.wait_for(".part.notice", "Port A", "Listening only")
    page.open("tag/1/1")
    page.wait_for(".problem", "differ")
    facts = page.wait_for(".steps-to-register", "A master on B gets 1", "Port A only listens")
    assert "The master gets" not in facts
    page.open("lines")
    assert "Mean reply" not in page.wait_for(".port", "Port A", "Listening only", "Replies heard 3")

    port = rig.reserve_port()
    second_rig.start(inputs=INPUTS, a='role = "primary";',
                     ports=f'{{ name = "T"; listen = {port}; }}')
    primary = Page(page.browser, Web(second_rig).start())

    def stand_by(inputs):
        rig.configure(inputs=inputs, a='role = "standby";')
        rig.replace("mtl838d.conf", f'follow = "127.0.0.1:{port}";' + rig.config.read_text())
        assert rig.reload()
    stand_by(INPUTS)
    page.open("")
    page.wait_for(".card", "This box is the standby Ready It", f"ago, at 127.0.0.1:{port}")
    stand_by(INPUTS.replace("4-16", "5-16"))
    page.wait_for(".card", "This box is the standby Not ready", "will not answer for receiver 1")
    page.wait_for(".part.warning", "Port A", "Not ready")
    page.expect_accessible()
    page.open("tag/1/1")
    page.wait_for(".steps-to-register", "Port A stands by")
    primary.open("")
    primary.wait_for(".card", "This box is the primary Needs attention", "last followed it")


def test_a_forced_alarm_a_suspended_force_and_a_closed_gate_are_marked(rig, page):
    page.open("")
    assert rig.ctl("force", "TE-101", "30").returncode == 0
    page.wait_for(".headline", "1 forced tag is in alarm")
    page.open("tags?group=alarms")
    page.wait_for(".tag-row", "TE-101", "Forced high", "forced 30.000 mV")

    rig.b.write(40033, rig.b.read(40033)[0] + 1)  # another type for input 1
    page.open("tags?group=forced")
    page.wait_for(".tag-row", "TE-101", "Force suspended")
    page.open("tag/1/1")
    page.wait_for(".tag-heading", "Force suspended")

    for data_format in (1, 0):
        rig.b.write(40016, data_format)
    page.open("tags")
    page.wait_for(".tag-row", "TE-102", "Gate closed", "withheld 1.000 mV")
    assert page.texts(".value.live, .pointer") == []
    assert not re.search(r"_(input|cold_junction)_value\{", page.web.request("/metrics").body)
    page.open("tag/1/2")
    page.wait_for(".tag-heading", "TE-102", "Gate closed")
    wait_until(lambda: ",TE-102,mV,,,,gate closed" in page.web.request(
        "/" + page.find(".legend a").get_dom_attribute("href")).body)
    assert rig.ctl("confirm", "1").returncode == 0
    page.wait_for(".tag-heading .value.live", "1.000 mV")
    assert "mtl838d_cold_junction_value{" in page.web.request("/metrics").body
    assert page.web.program.stop() == 0
    page.web.start()
    saved = page.web.get("trend.csv", receiver=1, input=2, label="TE-102", unit="mV", to=now_ms(),
                         **{"from": now_ms() - 365 * 86400000})
    assert "gate closed" in saved


def test_a_backup_a_spike_and_a_doubtful_sensor_are_marked(rig, page):
    rig.configure(inputs='''
        { input = 1; label = "TE-101"; backup = 2; high_alarm = 20; },
        { input = 2; label = "TE-102"; frozen_after_s = 1; },
        { input = 3; label = "TE-103"; spike = "5 mV"; spike_ms = 60000; },
        { input = "4-16"; spare = true; }''')
    assert rig.reload()
    page.open("tags")
    page.wait_for(".tag-row", "TE-102", "Frozen")
    rig.set_readings(readings({1: "open", 2: "2 mV", 3: "50 mV"}))
    page.wait_for(".tag-row", "TE-101", "On backup", "backup 2.000 mV", "the sensor is open")
    page.wait_for(".tag-row", "TE-103", "Held back", "last 1.000 mV")
    rig.set_readings(readings({1: "open", 2: "30 mV"}))
    page.wait_for(".tag-row", "TE-101", "High", "On backup", "backup 30.000 mV")
    page.open("")
    page.wait_for(".headline", "1 tag is on its backup")
    page.wait_for(".part", "Receiver 1", "1 on backup")
    page.open("tag/1/1")
    page.wait_for(".problem", "runs on its backup")
    page.wait_for(".steps-to-register", "TE-102, in use")
    page.expect_accessible()
    page.open("tag/1/3")
    page.wait_for(".legend tbody tr", "TE-103", "1.000 mV 1.000 mV 50.000 mV")
    page.wait_for(".steps-to-register", "1 spike, 0 short faults")
    page.wait_for(".event", "a spike of +49 mV")


def test_all_its_events_are_only_those_of_that_tag(rig, page):
    rig.configure(inputs='''{ input = 1; label = "TE-1"; high_alarm = 20; },
                            { input = 2; label = "TE-10"; high_alarm = 20; }''')
    rig.set_readings(readings({1: "30 mV", 2: "30 mV"}))
    wait_until(lambda: page.web.event_texts(search="(TE-101): high alarm raised"))
    assert rig.reload()
    rig.set_readings(readings({}))
    wait_until(lambda: page.web.event_texts(search="(TE-10): high alarm cleared"))
    page.open("tag/1/1")
    page.wait_for(".event", "(TE-1): high alarm cleared")
    page.find("header > a[href*=events]").click()
    page.wait_for(".toolbar", "TE-1 only")
    page.wait_for(".event", "(TE-1): high alarm cleared")
    assert not any("(TE-10" in text for text in page.texts(".event"))
    page.find(".only").click()
    page.wait_for(".event", "(TE-10): high alarm cleared")


def test_a_chosen_day_opens_without_the_daemon_and_zooms_by_touch(rig, page):
    page.web.program.stop()
    rig.daemon.stop()
    shutil.copy(ROOT / "tests/fixtures/history-v1/history.db", page.web.history)
    page.web.start(env=page.web.set_clock(86400 * 365 - now_ms() / 1000))  # and it is 1971
    set_screen(page.browser, 360, 740)
    page.open("tags")
    page.wait_for(".tag-row", "TE-301", "No value")
    page.find(".tag-row a").click()
    page.wait_for(".legend tbody tr", "TE-301 – – –")
    spike = datetime.datetime(2026, 12, 21, 2, 47, 30, tzinfo=datetime.timezone.utc).astimezone()
    page.find(".trend [type=date]").send_keys(spike.strftime("%m%d%Y"))
    page.wait_for(".legend tbody tr", "TE-301", "-7.000 mV", "40.000 mV")
    page.wait_for(".hint", spike.strftime("%Y-%m-%d 00:00:00 to"))
    assert page.setting("span") == 86400000 and page.texts(".value.live") == []
    assert page.script("""const table = document.querySelector('.legend .table');
        return table.scrollWidth - table.clientWidth""") == 0

    day_end = page.setting("to")
    y = page.script("""const chart = document.querySelector('.chart');
        chart.scrollIntoView({block: 'center'});
        return chart.getBoundingClientRect().top + 100""")
    page.touch("Start", (180, y), (220, y))
    for reach in (30, 50, 80):
        page.touch("Move", (200 - reach, y), (200 + reach, y))
    page.touch("End")
    wait_until(lambda: page.setting("span") != 86400000, "the zoom")
    assert page.setting("span") == pytest.approx(86400000 / 4, rel=0.02)
    assert page.setting("to") - page.setting("span") < day_end - 43200000 < page.setting("to")
    assert page.script("return visualViewport.scale") == 1

    rig.restart()
    page.open("tag/1/1")
    page.wait_for(".tag-heading", "TE-101", "Normal")


def test_a_damaged_history_is_not_shown_as_a_quiet_day(rig, page):
    page.web.wait_for_value(1)
    page.web.program.stop()
    for table in ("events", "four_hours"):
        page.web.zero_table(table)
    page.web.start()
    page.open("")
    page.wait_for(".event-list", "The events cannot be read", "malformed")
    page.wait_for(".problem", "The history is damaged", "not all of it is being saved")
    assert len(page.texts(".problem")) == 1
    page.open(f"tag/1/1?span={365 * 86400000}")
    page.wait_for(".legend", "The history is damaged in this period")

    page.web.program.stop()
    rig.daemon.stop()
    page.web.start()
    page.browser.get("about:blank")
    page.open("")
    page.wait_for("#banner", "The daemon is lost")
    page.wait_for(".problem", "The history is damaged")


@pytest.mark.parametrize("width, scheme", [(1280, "light"), (360, "dark")])
def test_axe_finds_nothing_serious_in_any_view(rig, page, width, scheme):
    def check(path, selector, words):
        page.open(path)
        page.wait_for(selector, words)
        page.expect_accessible()

    rig.set_readings(readings({2: "open", 3: "30 mV"}))
    assert rig.ctl("force", "TE-101", "30").returncode == 0
    rig.a.close()
    set_screen(page.browser, width, 900)
    page.browser.execute_cdp_cmd("Emulation.setEmulatedMedia", {
        "features": [{"name": "prefers-color-scheme", "value": scheme}]})
    page.open("tags")
    page.wait_for(".tag-row", "Forced high")
    check("", ".spell", "alarm raised")
    check("tags", ".tag-row", "Open")
    check("tag/1/1?with=1/3", ".steps-to-register", "Force ends")
    check("events", ".event", "Error")
    check("lines", ".port", "Port A")
    rig.daemon.stop()
    check("tags", "#banner", "The daemon is lost")
