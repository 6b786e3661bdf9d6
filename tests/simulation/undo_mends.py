"""Takes each mend out again, in a copy of the tree, and sees whether the simulation notices."""

import argparse
import pathlib
import shutil
import subprocess
import sys
import tempfile

TOP = pathlib.Path(__file__).resolve().parents[2]
CI_SEEDS = ["--seeds", "1-100"]
CI_PAIR_SEEDS = ["--pairs", "--seeds", "1-60"]
TURN = "daemon/served_receiver/pair_turn.c"
KNOWN = "daemon/served_receiver/primary_settings.c"
SERVED = "daemon/served_receiver/served_receiver.c"
FILTER = "lib/receiver/filter.c"
UNIT = "plugins/mtl838b/unit.c"
TAKE = "daemon/standby/take_statement.c"

# What is undone, the file under src/, a piece of its text, and what takes that piece's place.
MENDS = [
    ("the grace time", "daemon/sources/sample_cache.c",
     "entry->grace->link_grace = cache->link_grace;", ""),
    ("modules that go together fail their transmitter", "daemon/sources/grace.c",
     "ended = UINT32_MAX;", "ended |= 0;"),
    ("modules that return together are awaited", "daemon/sources/grace.c",
     "if (!channel->went_with_transmitter ||", "if (true ||"),
    ("the rest for libmodbus slaves", "lib/modbus/line_rest.c",
     "self->slave_was_silent && for_slaves", "false"),
    ("the rest for a slow gateway", "lib/master/master.c",
     "rest.may_queue = settings->may_queue;", "rest.may_queue = false;"),
    ("replacing a silent connection", "lib/master/tcp_transport.c",
     "self->was_answering = true;", ""),
    ("replacing a connection that is silent from its start", "lib/master/tcp_transport.c",
     "self->connected && self->was_answering", "self->replies > 0"),
    ("a reply on a new connection shows no quick gateway", "lib/master/master.c",
     "link_was_replaced = true;", "link_was_replaced = false;"),
    ("reopening a deaf field adapter", "lib/master/serial_transport.c",
     "self->reopens = reopens;", ""),
    ("reopening a deaf port", "daemon/ports/serial_port.c",
     "port->master_silent && line_reopen_if_deaf(", "false && line_reopen_if_deaf("),
    ("noticing a second client", "lib/master/master.c",
     "if (origin != REPLY_OURS)", "if (false)"),
    ("a late or repeated reply is no second client", "lib/modbus/transaction.c",
     "return REPLY_OURS;",
     "return answers_sent_frame(self, reply) ? REPLY_OURS : REPLY_DECEIVING;"),
    ("doubting a copy of the last reply", "lib/modbus/transaction.c",
     "if (may_be_copy(self, slave, reply, check))", "if (false)"),
    ("two reads that were equal once are doubted again", "lib/modbus/transaction.c",
     "slave->twins[i] = 0;", "continue;"),
    ("impossible readings", "lib/receiver/measure.c",
     "if (reading_is_impossible(reading))", "if (false)"),
    ("no data is no open contact", "daemon/sources/grace.c",
     "no_data = {MTL838D_NO_DATA, 0}", "no_data = {MTL838D_OPEN, 0}"),
    ("the heartbeat", "plugins/modbus/scanner.c",
     "if (module->heartbeat_count > 0 && beat_read)", "if (false)"),
    ("the warm-up", "plugins/modbus/publisher.c",
     "wiring, module->warm_up_ms}", "wiring, 0}"),
    ("the warm-up after a pause", "daemon/sources/grace.c",
     "channel->doubted_until = now + channel->warm_up;", "channel->doubted_until = 0;"),
    ("one register a read", "lib/profile/module_keys.c",
     '"max_registers", 1,', '"max_registers", 2,'),
    ("an MBAP length of 6", "lib/modbus/tcp_framer.c",
     "is_reply && announced == REQUEST_LENGTH", "false"),
    ("a highway scan's age", "plugins/highway/highway.c",
     "&sample, age);", "&sample, 0);"),
    ("a rewired channel inherits no reading", "daemon/sources/grace.c",
     "channel->wiring != before->wiring", "false"),
    ("a reused address inherits no writes", "daemon/served_receiver/served_receiver.c",
     "found && stored->removed && !identity_is_unchanged(", "false && !identity_is_unchanged("),
    ("taking up a folder that is mounted late", "daemon/served_receiver/served_receiver.c",
     "bool adopted = found->kind != STORED_NOTHING", "bool adopted = false"),
    ("a force outlasts a download", "daemon/served_receiver/forces.c",
     "(by_file && !force->suspended_at)", "true"),
    ("a transmitter outlasts a download", "daemon/served_receiver/transmitters.c",
     "else if (by_file)", "else"),
    ("the deadband follows a rescaling", "lib/receiver/input.c",
     "if (!own->deadband_has_unit)", "if (true)"),
    ("a transmitter that returns as the start's wait ends", "daemon/sources/grace.c",
     "await_beyond_start(grace, transmitter, now);", ";"),
    ("a short wait for the rest of a transmitter", "daemon/sources/grace.c",
     "MIN(grace->stale_after, MAX(grace->stale_after / 2, RETURN_TIME))",
     "grace->stale_after + first->warm_up"),
    ("a frame lost to a late reply shows no deafness", "lib/modbus/transaction.c",
     " && !self->disturbed;", ";"),
    ("the tries behind a gateway's queue are bounded", "lib/modbus/transaction.c",
     "self->rest_tests += tests;", ""),
    ("a failed source is the cause of its modules' silence", "daemon/problems/of_source.c",
     "*line_count > 0 && lines_failed", "false"),
    ("a reply that was given up is no second client's", "lib/modbus/transaction.c",
     "slave->owes_more = true;", ""),
    ("a transmitter's other modules get a second try", "daemon/sources/grace.c",
     "channel == lost || channel->failed_at > channel->lost_at", "true"),
    ("no queue in a slow gateway without a grace time", "plugins/common/rounds.c",
     "gateway && several_addresses", "gateway && several_addresses && host->link_grace_ms"),
    ("a unit's CHECKSUM is noticed", UNIT,
     "if (checksum_in(unit->image) != unit->settings.checksum)", "if (false)"),
    ("a unit's outputs lag behind its settings", UNIT,
     "if (unit->scan_began >= unit->settled_at)", "if (true)"),
    ("a neighbour's last tries wait for a unit's settings", "plugins/common/lost_modules.c",
     " && module->tried_at < module->lost_at + self->grace / 2;", ";"),
    ("a unit's settings wait for a neighbour's try", "plugins/mtl838b/unit_line.c",
     "lost_modules_is_urgent(&line->rounds.lost, i, clock_now())", "false"),
    ("a unit is asked as soon as its outputs have settled", "plugins/common/lost_modules.c",
     "&& module->ready_at)", "&& false)"),
    ("a unit's drive is no measurement", "daemon/sources/sample_cache.c",
     "if (hardware_transmitter_failed(&scan))", "if (false)"),
    ("a filter's valid range", FILTER, "keys->has_valid &&", "false &&"),
    ("a filter rides out a fault", FILTER, "&& now < end) {", "&& now < end && false) {"),
    ("a filter's ride ends", FILTER, "&& now < end) {", "&& now < 2 * end) {"),
    ("a filter holds back a spike", FILTER, "keys->spike > 0 &&", "false &&"),
    ("a filter believes a step", FILTER, "return now < end ? end : 0;", "return end + now;"),
    ("a filter's backup serves", FILTER, "return backup > filter->grade;", "return false;"),
    ("a filter's backup gives way", FILTER, "GRADE_NONE && !proved;", "GRADE_NONE;"),
    ("a filter delays an alarm", FILTER, "if (!before[alarm] &&", "if (false &&"),
    ("pair: no registers are copied onto moved tags", KNOWN,
     "!self->whole || self->moved_tags", "!self->whole"),
    ("pair: 'apply' ends the primary's loss", "daemon/served_receiver/write_queue.c",
     "database_touch(next);", ";"),
    ("pair: the primary leaves its turn for one input", TURN,
     "shortfall.lost : shortfall.lacking;", "shortfall.lost : shortfall.lacking >> INPUT_COUNT;"),
    ("pair: the standby answers where it lacks less", TURN,
     "if (!primary_state_is_fresh(primary, now))", "if (true)"),
    ("pair: the standby adds no flag", TURN, "    return added;", "    return false;"),
    ("pair: a fault that the primary cannot see hands nothing back", TURN,
     "added &= ~(ours.broken & primary->lacking);", ""),
    ("pair: a shared fault hands nothing back", TURN,
     "added &= ~(UINT64_C(1) << bit);", ";"),
    ("pair: nor does one that begins as the primary's grace time ends", TURN,
     "(may_spare && is_new_fault)", "(may_spare && removed && is_new_fault)"),
    ("pair: nor one that the primary is slow to see", TURN, "ONSET_LAG (6 *", "ONSET_LAG (2 *"),
    ("pair: a primary that has lost its database leaves its turn", TURN,
     "(may_have_lost &&", "(false &&"),
    ("pair: a primary that has stopped gets no poll before it has stated", TURN,
     "return primary->is_stopped &&", "return false &&"),
    ("pair: one that cannot be reached is not taken for stopped", TURN,
     "return primary->is_stopped &&", "return true &&"),
    ("pair: nor before its statement is whole", "daemon/standby/follower.c",
     "if (served->primary->taken) ", "if (true) "),
    ("pair: 'apply' is stated though no register changes", "daemon/standby/give_statement.c",
     "database->origin.first_settings,", ""),
    ("pair: a standby with a new flag asks before its turn", TURN,
     "if (added >> bit & 1 &&", "if (false && added &&"),
    ("pair: forces are copied", TAKE, "if (same_type && !current)", "if (false)"),
    ("pair: releases are copied", TAKE, "if (own && (state->", "if (false && (state->"),
    ("pair: the standby keeps a lost database", TAKE,
     "return stated->origin.id != 0 &&", "return false &&"),
    ("pair: a difference outlasts the primary's loss", TAKE,
     "primary_settings_discount(&primary->settings, &served->model, stated);",
     "primary->settings = (struct primary_settings){0};"),
    ("pair: keys without registers are compared", TAKE,
     "primary->settings.keys_known = true;", ""),
    ("pair: a tag that has moved", TAKE, "moved |= alarm_bit(input);", ";"),
    ("pair: a damaged primary closes no other gate", KNOWN,
     "self->gate & (GATE_FORMAT_CHANGED | GATE_CHECKSUM);", "self->gate;"),
    ("pair: a write on the line hides no other", KNOWN,
     "self->is_hardware || own->database.checksum_mask", "true"),
    ("pair: a difference outlasts a restart", SERVED,
     "primary_recall(&record, &served->model)", "NULL"),
    ("pair: a difference outlasts a promotion", SERVED,
     "!is_standby(served) && served->primary ? GATE_BEHIND_PRIMARY : 0", "0"),
]


def first_failure(program, *arguments):
    result = subprocess.run([program, "--stop", *arguments], capture_output=True, text=True)
    return result.stdout.split(" at ")[0].rpartition("/")[2] if result.returncode else None


def main():
    parser = argparse.ArgumentParser(prog="scripts/simulate --undo-mends", description=__doc__)
    parser.add_argument("words", nargs="?", default="", help="only the mends with this in the name")
    parser.add_argument("--seeds", action="store_true", help="also where a scene has noticed it")
    options = parser.parse_args()
    words = options.words
    missed = 0
    with tempfile.TemporaryDirectory() as folder:
        copy = pathlib.Path(folder) / "tree"
        shutil.copytree(TOP, copy, ignore=shutil.ignore_patterns("build", ".git", "node_modules"))
        subprocess.run(["meson", "setup", "build", "-Dtests=enabled"], cwd=copy, check=True,
                       stdout=subprocess.DEVNULL)
        target = "tests/simulation/simulate"
        program, scenes = copy / "build" / target, sorted(copy.glob("tests/simulation/scenes/*"))

        def build():
            subprocess.run(["ninja", "-C", copy / "build", target], check=True,
                           stdout=subprocess.DEVNULL)

        build()
        if failure := first_failure(program, *scenes):
            sys.exit(f"With every mend in place: {failure}")
        for name, file, mended, undone in (mend for mend in MENDS if words in mend[0]):
            path = copy / "src" / file
            text = path.read_text()
            if text.count(mended) != 1:
                sys.exit(f"src/{file} does not have this text exactly once: {mended}")
            path.write_text(text.replace(mended, undone))
            build()
            scene = first_failure(program, *scenes)
            seeds = CI_PAIR_SEEDS if name.startswith("pair:") else CI_SEEDS
            seed = first_failure(program, *seeds) if options.seeds or not scene else "-"
            path.write_text(text)
            missed += not (scene or seed)
            print(f"{name}\n    {scene or 'no scene'}\n    {seed or 'no seed'}", flush=True)
    print(f"{missed} went unnoticed")
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main())
