"""What goes wrong with sticks and copies: stray journals, cut and torn files, locks, and work cut short."""

import errno
import itertools
import json
import os
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing, contextmanager, suppress
from pathlib import Path

import pytest
from click.testing import CliRunner
from conftest import codes, new_lake, run, table, text_of
from test_store import sql

import fieldkit
from fieldkit import FileError
from fieldkit.cli import cli
from fieldkit.store import Store, backups, connection, disks, entry, migrations, recovery
from fieldkit.store.sync import sync

STICK = Path("stick")


@pytest.fixture(autouse=True)
def lake(in_scratch_folder, monkeypatch):
    """lake.db with three fish, and an empty stick."""
    monkeypatch.setattr(connection, "LOCK_WAIT_SECONDS", 0.05)
    new_lake()[0].close()
    STICK.mkdir()


def add_fish(path="lake.db"):
    with fieldkit.open(path) as file:
        file.add("fish", set=file.rows("sets")[0]["id"], species="CC", length_cm=44)


def fish_in(path):
    with closing(sqlite3.connect(f"file:{path}?mode=rw", uri=True)) as opened:
        assert opened.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
        return opened.execute("SELECT count(*) FROM fish WHERE length_cm > 0").fetchone()[0]


def on_stick():
    return sorted(path.name for path in STICK.iterdir())


def said(*words):
    return " ".join(text_of(*words).split())


def crash(path, side):
    """Leave `path` as a power cut would: with 500 fish, and a side file without which it is wrong."""
    rows = "|".join(f"2024-05-01,{10 + n / 10}" for n in range(500))
    text_of("import", "crashed.db", table(f"date,length_cm|{rows}"), "--set=water=Mere", "--set=species=Carp")
    with closing(sqlite3.connect("crashed.db", isolation_level=None)) as writer:
        if side == "-wal":
            writer.executescript(
                "UPDATE fish SET length_cm = -length_cm; PRAGMA journal_mode = WAL;"
                "UPDATE fish SET length_cm = -length_cm"
            )
        else:
            writer.executescript("PRAGMA cache_size = 1; BEGIN; UPDATE fish SET length_cm = -length_cm")
        shutil.copy("crashed.db", path)
        shutil.copy(f"crashed.db{side}", f"{path}{side}")


def write_rescue(path):
    with Store.open("lake.db") as store:
        context = entry.context_of(store, entry.latest_set(store)["id"])
    entry.rescue_file(path, context, False).close()


@pytest.mark.parametrize("side", ["-journal", "-wal"])
@pytest.mark.parametrize(
    ("write", "fish"),
    [
        (lambda path: fieldkit.open(path, create=True).close(), 0),
        (lambda path: text_of("sync", "lake.db", STICK), 3),
        (lambda path: text_of("sync", path, "lake.db"), 3),
        (lambda path: text_of("backup", "lake.db", path), 3),
        (lambda path: text_of("backup", path, "--restore", "lake.db"), 3),
        (write_rescue, 0),
    ],
    ids=["create", "copy", "new laptop", "backup", "restore", "rescue"],
)
def test_a_new_file_is_not_spoiled_by_the_side_file_of_an_old_one(write, fish, side):
    path = STICK / "lake.db"
    crash(path, side)
    path.unlink()
    stray = Path(f"{path}{side}").read_bytes()
    write(path)
    assert fish_in(path) == fish
    assert stray in [kept.read_bytes() for kept in STICK.glob("*.old")]


def cut(path):
    """Within a note, where SQLite reads the missing bytes as zeros and finds nothing amiss."""
    sql(path, f"UPDATE fish SET notes = '{'long ' * 2000}' WHERE length_cm = 20")
    path.write_bytes(path.read_bytes()[:-3])
    with closing(sqlite3.connect(path)) as opened:
        assert opened.execute("PRAGMA integrity_check").fetchone() == ("ok",)


def tear(path):
    """The table from after an edit, and its index from before."""
    before = path.read_bytes()
    sql(path, "UPDATE fish SET length_cm = 21 WHERE length_cm = 20")
    with closing(sqlite3.connect(path)) as opened:
        (page,) = opened.execute("SELECT rootpage FROM sqlite_schema WHERE name = 'fish_by_set'").fetchone()
    torn, index = bytearray(path.read_bytes()), slice((page - 1) * 4096, page * 4096)
    torn[index] = before[index]
    path.write_bytes(torn)
    with closing(sqlite3.connect(path)) as opened:
        assert opened.execute("PRAGMA quick_check").fetchone() == ("ok",)


@pytest.mark.parametrize("spoil", [cut, tear])
@pytest.mark.parametrize(
    "line",
    [
        "sync lake.db bad.db",
        "sync bad.db lake.db",
        "sync bad.db stick",
        "backup bad.db",
        "backup bad.db stick",
        "backup lake.db --restore bad.db",
        "check bad.db",
    ],
)
def test_a_cut_or_torn_file_is_refused_by_name(spoil, line):
    spoil(Path(shutil.copy("lake.db", "bad.db")))
    before = {path: path.read_bytes() for path in Path().rglob("*.db")}
    with pytest.raises(FileError, match=r"bad\.db.* is (damaged|cut short)"):
        text_of(*line.split())
    assert {path: path.read_bytes() for path in Path().rglob("*.db")} == before


@pytest.mark.parametrize("side", ["-journal", "-wal"])
def test_a_crashed_file_with_its_side_file_is_whole_and_syncs(side):
    crash(STICK / "lake.db", side)
    assert run("sync", "lake.db", STICK)["added"]["fish"] == 500


@contextmanager
def hindered(path, how, monkeypatch):
    with closing(sqlite3.connect(path, isolation_level=None)) as holder:
        if how in ("EXCLUSIVE", "IMMEDIATE"):
            holder.execute(f"BEGIN {how}")
        elif how == "read-only":
            monkeypatch.setattr(
                os, "access", lambda asked, mode: Path(asked) != path
            )  # root may write anything
        elif how == "newer":
            holder.execute("PRAGMA user_version = 99")
        else:
            path.write_bytes({"cut": path.read_bytes()[:9000], "empty": b"", "wiped": bytes(9000)}[how])
        yield


@pytest.mark.parametrize("name", ["lake.db", "crew.db"])
@pytest.mark.parametrize("how", ["EXCLUSIVE", "IMMEDIATE", "read-only", "newer", "cut", "empty", "wiped"])
def test_a_stick_whose_file_cannot_be_updated_gets_no_second_copy_and_the_sync_fails(how, name, monkeypatch):
    shutil.copy("lake.db", STICK / name)
    add_fish()
    with hindered(STICK / name, how, monkeypatch):
        text, data = (
            CliRunner().invoke(cli, ["sync", "lake.db", "stick", *more]) for more in ([], ["--json"])
        )
    assert on_stick() == [name]
    assert (text.exit_code, data.exit_code) == (1, 1)
    assert "did NOT get" in str(text.exception) and name in str(text.exception)
    assert "Nothing needs a look" not in text.stdout
    assert "not-updated" in codes(json.loads(data.stdout))


def test_one_locked_file_does_not_keep_the_work_from_the_others(monkeypatch):
    for name in ("a.db", "b.db"):
        shutil.copy("lake.db", STICK / name)
    add_fish()
    with (
        hindered(STICK / "a.db", "IMMEDIATE", monkeypatch),
        pytest.raises(FileError, match=r"a\.db is locked"),
    ):
        text_of("sync", "lake.db", STICK)
    assert [fish_in(STICK / name) for name in ("a.db", "b.db")] == [3, 4]


def test_another_programs_file_does_not_keep_a_copy_off_the_stick():
    (STICK / "Thumbs.db").write_bytes(b"pictures")
    sql(STICK / "music.db", "CREATE TABLE song (name)")
    assert run("sync", "lake.db", STICK)["copies"] == [str(STICK / "lake.db")]


@pytest.fixture
def mount_point(monkeypatch):
    monkeypatch.setattr(disks, "MOUNT_ROOTS", [Path(name).absolute() for name in ("media", "mnt")])
    Path("mnt/usb").mkdir(parents=True)
    Path("media/x/STICK").mkdir(parents=True)
    return Path("media/x/STICK")


@pytest.mark.parametrize(
    "line",
    [
        "sync lake.db media/x/STICK",
        "sync lake.db media/x/STICK --pull",
        "sync lake.db mnt/usb",
        "backup lake.db media/x/STICK",
        "backup lake.db mnt/usb/copy.db",
    ],
)
def test_a_mount_point_with_no_stick_in_it_is_refused(mount_point, line):
    with pytest.raises(FileError, match="no stick"):
        text_of(*line.split())
    assert list(Path().rglob("*.db")) == [Path("lake.db")]


def test_a_stray_copy_does_not_make_a_mount_point_a_stick_but_can_be_pulled_from(mount_point):
    add_fish(shutil.copy("lake.db", mount_point))
    with pytest.raises(FileError, match="no stick"):
        text_of("sync", "lake.db", mount_point)
    assert run("sync", "lake.db", mount_point, "--pull")["added"] == {"fish": 1}


def test_a_plain_folder_works_for_a_file_that_itself_lives_among_the_mount_points(mount_point):
    assert run("sync", shutil.copy("lake.db", "media/x"), mount_point)["copies"]


def test_a_stick_pulled_during_the_sync_is_not_a_success():
    def pull_it_out(file, waters):
        shutil.rmtree(STICK)

    text_of("import", STICK / "far.db", table("water,date,species|Far lake,2024-04-02,Pike"))
    with pytest.raises(FileError, match="stick did NOT get"):
        sync(Path("lake.db"), [STICK], ask=pull_it_out)


def test_a_mounted_stick_is_used_and_a_plain_folder_is_said_to_be_on_the_same_disk(mount_point, monkeypatch):
    monkeypatch.setattr(disks, "_disk", lambda path: "STICK" in path.parts)
    for command in ("sync", "sync", "backup"):
        assert "same disk" not in said(command, "lake.db", mount_point)
        assert "same disk" in said(command, "lake.db", STICK)
    assert fish_in(mount_point / "lake.db") == fish_in(STICK / "lake.db") == 3


def test_only_a_file_that_a_sync_changes_is_backed_up_and_as_it_was_before():
    def backed_up():
        return [[fish_in(one) for one in backups.backups_of(path)] for path in (Path("lake.db"), theirs)]

    theirs = Path(shutil.copy("lake.db", STICK))
    assert run("sync", "lake.db", STICK)["backup"] is None
    assert (backed_up(), on_stick()) == ([[], []], ["lake.db"])
    add_fish()
    text_of("sync", "lake.db", STICK)
    assert backed_up() == [[], [3]]
    add_fish(theirs)
    add_fish(shutil.copy(theirs, "third.db"))
    assert fish_in(run("sync", "lake.db", STICK, "third.db")["backup"]) == 4
    text_of("sync", "lake.db", STICK)
    assert backed_up() == [[4], [3, 5]]


def test_a_merge_larger_than_the_cache_is_backed_up_as_it_was_before(monkeypatch):
    monkeypatch.setattr("fieldkit.store.merge._CACHE_KIB", 1)
    crash("many.db", "-journal")
    assert fish_in(run("sync", "lake.db", "many.db", "--pull")["backup"]) == 3
    assert fish_in("lake.db") == 503


def test_a_file_that_cannot_be_backed_up_is_not_merged_into():
    add_fish(shutil.copy("lake.db", STICK))
    Path("lake.db.backups").write_text("in the way")
    with pytest.raises(FileError, match="no backup can be made"):
        text_of("sync", "lake.db", STICK)
    assert fish_in("lake.db") == 3


@pytest.mark.parametrize("links", [True, False], ids=["with links", "as on FAT"])
@pytest.mark.parametrize("side", ["-journal", "-wal"])
def test_a_restore_leaves_a_whole_file_at_every_step_and_after_an_error_at_any(side, links, monkeypatch):
    def watched(name):
        real = getattr(os, name)

        def step(*arguments, **named):
            # What a kill at this instant would leave.
            shutil.copytree("work", f"killed-{next(kills)}")
            if next(steps) == failing or (name == "link" and not links):
                raise OSError(errno.ENOSPC, "No space left on device")
            return real(*arguments, **named)

        return step

    Path("start").mkdir()
    crash("start/lake.db", side)
    kills = itertools.count()
    for failing in itertools.count():
        shutil.rmtree("work", ignore_errors=True)
        shutil.copytree("start", "work")
        steps, aside = itertools.count(), None
        with monkeypatch.context() as patch, suppress(FileError):
            for name in ("rename", "replace", "link", "fsync"):
                patch.setattr(os, name, watched(name))
            aside = recovery.go_back_to(Path("work/lake.db"), Path("lake.db"))
        assert fish_in("work/lake.db") == (3 if aside else 500)
        assert [fish_in(path) for path in Path("work").rglob("set-aside*.db")] == [500] * bool(aside)
        assert not list(Path("work").rglob(".*"))
        if next(steps) <= failing:
            break
    assert aside
    for folder in Path().glob("killed-*"):
        found = [fish_in(path) for path in (folder / "lake.db", *folder.rglob("set-aside*.db"))]
        assert found in ([500], [500, 500], [3, 500])


def test_a_file_that_another_program_is_writing_is_not_restored_over():
    backup = run("backup", "lake.db")["path"]
    with closing(sqlite3.connect("lake.db", isolation_level=None)) as writer:
        writer.executescript("BEGIN; DELETE FROM fish WHERE length_cm = 20")
        words = [sys.executable, "-m", "fieldkit", "backup", "lake.db", "--restore", backup]
        assert "lake.db is locked" in subprocess.run(words, capture_output=True, text=True).stderr
        writer.commit()
    assert fish_in("lake.db") == 2


def format_of(path):
    with closing(sqlite3.connect(path)) as opened:
        return opened.execute("PRAGMA user_version").fetchone()[0]


@pytest.fixture
def older(monkeypatch):
    """The format of lake.db and of its copy on the stick, which the next release has left behind."""
    add_fish(shutil.copy("lake.db", STICK))
    scripts = migrations.scripts()
    monkeypatch.setattr(migrations, "scripts", lambda: (*scripts, "ALTER TABLE fish ADD COLUMN girth REAL;"))
    return len(scripts)


def test_a_sync_backs_up_each_file_that_it_upgrades_and_says_who_needs_the_update(older):
    files = [Path("lake.db"), STICK / "lake.db"]
    assert "would be upgraded" in said("sync", "lake.db", STICK, "--dry-run")
    assert [format_of(path) for path in files] == [older] * 2
    synced = run("sync", "lake.db", STICK)
    assert codes(synced) == ["upgraded"] * 2
    for path, warning in zip(files, synced["warnings"], strict=True):
        (backup,) = backups.backups_of(path)
        assert (format_of(backup), format_of(path)) == (older, older + 1)
        assert warning["message"].startswith(str(path)) and str(backup) in warning["message"]
    assert codes(run("sync", "lake.db", STICK)) == []


def test_a_pull_upgrades_only_its_own_file(older):
    assert said("sync", "lake.db", STICK, "--pull").count("older release need the update") == 1
    assert format_of(STICK / "lake.db") == older


def test_a_file_that_cannot_be_backed_up_is_not_upgraded(older):
    (STICK / "lake.db.backups").write_text("in the way")
    done = CliRunner().invoke(cli, ["sync", "lake.db", "stick", "--json"])
    assert (done.exit_code, codes(json.loads(done.stdout))) == (1, ["upgraded", "not-updated"])
    assert format_of(STICK / "lake.db") == older
