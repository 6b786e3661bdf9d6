"""mtl838d against its peers and its targets. Name sections to run only those."""

import collections
import os
import pathlib
import re
import shutil
import signal
import subprocess
import sys
import time

from field import field, units
from load import thermocouples
from measuring import PROGRAMS, rigs, verdict
from support.rig import ROOT
from support.scenes import SCENES
from support.wire import wait_until

LOAD = pathlib.Path(__file__).with_name("load.py")
RUN_LENGTH = 50
DEFAULT_DELAY_US = 3.5 * 10 / 9600 * 1e6
MANUAL_LIMIT_US = 15000
SERVICE_ENVIRONMENT = dict(re.findall(r"^Environment=(\w+)=(.*)",
                                      (ROOT / "systemd/mtl838d.service.in").read_text(), re.M))
Times = collections.namedtuple("Times", "least median p99 worst")


def io_list(receivers, filtered=False):
    """Each input has a tag, a description of its own, a range and two alarms."""
    titles, cells = (",damping_ms,spike_limit", ",2000,40") if filtered else ("", "")
    return f"receiver,input,tag,description,type,low,high,units,low_alarm,high_alarm{titles}\n" + \
        "".join(f"{n},{k},TE-{n:03}{k:02},Reactor {n:03} catalyst bed at level {k:02} north,"
                f"K,0,1200,C,5,1100{cells}\n"
                for n in range(1, receivers + 1) for k in range(1, 33))


def start_daemon(rig, receivers, *options, listed=False, as_service=False, faults=False,
                 filtered=False, **settings):
    """Each receiver has 32 type K inputs, perhaps from an I/O list. Port B answers at once."""
    rig.set_readings(thermocouples(2 * receivers))
    inputs = "output = [6400, 32000];" if listed else 'inputs = ({ input = "1-32"; type = "K"; });'
    rig.configure(**settings, receivers=",".join(
        f'''{{ address = {n}; transmitters = ({{ number = {2 * n - 1}; }}, {{ number = {2 * n}; }});
               {inputs} }}''' for n in range(1, receivers + 1)))
    if listed:
        rig.replace("io-list.csv", io_list(receivers, filtered))
        rig.replace(rig.config.name, 'io_list = "io-list.csv";' + rig.config.read_text())
    if as_service:  # from a copy, since a lock on a program's pages holds for all who run it
        program, *arguments = rig.command(*options)
        copy = shutil.copy(program, rig.folder)
        rig.run("sync", copy)
        rig.daemon = rig.spawn("nice", "-n", -15, copy, *arguments, env=SERVICE_ENVIRONMENT)
    else:
        rig.launch(*options, faults=faults, env=SERVICE_ENVIRONMENT)
    rig.daemon.wait_log("is ready")
    assert "the system refuses" not in rig.daemon.log, rig.daemon.log
    wait_until(rig.b.answers)
    return rig.daemon


def fill_event_list(rig, receivers):
    """Every input goes into its high alarm and out again."""
    sound = thermocouples(2 * receivers)
    for readings, change in ((re.sub(r"\S+ mV", "50 mV", sound), "raised"), (sound, "cleared")):
        rig.set_readings(readings)
        rig.daemon.wait_log(f"high alarm {change}", 32 * receivers)


def may_be_realtime():
    allowed = subprocess.run(["chrt", "--fifo", "20", "true"], capture_output=True).returncode == 0
    if not allowed:
        print("  skipped: it needs real-time priority, so run it as root")
    return allowed


def start_peer(rig, name, line):
    program, *more = name.split()
    if name == "pymodbus":
        return rig.pymodbus("rtu", line.path, {})
    peer = rig.spawn(PROGRAMS / program, line.path, *more)
    peer.wait_log("ready")
    return peer


def start_load(rig, *arguments, **options):
    load = rig.spawn(sys.executable, LOAD, *arguments, **options)
    load.wait_log("ready")
    return load


def sample(rig, rounds, *targets, realtime=False):
    """Microseconds for each request, by target. A target is a line and its receivers."""
    priority = ["chrt", "--fifo", 20] if realtime else []  # or it would time its own waits
    result = rig.run(*priority, PROGRAMS / "stopwatch", rounds, RUN_LENGTH,
                     *(f"{line.fd}:{receivers}" for line, receivers in targets),
                     pass_fds=[line.fd for line, _ in targets], timeout=700)
    assert result.returncode == 0, result.stderr
    samples = [[] for _ in targets]
    for index, nanoseconds in map(str.split, result.stdout.splitlines()):
        samples[int(index)].append(int(nanoseconds) / 1000)
    return samples


def summary(samples):
    ordered = sorted(samples)
    return Times(ordered[0], ordered[len(ordered) // 2], ordered[len(ordered) * 99 // 100],
                 ordered[-1])


def row(name, times, more=""):
    print(f"  {name:24} median {times.median:7.1f}  p99 {times.p99:7.1f}  "
          f"worst {times.worst:8.1f} us  {more}")


def peers():
    rounds = 600
    with rigs(1) as [rig]:
        slaves = {"mtl838d": (start_daemon(rig, 31), rig.b, 31)}
        for name in ("floor", "floor epoll", "libmodbus_slave", "pymodbus"):
            line = rig.pty(name + "-line")
            slaves[name] = (start_peer(rig, name, line), line, 1)
        targets = [slave[1:] for slave in slaves.values()]
        sample(rig, 10, *targets)
        before = [program.cpu_seconds() for program, *_ in slaves.values()]
        times = [summary(samples) for samples in sample(rig, rounds, *targets)]
        for (name, (program, *_)), own, cpu in zip(slaves.items(), times, before):
            cpu_us = (program.cpu_seconds() - cpu) * 1e6 / (rounds * RUN_LENGTH)
            row(name, own, f"CPU {cpu_us:6.1f} us  resident {program.resident_kb() / 1000:.1f} MB")
        ours, _, _, stock, _ = times
        verdict("median against libmodbus", ours.median / stock.median, 1)
        verdict("p99 against libmodbus", ours.p99 / stock.p99, 1.25)
        verdict("MB resident with 31 receivers", rig.daemon.resident_kb() / 1000, 6)


def delay():
    due = DEFAULT_DELAY_US
    with rigs(1) as [rig]:
        start_daemon(rig, 31)
        [samples] = sample(rig, 40, (rig.a, 31))
    row(f"due after {due:.0f} us", summary(samples))
    verdict("replies that were early", sum(time < due for time in samples), 0)
    verdict("us from then to the median", summary(samples).median - due, 250)


def start_largest(rig, *options, filtered=False):
    start_daemon(rig, 247, *options, listed=True, filtered=filtered)
    fill_event_list(rig, 247)
    start_load(rig, "update", "readings.txt", 2 * 247)


def cost_of_largest(rig, percent=2, megabytes=12):
    began, cpu = time.monotonic(), rig.daemon.cpu_seconds()
    for step in range(1000):  # more often than 115200 baud could carry
        rig.b.read(30015, 60, unit=1 + step % 247)
        time.sleep(0.01)
    share = (rig.daemon.cpu_seconds() - cpu) / (time.monotonic() - began)
    verdict("% of a core, with 100 reads a second", 100 * share, percent)
    assert rig.reload() and rig.reload()
    assert rig.ctl("inputs").stdout and rig.ctl("events").stdout
    verdict("MB resident, after reloads", rig.daemon.resident_kb() / 1000, megabytes)
    print(f"  {int(rig.daemon.status_field('VmHWM')) / 1000:.1f} MB at the peak of a reload")


def scale():
    with rigs(2) as [one, many]:
        start_daemon(one, 1, listed=True)
        start_load(one, "update", "readings.txt", 2)
        start_largest(many)
        few, all_ = map(summary, sample(one, 4000, (one.b, 1), (many.b, 247)))
        row("1 receiver", few)
        row("247 receivers", all_)
        verdict("median against one", all_.median / few.median, 1.1)
        verdict("p99 against one", all_.p99 / few.p99, 2)
        cost_of_largest(many)
    print(" with --realtime")
    if may_be_realtime():
        with rigs(1) as [rig]:
            start_largest(rig, "--realtime")
            cost_of_largest(rig)
            assert int(rig.daemon.status_field("VmLck")) > 0
    for options in [[]] + [["--realtime"]] * may_be_realtime():
        print(" with damping and a spike filter on each input", *options)
        with rigs(1) as [rig]:
            start_largest(rig, *options, filtered=True)
            cost_of_largest(rig, 2.5, 13)


def idle_and_loaded(loads, measure):
    """Calls measure(loaded) in turns. Gives its samples by target, when idle and when loaded."""
    turns = {signal.SIGSTOP: [], signal.SIGCONT: []}
    for _ in range(10):
        for how, gathered in turns.items():
            for load in loads:
                load.process.send_signal(how)
            gathered.append(measure(how == signal.SIGCONT))
    for load in loads:
        assert load.process.poll() is None, f"{load.process.args} ended:\n{load.log}"
    return [[sum(parts, []) for parts in zip(*gathered)] for gathered in turns.values()]


def under_load(limit, start_loads):
    """Times the default delay. start_loads() gets each daemon's rig and TCP port."""
    if not may_be_realtime():
        return
    with rigs(2) as [ours, plain]:
        ports = {rig: rig.reserve_port() for rig in (ours, plain)}
        for rig, port in ports.items():
            start_daemon(rig, 31, *["--realtime"] * (rig is ours), as_service=True,
                         ports=f'{{ name = "T"; listen = {port}; max_connections = 64;'
                               'idle_timeout_s = 3600; }')
        line = ours.pty("bare")
        ours.spawn("chrt", "--fifo", 10, PROGRAMS / "floor", line.path,
                   round(DEFAULT_DELAY_US)).wait_log("ready")
        targets = {"mtl838d --realtime": (ours.a, 31), "mtl838d": (plain.a, 31),
                   "bare real-time responder": (line, 1)}
        before = ours.daemon.resident_kb()
        idle, loaded = idle_and_loaded(start_loads(ports), lambda loaded: sample(
            ours, 6 if loaded else 1, *targets.values(), realtime=True))
        print(f"  with --realtime: {ours.daemon.resident_kb() - before} kB more resident")
        verdict("times the loop lost its priority", ours.daemon.log.count("normal priority"), 0)
    ratios = [summary(own).p99 / summary(calm).median for calm, own in zip(idle, loaded)]
    late = [sum(time > MANUAL_LIMIT_US for time in own) for own in loaded]
    for name, own, ratio, count in zip(targets, loaded, ratios, late):
        row(name, summary(own), f"p99 / idle median {ratio:.2f}  {count} of {len(own)} over 15 ms")
    verdict("p99 against the idle median", ratios[0], limit)
    verdict("replies over 15 ms, against the bare responder's", late[0], late[-1])


def processes():
    under_load(1.25, lambda ports: [start_load(next(iter(ports)), "spin") for _ in range(16)])


def disk():
    under_load(1.5, lambda ports: [start_load(rig, "write_disk", "filler") for rig in ports])


def memory():
    under_load(1.5, lambda ports: [start_load(rig, "take_memory", rig.daemon.pid) for rig in ports])


def floods():
    for tcp, control in ((2, 2), (64, 16)):
        print(f" {tcp} TCP clients and {control} control clients")
        under_load(1.5, lambda ports: [start_load(rig, "flood", port, "run/control", tcp, control)
                                       for rig, port in ports.items()])


def busy():
    with rigs(1) as [rig]:
        port = rig.reserve_port()
        start_daemon(rig, 31, faults=True, ports=f'{{ name = "T"; listen = {port}; }}')
        rig.fault("sync-file", "delay", 500)
        terminal = rig.pty("terminal")
        rig.spawn("cat", stdin=terminal.fd)
        loads = [start_load(rig, "write", rig.a.fd, pass_fds=[rig.a.fd]),
                 start_load(rig, "poll", port, 8),
                 rig.spawn(*rig.ctl_command("monitor"), stdin=terminal.far_fd,
                           stdout=terminal.far_fd, env={"TERM": "vt100"})]
        idle, loaded = (summary(samples) for [samples] in idle_and_loaded(
            loads, lambda _: sample(rig, 1000, (rig.b, 31))))
        assert "wrote" in rig.daemon.log
    row("idle", idle)
    row("writes, TCP and monitor", loaded)
    verdict("p99 against idle", loaded.p99 / idle.p99, 2)


def calls():
    requests = 20 * RUN_LENGTH
    with rigs(1) as [rig]:
        rig.replace("allocations", bytes(8))
        rig.configure()
        rig.launch(env={"LD_PRELOAD": str(PROGRAMS / "count_allocations.so"),
                        "ALLOCATION_FILE": "allocations"}).wait_log("is ready")
        wait_until(rig.b.answers)

        def allocations():
            return int.from_bytes((rig.folder / "allocations").read_bytes(), sys.byteorder)
        for name, line in (("no delay", rig.b), ("the default delay", rig.a)):
            sample(rig, 10, (line, 1))
            tracer = rig.spawn("strace", "-f", "-c", "-U", "calls,name", "-p", rig.daemon.pid)
            tracer.wait_log("attached")
            before = allocations()
            sample(rig, 20, (line, 1))
            assert before > 0
            made = allocations() - before
            tracer.stop(signal.SIGINT)
            counts = re.findall(r"^ *(\d+) (?!total)(\w+)$", tracer.log, re.M)
            print(f"  with {name}, for each read:", ", ".join(
                f"{int(count) / requests:.2f} {call}" for count, call in counts
                if int(count) >= requests / 100))
            verdict(f"allocations in {requests} reads", made, 0)


def copes(slave, name):
    with rigs(1) as [rig]:
        if slave == "mtl838d":
            rig.start(a="echo = true;" if name == "echo, with the setting" else "")
        else:
            start_peer(rig, slave, rig.a)
        return SCENES[name][0](rig.a)


def scenes():
    for slave in ("mtl838d", "libmodbus_slave", "libmodbus_slave tuned", "pymodbus"):
        failed = [name for name in SCENES if not copes(slave, name)]
        print(f"  {slave:24} {len(SCENES) - len(failed)} of {len(SCENES)}",
              *(f"\n      not: {name}" for name in failed))


SECTIONS = {section.__name__: section
            for section in (peers, delay, scale, busy, processes, disk, memory, floods, calls,
                            field, units, scenes)}

if __name__ == "__main__":
    if not set(sys.argv[1:]) <= set(SECTIONS):
        sys.exit(f"Usage: scripts/bench [{'|'.join(SECTIONS)}]...")
    model = re.search(r"model name\s*: (.*)|$", pathlib.Path("/proc/cpuinfo").read_text())[1]
    print(f"{model or os.uname().machine}, {os.cpu_count()} cores, Linux {os.uname().release}")
    for section in sys.argv[1:] or SECTIONS:
        print(section, flush=True)
        SECTIONS[section]()
