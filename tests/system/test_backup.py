"""backup and restore. Python's tarfile is the independent reader, and makes the odd archives."""

import io
import json
import tarfile
import zlib

import pytest

from support.rig import FILE_SOURCE, ROOT, readings

IO_LIST = "input,tag,type,low,high,units\n1,TE-1,K,0,600,C\n"
PROFILE = 'type = "int16"; unit = "C"; channels = ( { channel = 1; register = 1; } );'
FIXTURE = ROOT / "tests/fixtures/backup-v1"


def restore(box, archive, *more, **options):
    return box.ctl("restore", archive, "--config", box.config, "--state-dir", box.state, *more,
                   **options)


def registers(master):
    return master.read(40001, 384) + master.read(30005, 78)


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def unpack(path):
    with tarfile.open(path) as archive:
        return {member.name.split("/", 1)[1]: archive.extractfile(member).read()
                for member in archive}


def pack(path, files, listed=None, **manifest):
    """With a true manifest for `listed`, which by default are the files."""
    sums = {name: zlib.crc32(content) for name, content in (listed or files).items()}
    manifest = {"format": 1, "release": "0.1.0", "files": sums} | manifest
    with tarfile.open(path, "w:gz") as archive:
        for name, content in ({"manifest.json": json.dumps(manifest).encode()} | files).items():
            member = tarfile.TarInfo(f"mtl838d-backup/{name}")
            member.size = len(content)
            archive.addfile(member, io.BytesIO(content))


def test_a_restored_box_serves_the_same_registers(rig, second_rig):
    (rig.folder / "profiles").mkdir()
    rig.replace("profiles/mine.conf", PROFILE)
    rig.replace("Gerät.conf", PROFILE)
    rig.replace("tags.csv", IO_LIST)
    rig.configure('output = [0, 100]; transmitters = ({ source = "bench"; });',
                  sources=FILE_SOURCE + ''', { name = "m"; plugin = "modbus"; device = "none";
                  modules = ( { address = 1; profile = "./Gerät.conf"; } ); }''')
    rig.replace("mtl838d.conf", 'io_list = "tags.csv";' + rig.config.read_text())
    master = rig.restart()
    master.write(40017, 0x4142)
    made = rig.ctl("backup", "box.tar.gz", cwd=second_rig.folder)
    assert made.returncode == 0, made.stderr
    assert set(unpack(second_rig.folder / "box.tar.gz")) == {
        "manifest.json", "mtl838d.conf", "config/tags.csv", "config/profiles/mine.conf",
        "config/Gerät.conf", "state/receiver-001.db"}

    assert restore(second_rig, "box.tar.gz").returncode == 0
    assert registers(second_rig.restart()) == registers(master)
    assert second_rig.b.read(40017) == [0x4142]
    running = restore(second_rig, "box.tar.gz")
    assert running.returncode == 1 and "stop it first" in running.stderr


def back_up(box, archive):
    made = box.ctl("backup", archive, "--config", box.config, "--state-dir", box.state)
    assert made.returncode == 0, made.stderr


@pytest.mark.parametrize("named, local", [
    ("wago-750-tc", "wago-750-tc"), ("WAGO-750-TC", "wago-750-tc"), ("WAGO-750-TC", "WAGO-750-TC")])
def test_a_local_profile_that_the_backup_lacks_is_set_aside(rig, second_rig, named, local):
    port = rig.reserve_port()
    rig.pymodbus("tcp", port, {"ir": {0: [2150, 2150]}, "hr": {0: [2150, 2150]}})
    master = rig.start(inputs='{ input = 1; type = "K"; }', sources=f"""{{ name = "m";
        plugin = "modbus"; connect = "127.0.0.1:{port}"; timeout_ms = 1500; stale_after_ms = 60000;
        modules = ( {{ address = 1; profile = "{named}"; register_offset = 0; }} ); }}""")
    assert master.values() == [pytest.approx(215)]
    back_up(rig, second_rig.folder / "b.tgz")
    profiles = second_rig.folder / "profiles"
    profiles.mkdir()
    shadow, unused = profiles / f"{local}.conf", profiles / "wago-750-rtd.conf"
    for path in shadow, unused:
        path.write_text(PROFILE + "scale = 0.01;")

    before = contents(second_rig.folder)
    declined = restore(second_rig, "b.tgz", input="n\n")
    assert declined.returncode == 1 and f"rename   {shadow} (not in the backup)" in declined.stdout
    assert contents(second_rig.folder) == before
    assert restore(second_rig, "b.tgz", input="y\n").returncode == 0
    assert contents(profiles) == {profiles / f"{local}.conf.before-restore": before[shadow],
                                  unused: before[unused]}
    assert second_rig.restart().values() == [pytest.approx(215)]


def test_stored_databases_and_forces_that_the_backup_lacks_are_set_aside(rig, second_rig):
    receivers = "{ address = 1; allow_force = true; }, { address = 2; }"
    master = rig.start(receivers=receivers)
    (rig.state / "receiver-002.db").unlink(missing_ok=True)
    back_up(rig, second_rig.folder / "b.tgz")

    state = second_rig.state
    second_rig.start(receivers=receivers).write(40017, 0x4142, unit=2)
    assert second_rig.ctl("force", "1", "7", "--address", "1", "--for", "8h").returncode == 0
    second_rig.daemon.stop()
    (state / "receiver-002.db.removed").write_bytes((state / "receiver-002.db").read_bytes())
    (state / "receiver-002.db.damaged-1").write_text("no daemon reads this")
    (state / "receiver-002.shadow").write_text("of another site")
    before = contents(state)
    assert restore(second_rig, "b.tgz").returncode == 1 and contents(state) == before

    result = restore(second_rig, "b.tgz", "--yes", "--json")
    renamed = [item for item in json.loads(result.stdout)["files"] if item["action"] == "rename"]
    paths = [state / f"receiver-00{name}"
             for name in ("1.forces", "2.db", "2.db.removed", "2.shadow")]
    assert result.returncode == 0 and renamed == [
        {"path": str(path), "action": "rename", "kept_as": f"{path}.before-restore"}
        for path in paths]
    for path in paths:
        assert not path.exists()
        assert (state / f"{path.name}.before-restore").read_bytes() == before[path]
    restored = second_rig.restart()
    assert registers(restored) == registers(master)
    assert restored.read(40017, unit=2) == master.read(40017, unit=2)


def test_a_second_restore_keeps_what_the_first_has_kept(rig):
    rig.state.mkdir()
    names = ["mtl838d.conf", "state/receiver-009.db"]
    for content in "first", "second":
        for name in names:
            rig.replace(name, content)
        assert restore(rig, FIXTURE / "backup.tar.gz", "--yes").returncode == 0
    for name in names:
        assert (rig.folder / f"{name}.before-restore").read_text() == "first"
        assert (rig.folder / f"{name}.before-restore-2").read_text() == "second"


def test_the_first_format_is_restored(rig):
    assert restore(rig, FIXTURE / "backup.tar.gz").returncode == 0
    rig.set_readings(readings({1: "300 C"}))
    master = rig.restart()
    assert master.values() == [pytest.approx(50)] and master.read(40017) == [0x4142]


def test_nothing_is_overwritten_unasked_and_what_is_replaced_is_kept(rig):
    rig.replace("mtl838d.conf", "mine")
    declined = restore(rig, FIXTURE / "backup.tar.gz", input="n\n")
    assert declined.returncode == 1 and f"replace  {rig.config}" in declined.stdout
    assert rig.config.read_text() == "mine" and not (rig.folder / "tags.csv").exists()
    assert restore(rig, FIXTURE / "backup.tar.gz", input="y\n").returncode == 0
    assert (rig.folder / "mtl838d.conf.before-restore").read_text() == "mine"

    rig.replace("old.tar.gz", "mine")
    backup = ["backup", "old.tar.gz", "--config", rig.config, "--state-dir", rig.state]
    assert rig.ctl(*backup).returncode == 1 and (rig.folder / "old.tar.gz").read_text() == "mine"
    rig.replace("tags.csv", IO_LIST.replace("600", "700"))
    assert "edited since the daemon read" in rig.ctl(*backup, "--yes").stderr


def test_a_damaged_newer_or_foreign_archive_is_refused_by_name(rig):
    good = unpack(FIXTURE / "backup.tar.gz")
    del good["manifest.json"]
    database, path = "state/receiver-001.db", rig.folder / "odd.tar.gz"
    whole = (FIXTURE / "backup.tar.gz").read_bytes()
    for make, words in [
            (lambda: path.write_bytes(whole[:len(whole) // 2]), "damaged"),
            (lambda: path.write_bytes(b"ports = ();"), "no tar archive"),
            (lambda: pack(path, good, format=2), "format 2"),
            (lambda: pack(path, good, release="99.0.0"), "newer release 99.0.0"),
            (lambda: pack(path, good | {"config/tags.csv": b""}, good), "tags.csv in it is damag"),
            (lambda: pack(path, good | {database: good[database][1:]}), "001.db in it is damaged"),
            (lambda: pack(path, good, good | {"config/more": b""}), "config/more is missing"),
            (lambda: pack(path, good | {"config/../x": b""}), "config/../x, which has no place"),
            (lambda: pack(path, good | {"state/\x1b[2J": b""}), "state/\\x1B[2J")]:
        make()
        before = contents(rig.folder)
        result = restore(rig, "odd.tar.gz", "--yes")
        assert result.returncode == 65 and "odd.tar.gz" in result.stderr and words in result.stderr
        assert contents(rig.folder) == before


def test_only_the_daemon_s_own_folders_are_written(rig, second_rig):
    outside = second_rig.folder / "tags.csv"
    outside.write_text(IO_LIST)
    rig.configure("output = [0, 100];")
    rig.replace("mtl838d.conf", f'io_list = "{outside}";' + rig.config.read_text())
    assert "restore will not write it" in rig.ctl("backup", "b.tgz", "--config", rig.config,
                                                  "--state-dir", rig.state).stderr
    assert restore(rig, "b.tgz").returncode == 0
    outside.unlink()
    result = restore(rig, "b.tgz")
    assert result.returncode == 1 and f"elsewhere{outside}" in result.stderr
    assert not outside.exists()

    (rig.folder / "profiles").symlink_to(second_rig.folder)
    pack(rig.folder / "b.tgz", {"mtl838d.conf": b"", "config/profiles/tags.csv": b""})
    assert "is a link" in restore(rig, "b.tgz", "--yes").stderr and not outside.exists()
