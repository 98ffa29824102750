import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
from conftest import MADE_UP, codes, new_lake, run, text_of

import fieldkit
from fieldkit import FileError, InputError
from fieldkit.records.kinds import KINDS
from fieldkit.store import Store, backups, migrations


def sql(path, script):
    with closing(sqlite3.connect(path)) as connection:
        connection.executescript(script)


def test_every_field_has_its_column_and_other_programs_can_read_the_views():
    new_lake()[0].close()
    with closing(sqlite3.connect("lake.db")) as connection:
        for kind in KINDS.values():
            assert set(kind.fields) <= {
                row[1] for row in connection.execute(f"PRAGMA table_info({kind.table})")
            }
        rows = connection.execute(
            "SELECT water, station, date, species, length_cm, fate FROM live_fish ORDER BY seq"
        )
        assert rows.fetchone() == ("Mere", "North", "2024-04-02", "Cyprinus carpio", 20.0, "kept")
    assert [path.name for path in Path().iterdir()] == ["lake.db"]


def test_edit_history_delete_and_restore():
    _, _, fish = new_lake()
    assert run("edit", "lake.db", fish[0], "length_mm=215", "sex=female")["changed"] == ["length_cm", "sex"]
    text_of("delete", "lake.db", fish[0])
    assert run("summary", "lake.db")["fish"] == 2
    assert [row["id"] for row in run("list", "lake.db", "fish", "--deleted")["rows"]] == [fish[0]]
    text_of("restore", "lake.db", fish[0])
    assert run("list", "lake.db", "fish")["rows"][0]["length_cm"] == 21.5
    edits = [(e["field"], e["old"], e["new"], e["who"]) for e in run("history", "lake.db", fish[0])["edits"]]
    assert edits[0] == ("length_cm", 20, 21.5, "tester")
    assert edits[-2:] == [("deleted", "no", "yes", "tester"), ("deleted", "yes", "no", "tester")]


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ("length_cm=-5", "above zero"),
        ("colour=red", "no field"),
        ("species=Pike", "no species"),
        ("gonad_g=900", "gonads"),
    ],
)
def test_a_bad_edit_changes_nothing(change, cause):
    _, _, fish = new_lake()
    before = Path("lake.db").read_bytes()
    with pytest.raises(InputError, match=cause):
        text_of("edit", "lake.db", fish[0], "weight_g=120", change)
    assert Path("lake.db").read_bytes() == before


def test_an_unlikely_edit_is_kept_flagged_and_can_be_confirmed():
    _, _, fish = new_lake()
    assert codes(run("edit", "lake.db", fish[0], "weight_g=1200")) == ["unlikely"]
    assert [finding["ids"] for finding in run("check", "lake.db")["findings"]] == [[fish[0]]]
    text_of("edit", "lake.db", fish[0], "confirmed=yes")
    assert run("check", "lake.db")["findings"] == []


def test_deleting_a_set_hides_its_fish_and_nothing_cascades():
    file, set_id, _ = new_lake()
    assert run("delete", "lake.db", set_id)["hidden"] == {"fish": 3}
    assert file.summary().fish == 0
    file.restore(set_id)
    assert file.summary().fish == 3


def test_a_name_used_again_after_a_rename_is_another_station():
    file, _, _ = new_lake()
    north = file.rows("stations")[0]["id"]
    assert file.add("station", water="mere", name="NORTH") == north
    file.edit(north, name="Old north")
    assert file.add("station", water="Mere", name="North") != north
    assert list(file.summary().stations) == ["Old north"]


def test_text_is_never_sql():
    file, set_id, _ = new_lake()
    name = "x'); DROP TABLE fish; --"
    file.add("species", name=name)
    file.add("fish", set=set_id, species=name, notes=name)
    assert [
        row["notes"] for row in run("list", "lake.db", "fish", "--species", name, "--search", "DROP")["rows"]
    ] == [name]


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda path: sql(path, "PRAGMA user_version = 99"), "newer fieldkit"),
        (lambda path: sql(path, "PRAGMA application_id = 7"), "not a fieldkit file"),
        (lambda path: path.write_bytes(path.read_bytes()[:9000]), "damaged"),
        (lambda path: path.write_bytes(b""), "empty"),
        (lambda path: sql(path, "DROP TABLE edit; CREATE VIEW edit AS SELECT 1"), "its table “edit”"),
    ],
)
def test_an_unusable_file_is_refused_by_name_and_left_untouched(spoil, cause):
    new_lake()[0].close()
    new_lake("good.db")[0].close()
    spoil(Path("lake.db"))
    before = [Path(name).read_bytes() for name in ("lake.db", "good.db")]
    for words in (
        ["summary", "lake.db"],
        ["import", "lake.db", MADE_UP / "tags-by-week.csv"],
        ["sync", "good.db", "lake.db"],
    ):
        with pytest.raises(FileError, match=rf"lake\.db.*{cause}"):
            text_of(*words)
    assert [Path(name).read_bytes() for name in ("lake.db", "good.db")] == before


def test_an_older_format_is_backed_up_and_migrated_and_can_be_pulled_from_untouched(monkeypatch):
    new_lake("old.db")[0].close()
    before, scripts = Path("old.db").read_bytes(), migrations.scripts()
    monkeypatch.setattr(
        migrations, "scripts", lambda: (*scripts, "ALTER TABLE fish ADD COLUMN girth_cm REAL;")
    )
    assert run("sync", "new.db", "old.db", "--pull")["added"]["fish"] == 3
    assert Path("old.db").read_bytes() == before
    with Store.open("old.db") as store:
        assert store.column("SELECT girth_cm FROM fish") == [None] * 3
    assert [path.stem.split("-")[-1] for path in backups.backups_of(Path("old.db"))] == ["migration"]


def test_a_migration_that_fails_leaves_the_file_as_it_was(monkeypatch):
    new_lake()[0].close()
    before, scripts = Path("lake.db").read_bytes(), migrations.scripts()
    monkeypatch.setattr(migrations, "scripts", lambda: (*scripts, "DELETE FROM fish; NOT SQL;"))
    with pytest.raises(FileError):
        fieldkit.open("lake.db")
    assert Path("lake.db").read_bytes() == before


def test_going_back_to_a_backup_sets_the_present_file_aside():
    file, _, fish = new_lake()
    backup = run("backup", "lake.db")["path"]
    file.delete(fish[0])
    file.close()
    Path("lake.db").write_bytes(Path("lake.db").read_bytes()[:9000])
    aside = run("backup", "lake.db", "--restore", backup)["set_aside"]
    assert run("summary", "lake.db")["fish"] == 3
    assert Path(aside).stat().st_size == 9000


def test_pruning_keeps_the_latest_the_days_the_months_and_those_made_by_hand():
    days = [f"2024-{month:02d}-{day:02d}" for month in range(1, 7) for day in range(1, 29)]
    paths = [Path(f"{n:06d}-{day}-0700-{'manual' if n == 3 else 'entry'}.db") for n, day in enumerate(days)]
    kept = [path.name[7:17] for path in paths if path not in backups.surplus(paths)]
    assert kept == ["2024-01-04", *(f"2024-0{month}-28" for month in range(1, 6)), *days[-14:]]


def test_every_one_of_several_like_sets_that_are_impossible_is_found():
    file, first, _ = new_lake()
    file.add("station", water="Mere", name="South")
    second = file.add("set", station="South", date="2024-04-02")
    file.add("set", station="South", date="2024-04-03")
    sql("lake.db", "UPDATE net_set SET temp_c = 500 WHERE date = '2024-04-02'")
    assert {(one.code, *one.ids) for one in file.check().findings} == {
        ("impossible", first),
        ("impossible", second),
    }
    file.close()
