"""mtl838-web through HTTP: its guards, its history and its metrics."""

import calendar
import contextlib
import csv
import io
import re
import resource
import shutil
import signal
import socket
import sqlite3
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from support.rig import BUILD, ROOT, readings
from support.web import Web, now_ms
from support.wire import wait_until

FIXTURE = ROOT / "tests/fixtures/history-v1"
ALERTS = ROOT / "conf/prometheus-alerts.yml"


def rows(text):
    return list(csv.DictReader(io.StringIO(text)))


def extremes(trend):
    live = [point for point in trend["points"] if len(point) == 6]
    return live and (min(point[3] for point in live), max(point[5] for point in live))


def test_it_answers_only_to_its_own_names_and_only_to_reads(rig):
    web = Web(rig, "--host", "gateway.example").start()
    for status, hosts in ((200, ["localhost:1", "192.0.2.7", "[::1]:8838", "Gateway.Example:443"]),
                          (421, ["other.example", "localhost.example", "127.0.0.1.example", ""])):
        for host in hosts:
            assert web.request("/api/live", headers={"Host": host}).status == status, host
    assert {web.request("/", method).status for method in ("POST", "PUT", "DELETE")} == {405}
    for path in ("/../main.c", "/%2e%2e/main.c", "//app.js", "/absent.js", "/api/"):
        assert web.request(path).status == 404, path
    policy = web.request("/").getheader("Content-Security-Policy")
    assert "default-src 'none'" in policy and "unsafe" not in policy


def test_each_limit_gets_a_clear_refusal(rig):
    web = Web(rig).start()
    for query, words in (("trend?receiver=248", "from 0 to 247"), ("trend?recevier=1", "no param"),
                         ("trend?receiver=1&input=1&from=5&to=5", "later than"),
                         (f"trend?receiver=1&input=1&to={733 * 86400000}", "at most 732 days"),
                         ("events?limit=10001", "to 10000"), ("events?from=-1", "whole number"),
                         ("events?search=" + "x" * 201, "200 bytes"),
                         ("events?search=a%00b", "printable")):
        response = web.request(f"/api/{query}")
        assert response.status == 400 and words in response.body, query
    assert web.request("/?" + "x" * 33000).status in (414, 431)

    with contextlib.ExitStack() as stack:
        for _ in range(140):
            stack.enter_context(socket.create_connection(("127.0.0.1", web.port)))
        wait_until(lambda: int(web.program.status_field("Threads")) >= 128)
        assert int(web.program.status_field("Threads")) <= 128 + 4
    wait_until(lambda: int(web.program.status_field("Threads")) < 20)
    assert web.request("/").status == 200


@pytest.mark.parametrize("options, status, words", [
    (["--listen", "gateway:80"], 64, "numeric address"), (["--history-mb", "1"], 64, "from 20"),
    (["--host", "a:80"], 64, "without a port"), (["--listen", "TAKEN"], 69, "already in use")])
def test_a_wrong_option_is_explained(rig, options, status, words):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        options = [word.replace("TAKEN", str(taken.getsockname()[1])) for word in options]
        result = rig.run(BUILD / "src/mtl838-web", "--state-dir", "history", *options)
    assert result.returncode == status and words in result.stderr


def test_a_spike_between_polls_and_its_events_outlast_both_programs(rig):
    master = rig.start(inputs='{ input = 1; label = "=1+1"; high_alarm = 20; }')
    web = Web(rig).start()
    web.wait_for_value(1)
    web.program.process.send_signal(signal.SIGSTOP)
    for value in (40, -7, 2):
        rig.set_readings(readings({1: f"{value} mV"}))
        wait_until(lambda: master.values() == [value])
    web.program.process.send_signal(signal.SIGCONT)
    web.wait_for_value(2)
    wait_until(lambda: web.event_texts(search="high alarm cleared"))

    assert web.program.stop() == 0
    web.start().wait_for_value(2)
    rig.restart(how=signal.SIGKILL)
    wait_until(lambda: len(web.event_texts(search="is ready")) == 2)
    assert len(web.event_texts(receiver=1, input=1, search="HIGH alarm raised")) == 1
    for days in (0.001, 1, 30, 365):
        assert extremes(web.trend(int(days * 86400), label="=1+1")) == (-7, 40)
    table = rows(web.trend(86400, "trend.csv", label="=1+1"))
    assert {row["tag"] for row in table} == {"'=1+1"}
    assert any(row["highest"] == "40" and "high alarm" in row["states"] for row in table)
    assert "'=1+1" in {row["tag"] for row in rows(web.get("events.csv"))}


def test_a_driven_or_forced_value_is_not_recorded_and_a_new_tag_starts_a_new_trend(rig):
    def settings(label):
        return {"receiver": "allow_force = true;",
                "inputs": f'{{ input = 1; label = "{label}"; safety = "upscale"; }}'}
    rig.start(**settings("OLD"))
    web = Web(rig).start()
    web.wait_for_value(1)
    rig.set_readings(readings({1: "open"}))
    web.wait_for(lambda live: live["readings"][0][1][0] > 1)
    assert rig.ctl("force", "OLD", "33").returncode == 0
    web.wait_for_value(33)
    assert rig.ctl("release", "OLD").returncode == 0

    rig.configure(**settings("NEW"))
    assert rig.reload()
    rig.set_readings(readings({1: "5 mV"}))
    assert web.wait_for_value(5)["outlines"][0]["inputs"][0]["label"] == "NEW"
    assert wait_until(lambda: extremes(web.trend(60, label="NEW"))) == (5, 5)
    assert extremes(web.trend(60, label="OLD")) == (1, 1)
    states = {row["states"] for row in rows(web.trend(60, "trend.csv", label="OLD"))}
    assert any("open" in text for text in states) and any("forced" in text for text in states)
    other_names = wait_until(lambda: web.trend(60, label="NEW")["other_names"])
    assert [name["label"] for name in other_names] == ["OLD"]
    assert web.program.stop() == 0
    web.start()
    for days in (1, 30, 365):
        assert extremes(web.trend(days * 86400, label="OLD")) == (1, 1)
        assert extremes(web.trend(days * 86400, label="NEW")) == (5, 5)


def test_an_old_report_is_not_given_to_a_page_that_turns_to_its_receiver(rig):
    addresses = range(1, 41)
    rig.start(receivers=",".join(f"{{ address = {n}; }}" for n in addresses))
    web = Web(rig).start()
    web.wait_for(lambda live: live["poll"] > 3)
    unread = next(n for n in addresses if web.get("live", receiver=n)["viewed"] is None)
    assert wait_until(lambda: web.get("live", receiver=unread)["viewed"])["address"] == unread


@pytest.mark.parametrize("version, label, gate_ended", [
    ("1", "TE-301", []), ("2", "TE-302", [True, False]), ("2-filters", "TE-1A", [])])
def test_the_history_of_each_version_opens_whole(rig, version, label, gate_ended):
    fixture = FIXTURE.with_name(f"history-v{version}")
    web = Web(rig)
    web.history.parent.mkdir()
    shutil.copy(fixture / "history.db", web.history)
    for _ in ("as it was", "as this release has left it"):
        web.start()
        for line in (fixture / "queries.txt").read_text().splitlines():
            path, name = line.split()
            expected = rows((fixture / name).read_text("utf-8-sig"))
            assert rows(web.request(path).body) == expected != []
        assert web.get("names")[0]["label"] == label
        gate = [event["cause"]["ended"] for event in web.get("causes", to=2 * 10 ** 12)
                if event["kind"] == "gate-closed problem"]
        assert gate == gate_ended
        assert "mtl838d_history_failing 0" in web.request("/metrics").body
        assert web.program.stop() == 0


@pytest.mark.parametrize("damage", ["a later release", "not a database"])
def test_a_history_that_cannot_be_opened_is_left_alone_and_the_page_goes_on(rig, damage):
    rig.start()
    web = Web(rig)
    web.history.parent.mkdir()
    shutil.copy(FIXTURE / "history.db", web.history)
    if damage == "a later release":
        with contextlib.closing(sqlite3.connect(web.history)) as database:
            database.execute("PRAGMA user_version = 99")
    else:
        web.history.write_bytes(b"something else" * 400)
    before = web.history.read_bytes()
    web.start().wait_for(lambda live: damage in (live["history"]["problem"] or ""))
    assert wait_until(lambda: extremes(web.trend(86400))) == (1, 1)
    assert web.event_texts(search="is ready")
    download = web.request("/api/events.csv")
    assert download.status == 500 and damage in download.body
    assert "mtl838d_history_failing 1" in web.request("/metrics").body
    assert web.program.stop() == 0 and web.history.read_bytes() == before


def test_the_metrics_are_those_of_mtl838ctl_and_the_alert_rules_use_them(rig):
    def names(text):
        return set(re.findall(r"^mtl838d_\w+", text, re.M))
    rig.set_readings(readings({2: "open"}))  # a cause, for its metric
    rig.start(inputs="{ input = 1; backup = 3; }")
    wait_until(lambda: "sensor-fault" in rig.ctl("metrics").stdout)
    web = Web(rig).start()
    metrics = web.request("/metrics").body
    assert names(metrics) == names(rig.ctl("metrics").stdout) | {"mtl838d_history_failing"}
    assert set(re.findall(r"mtl838d_\w+", ALERTS.read_text())) <= names(metrics)
    for words, text in ((["check", "metrics"], metrics), (["check", "rules", ALERTS], ""),
                        (["test", "rules", ROOT / "tests/system/prometheus-alerts-test.yml"], "")):
        result = rig.run("promtool", *words, input=text)
        assert result.returncode == 0, result.stdout + result.stderr
    rig.daemon.stop()
    assert "\nmtl838d_up 0\n" in web.request("/metrics").body


def test_a_stuck_daemon_is_down_in_each_scrape_and_not_one_wait_after_another(rig):
    rig.start()
    web = Web(rig).start()
    rig.daemon.process.send_signal(signal.SIGSTOP)
    try:
        with ThreadPoolExecutor(8) as pool:  # their waits would add up to more than our patience
            answers = list(pool.map(web.request, ["/metrics"] * 8))
        # The recorder waits 10 s, as Prometheus does, and has not given up yet.
        assert "did not answer in time" not in web.program.log
    finally:
        rig.daemon.process.send_signal(signal.SIGCONT)
    assert all("\nmtl838d_up 0\n" in answer.body for answer in answers)
    wait_until(lambda: "\nmtl838d_up 1\n" in web.request("/metrics").body)


def test_a_download_for_an_unknown_tag_is_an_error_and_one_for_an_empty_period_is_not(rig):
    rig.start(inputs='{ input = 1; label = "TE-1"; }')
    web = Web(rig).start()
    wait_until(lambda: web.get("names"))
    trend = f"trend.csv?to={now_ms()}&from={now_ms() - 86400000}&receiver=1"
    for query, words in ((f"{trend}&input=1&label=TE-9&unit=mV", "1/1 with the tag 'TE-9'"),
                         (f"{trend}&input=1&label=TE-1&unit=C", "the unit 'C'"),
                         (f"{trend}&input=2&label=TE-1&unit=mV", "no input 1/2"),
                         ("events.csv?label=TE", "the tag 'TE'"),
                         ("events.csv?receiver=2&input=1", "no input 2/1")):
        response = web.request(f"/api/{query}")
        assert response.status == 404 and words in response.body, query
        assert not response.getheader("Content-Disposition")
    assert rows(web.get("trend.csv", receiver=1, input=1, label="TE-1", unit="mV", to=9000)) == []
    assert rows(web.get("events.csv", label="TE-1", to=9000)) == []


def test_a_damaged_page_is_told_of_in_each_answer_that_needs_it(rig):
    web = Web(rig)
    web.history.parent.mkdir()
    shutil.copy(FIXTURE / "history.db", web.history)
    web.zero_table("four_hours")
    web.start()
    four_hours = (FIXTURE / "queries.txt").read_text().splitlines()[2].split()[0]
    assert {row["states"] for row in rows(web.request(four_hours).body)} == {"unreadable"}
    wait_until(lambda: "mtl838d_history_failing 1" in web.request("/metrics").body)
    assert web.event_texts(priority=3, search="the history is damaged")
    assert web.program.stop() == 0

    web.zero_table("events")
    web.start()
    for path in ("events", "digest", "causes", "events.csv"):
        response = web.request(f"/api/{path}")
        assert response.status == 500 and "malformed" in response.body, path
    web.history.rename(rig.folder / "damaged.db")  # as the message advises
    wait_until(lambda: web.request("/api/events").status == 200)
    wait_until(lambda: "mtl838d_history_failing 0" in web.request("/metrics").body)


def test_events_outlast_a_full_disk_and_a_restart_of_the_daemon(rig):
    def limit_files(size):
        resource.prlimit(web.program.pid, resource.RLIMIT_FSIZE, (size, resource.RLIM_INFINITY))

    rig.start(inputs="{ input = 1; high_alarm = 20; }")
    web = Web(rig)
    web.start(env=web.set_clock(0)).wait_for(lambda live: live["history"]["bytes"])
    limit_files(8000)  # enough for its messages, but not for the history
    rig.set_readings(readings({1: "30 mV"}))
    wait_until(lambda: web.event_texts(search="raised: 30 mV"))
    rig.set_readings(readings({}))
    rig.restart(how=signal.SIGKILL)
    wait_until(lambda: len(web.event_texts(search="is ready")) == 2)
    web.set_clock(60)
    web.program.wait_log("not being saved")
    limit_files(resource.RLIM_INFINITY)
    web.set_clock(120)
    web.program.wait_log("being saved again")
    assert web.program.stop() == 0
    web.start()
    for words, count in (("raised: 30 mV", 1), ("is ready", 2), ("not being saved", 1)):
        assert len(web.event_texts(search=words)) == count, words


def test_a_history_that_is_deleted_in_service_is_begun_anew_and_says_so(rig):
    rig.start()
    web = Web(rig).start()
    web.wait_for(lambda live: live["history"]["bytes"])
    web.history.parent.rename(rig.folder / "gone")
    shutil.rmtree(rig.folder / "gone")
    web.program.wait_log("was deleted")
    rig.set_readings(readings({1: "9 mV"}))
    web.wait_for_value(9)
    assert web.program.stop() == 0
    rig.daemon.stop()
    web.start()
    assert extremes(web.trend(86400))[1] == 9
    assert any("was deleted" in event["text"] for event in web.get("digest", priority=4))


@pytest.mark.parametrize("year", [1970, 2037])
def test_a_boot_with_a_wrong_clock_is_told_of_and_leaves_the_latest_event_on_top(rig, year):
    web = Web(rig).start()
    web.program.wait_log("has started")
    assert web.program.stop() == 0
    web.start(env=web.set_clock(calendar.timegm((year, 1, 1, 0, 0, 2)) - time.time()))
    wait_until(lambda: web.get("live")["history"]["bytes"])
    web.set_clock(0)
    web.program.wait_log(f"the clock has gone {'forward' if year == 1970 else 'back'}, from {year}")
    assert web.program.log.count("gone back") == 1
    rig.start()
    wait_until(lambda: web.event_texts(search="reached again") and web.event_texts(search="ready"))
    assert abs(web.get("events")[0]["time_ms"] - now_ms()) < 3600000
    last_day = web.get("digest", priority=4, **{"from": now_ms() - 86400000})
    assert all(event["time_ms"] <= now_ms() for event in last_day)
    assert any("the clock has gone" in event["text"] for event in last_day)
    texts, before = [], 0
    while page := web.get("events", limit=2, before=before):
        texts += [event["text"] for event in page]
        before = page[-1]["id"]
    assert texts == web.event_texts()[-len(texts):] and texts.count("mtl838-web has started") == 2
