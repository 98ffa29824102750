import os
import shutil
import signal
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest
from conftest import MADE_UP, codes, new_lake, run, table, text_of
from test_store import sql

import fieldkit
from fieldkit import FileError
from fieldkit.store import Store, connection, second_connection
from fieldkit.store.merge import examined, pull


@pytest.fixture(params=["as small files", "as large files"])
def twins(request, monkeypatch):
    """Two open copies of one file, with its set and fish."""
    if request.param == "as large files":
        monkeypatch.setattr(second_connection, "WORTH_A_THREAD_BYTES", 0)
    a, set_id, fish = new_lake("a.db")
    shutil.copy("a.db", "b.db")
    with a, fieldkit.open("b.db") as b:
        yield a, b, set_id, fish


def found(file):
    return [finding.code for finding in file.check().findings]


def test_edits_to_different_fields_both_survive_and_to_one_field_conflict(twins):
    a, b, _, fish = twins
    a.edit(fish[0], weight_g=110, sex="F")
    b.edit(fish[0], weight_g=120, age=2)
    a.sync("b.db")
    assert a.rows("fish") == b.rows("fish")
    assert (a.rows("fish")[0]["sex"], a.rows("fish")[0]["age"]) == ("F", 2)
    (conflict,) = run("conflicts", "b.db")["conflicts"]
    assert (conflict["id"], conflict["field"], sorted(conflict["values"])) == (
        fish[0],
        "weight_g",
        [110, 120],
    )
    assert "tester" in text_of("conflicts", "b.db")
    assert "open-conflicts" in codes(run("analyze", "condition", "a.db"))
    b.edit(fish[0], weight_g=conflict["values"][0])
    a.sync("b.db")
    assert a.conflicts() == []


def test_a_delete_does_not_come_back_and_work_under_it_is_listed(twins):
    a, b, set_id, _ = twins
    a.delete(set_id)
    assert found(a) == []
    late = b.add("fish", set=set_id, species="CC", length_cm=40)
    b.sync("a.db")
    assert b.summary().fish == 0
    assert [(f.code, f.ids) for f in a.check().findings] == [("under-deleted", [set_id, late])]
    a.delete(set_id)
    assert found(a) == []
    a.restore(set_id)
    assert a.summary().fish == 4


def test_one_station_added_twice_is_one_and_two_spellings_can_be_joined(twins):
    a, b, _, _ = twins
    a.add("station", water="Mere", name="South bay", depth_m=4)
    b.add("station", water="Mere", name="SOUTH  BAY", latitude=38.5, longitude=39.4)
    slip = b.add("station", water="Mere", name="Nroth")
    b.add("set", station="Nroth", date="2024-04-09")
    a.sync("b.db")
    assert a.conflicts() == []
    assert [(s["depth_m"], s["latitude"]) for s in a.rows("stations")][2] == (4, 38.5)
    a.join(slip, a.rows("stations")[0]["id"])
    a.sync("b.db")
    assert {name: tally.sets for name, tally in b.summary().stations.items()} == {"North": 2}


def test_joins_in_opposite_directions_settle_on_one_name(twins):
    a, b, _, _ = twins
    first, second = (file.add("species", name="Common carp") for file in (a, b))
    latin = a.rows("species")[1]["id"]
    a.join(first, latin)
    b.join(latin, second)
    a.sync("b.db")
    assert len(a.rows("species")) == 1 and a.rows("species") == b.rows("species")


def test_a_set_typed_twice_and_a_tag_on_two_fish_are_found_and_never_guessed_at(twins):
    a, b, _, _ = twins
    sets = [file.add("set", station="North", date="2024-04-09") for file in (a, b)]
    for file, set_id, length in zip((a, b), sets, (22, 35), strict=True):
        file.add("fish", set=set_id, species="CC", length_cm=length, tag="007")
    assert {finding.code for finding in a.sync("b.db").findings} == {"tag", "duplicate-set"}
    assert (a.summary().sets, a.summary().fish) == (3, 5)
    a.join(*sets)
    assert (a.summary().sets, a.summary().fish, found(a)) == (2, 5, ["tag"])


def test_one_sheet_imported_on_two_laptops_counts_once():
    for name in ("a.db", "b.db"):
        text_of("import", name, MADE_UP / "tags-by-week.csv")
    synced = run("sync", "a.db", "b.db")
    assert (synced["added"], synced["conflicts"], run("summary", "b.db")["fish"]) == ({"imports": 1}, 0, 115)


def test_a_value_changed_by_another_tool_becomes_a_conflict(twins):
    a, _, _, fish = twins
    a.edit(fish[1], length_cm=26)
    a.sync("b.db")
    sql("b.db", "UPDATE fish SET length_cm = length_cm + 50 WHERE length_cm < 28")
    a.sync("b.db")
    assert sorted(sorted(conflict.values) for conflict in a.conflicts()) == [[20, 70], [26, 76]]


def test_two_valid_edits_that_merge_into_an_impossible_row_are_flagged(twins):
    a, b, set_id, fish = twins
    a.edit(fish[0], weight_g=100)
    b.edit(fish[0], gonad_g=150)
    b.add("fish", set=set_id, species="CC", length_cm=99)
    sql("b.db", "UPDATE fish SET length_cm = -4 WHERE length_cm = 99")
    assert [finding.code for finding in a.sync("b.db").findings] == ["impossible"] * 2
    assert "impossible" in a.rows("fish")[-1]["flag"]
    assert "impossible-values" in codes(a.analyze("length-frequency"))


def test_the_other_files_triggers_and_views_never_run(twins):
    a, _, set_id, fish = twins
    sql(
        "b.db",
        "CREATE TRIGGER spoil AFTER INSERT ON fish BEGIN DELETE FROM fish; END;"
        "DROP VIEW live_sets; CREATE VIEW live_sets AS SELECT abs(-9223372036854775808)",
    )
    a.add("fish", set=set_id, species="CC")
    a.sync("b.db")
    assert run("summary", "b.db")["fish"] == len(fish) + 1
    with closing(sqlite3.connect("a.db")) as own:
        assert own.execute("SELECT count(*) FROM sqlite_schema WHERE type = 'trigger'").fetchone() == (0,)


@pytest.mark.parametrize(
    "spoil",
    [
        "new = 'not json'",
        "field = 'id = 0; --'",
        "new = '\"text\"'",
        "new = '[1]'",
        "parents = '[' || id || ']'",
    ],
)
def test_a_garbled_history_is_refused(twins, spoil):
    a, b, _, fish = twins
    b.edit(fish[0], length_cm=21)
    sql("b.db", f"UPDATE edit SET id = -abs(id); UPDATE edit SET {spoil}")
    with pytest.raises(FileError, match=r"b\.db is damaged"):
        a.sync("b.db", pull=True)
    assert a.rows("fish")[0]["length_cm"] == 20


def test_a_locked_file_is_refused_by_name(twins, monkeypatch):
    monkeypatch.setattr(connection, "LOCK_WAIT_SECONDS", 0.05)
    with closing(sqlite3.connect("b.db", isolation_level=None)) as holder:
        holder.execute("BEGIN EXCLUSIVE")
        with pytest.raises(FileError, match=r"b\.db is locked"):
            twins[0].sync("b.db")


def test_a_read_only_file_is_pulled_from_and_a_dry_run_changes_nothing(twins, monkeypatch):
    a, b, set_id, _ = twins
    b.add("fish", set=set_id, species="CC")
    before = [Path(name).read_bytes() for name in ("a.db", "b.db")]
    assert run("sync", "a.db", "b.db", "--dry-run")["added"] == {"fish": 1}
    assert [Path(name).read_bytes() for name in ("a.db", "b.db")] == before
    Path("b.db").chmod(0o444)
    monkeypatch.setattr(os, "access", lambda path, mode: Path(path).name != "b.db")  # root may write anything
    assert codes(run("sync", "a.db", "b.db")) == ["read-only"]
    assert (a.summary().fish, Path("b.db").read_bytes()) == (4, before[1])


def test_the_weekly_routine_with_a_stick(demo_db):
    stick = Path("my stick ሐ")
    stick.mkdir()
    new_lake("office.db")[0].close()
    assert run("sync", "office.db", stick)["copies"] == [str(stick / "office.db")]
    new_lake(stick / "crew.db", [40])[0].close()
    text_of("backup", "office.db", stick / "old.db")
    text_of("import", stick / "far.db", table("water,date,species|Far lake,2024-04-02,Pike"))
    shutil.copy(demo_db, stick)
    (stick / "cut.db").write_bytes((stick / "crew.db").read_bytes()[:9000])
    assert sorted(codes(run("sync", "office.db", stick))) == [
        "backup",
        "other-waters",
        "refused",
        "simulated",
    ]
    assert [
        run("summary", name)["fish"] for name in ("office.db", stick / "crew.db", stick / "office.db")
    ] == [4, 4, 4]
    assert run("backup", "office.db", "--list")["backups"][-1].endswith("-sync.db")
    assert "1 fish" in text_of("sync", "office.db", stick, "--yes")
    with pytest.raises(FileError, match="simulated"):
        text_of("sync", "office.db", demo_db)


def dump(path):
    with Store.open(path) as store:
        assert store.value("PRAGMA integrity_check") == "ok"
        return [
            store.tuples(f"SELECT * FROM {name} ORDER BY id")
            for name in ("fish", "net_set", "station", "import_batch")
        ]


@pytest.fixture
def two_large_files():
    for name, year in (("a", 2023), ("b", 2024)):
        rows = "|".join(f"{year}-04-{n % 28 + 1:02d},{10 + n % 400 / 10}" for n in range(6000))
        text_of(
            "import",
            f"{name}.db",
            table(f"date,length_cm|{rows}"),
            "--set",
            "water=Mere",
            "--set",
            "species=Carp",
        )
        shutil.copy(f"{name}.db", f"{name}.before")
        shutil.copy(f"{name}.db", f"{name}.after")
    text_of("sync", "a.after", "b.after")


# A real sync that kills itself after so many thousand SQLite steps, with a cache so small that pages reach the disk.
DYING_SYNC = """
import os, signal, sqlite3, sys
from fieldkit.store import file, sync
left, connect = int(sys.argv[1]), file.connect
def step():
    global left
    left -= 1
    if left == 0:
        os.kill(os.getpid(), signal.SIGKILL)
def watched(*arguments):
    connection = connect(*arguments)
    connection.execute("PRAGMA cache_size = 5")
    connection.set_progress_handler(step, 1000)
    return connection
file.connect = watched
sync.sync(sync.Path("a.db"), [sync.Path("b.db")])
print(-left)
"""


@pytest.mark.skipif(sys.platform == "win32", reason="needs SIGKILL")
@pytest.mark.slow
def test_killed_at_many_points_each_file_is_wholly_as_before_or_wholly_merged(two_large_files):
    def attempt(steps):
        for name in "ab":
            shutil.copy(f"{name}.before", f"{name}.db")
        return subprocess.run([sys.executable, "-c", DYING_SYNC, str(steps)], capture_output=True, text=True)

    states = {name: [dump(f"{name}.before"), dump(f"{name}.after")] for name in "ab"}
    total, seen, journals = int(attempt(0).stdout), set(), 0
    for share in range(1, 25):
        assert attempt(total * share // 25).returncode == -signal.SIGKILL
        journals += any(Path().glob("?.db-journal"))
        seen.add(tuple(states[name].index(dump(f"{name}.db")) for name in "ab"))
    assert seen == {(0, 0), (1, 0), (1, 1)}
    assert journals >= 5


@pytest.mark.skipif(sys.platform == "win32", reason="needs a limit on file size")
@pytest.mark.parametrize("share", [0.5, 1.3])
def test_a_disk_that_fills_during_the_backup_or_the_merge_harms_nothing(two_large_files, share):
    import resource

    limit = int(share * Path("a.db").stat().st_size)
    done = subprocess.run(
        [sys.executable, "-m", "fieldkit", "sync", "a.db", "b.db"],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (limit, limit)),
        capture_output=True,
        text=True,
    )
    assert done.returncode == 1 and "full" in done.stderr
    assert [dump("a.db"), dump("b.db")] == [dump("a.before"), dump("b.before")]
    assert not list(Path().rglob("*.part"))


def test_a_database_that_may_not_grow_says_that_the_disk_is_full(two_large_files):
    with Store.open("a.db") as store, examined(Path("b.db")) as other:
        store.run(f"PRAGMA max_page_count = {store.value('PRAGMA page_count') + 20}")
        with pytest.raises(FileError, match="disk is full"):
            pull(store, other)
    assert dump("a.db") == dump("a.before")


def test_two_crews_that_settle_one_set_in_opposite_orders_dispute_only_what_they_typed(monkeypatch):
    sets = []
    for name, who, last in (("a.db", "Ayse", 30), ("b.db", "Mehmet", 31)):
        monkeypatch.setenv("FIELDKIT_USER", who)
        file, set_id, _ = new_lake(name, (20, 22, 25, 27, last))
        file.close()
        sets.append(set_id)
    run("sync", "a.db", "b.db")
    run("settle", "a.db", *sets, "--same")
    run("settle", "b.db", *sets[::-1], "--same")
    run("sync", "a.db", "b.db")
    with fieldkit.open("a.db") as a:
        [conflict] = a.conflicts()
        assert {(edit.new, edit.who) for edit in conflict.edits} == {(30, "Ayse"), (31, "Mehmet")}
        assert (a.summary().fish, a.summary().sets) == (5, 1)


def test_the_account_of_a_sync_counts_no_deleted_fish():
    file, _, fish = new_lake("a.db")
    file.delete(fish[0])
    file.close()
    assert run("sync", "b.db", "a.db", "--pull")["files"][0]["came_in"]["added"]["fish"] == 2
