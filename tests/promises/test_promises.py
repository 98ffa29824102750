"""What a release promises: its names keep working, and its files keep opening."""

import itertools
import json
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import format_2
import pytest
from conftest import codes, new_lake, run, table, text_of
from surface import HERE, promised, surface

import fieldkit
from fieldkit.records.kinds import BATCH_KINDS, KINDS


@pytest.mark.usefixtures("shared_fits")
def test_no_public_name_command_option_or_json_key_has_gone(demo_db):
    assert sorted(promised() - surface(demo_db)) == []
    assert (Path(fieldkit.__file__).parent / "py.typed").exists()


def test_a_format_1_file_opens_whole():
    """format-1.json is what the release that made format-1.db listed from it."""
    shutil.copy(HERE / "format-1.db", "old.db")
    for kind, rows in json.loads((HERE / "format-1.json").read_text("utf-8")).items():
        found = run("list", "old.db", kind)["rows"]
        assert [{name: row[name] for name in old} for row, old in zip(found, rows, strict=True)] == rows
    (conflict,) = run("conflicts", "old.db")["conflicts"]
    assert (conflict["field"], sorted(conflict["values"])) == ("weight_g", [231, 232])
    assert [row["length_cm"] for row in run("list", "old.db", "fish", "--deleted")["rows"]] == [99]


def test_a_format_1_file_merges_and_its_ids_are_still_arrived_at_alone():
    shutil.copy(HERE / "format-1.db", "old.db")
    before = run("summary", "old.db")
    new_lake("new.db")[0].close()
    run("import", "new.db", HERE / "format-1.csv")
    assert run("sync", "new.db", "old.db")["conflicts"] == 1
    after = run("summary", "old.db")
    assert (after["fish"], after["sets"], list(after["stations"])) == (
        before["fish"] + 3,
        before["sets"] + 1,
        list(before["stations"]),
    )


def listed(path, kinds=("fish", "sets", "counts", "classes", "readings", "stations")):
    return {kind: run("list", path, kind)["rows"] for kind in kinds}


@pytest.mark.parametrize("order", list(itertools.permutations(["a.db", "b.db", "later.db"])))
def test_two_migrated_copies_and_the_old_releases_later_edits_merge_in_any_order(order):
    """In format-1-later.db the old release aged one 21 cm fish, deleted the other, typed one and imported three."""
    for name, source in (("a.db", "format-1.db"), ("b.db", "format-1.db"), ("later.db", "format-1-later.db")):
        shutil.copy(HERE / source, name)
    before = run("summary", "a.db")
    text_of(
        "edit", "a.db", next(r["id"] for r in listed("a.db")["fish"] if r["length_cm"] == 21), "fish_no=9"
    )
    text_of("import", "b.db", HERE / "format-1-later.csv")
    for other in order[1:]:
        text_of("sync", order[0], other, "--pull")
    text_of("sync", *order)
    assert listed("a.db") == listed("b.db") == listed("later.db")
    after = run("summary", "later.db")
    assert (after["fish"], after["conflicts"]) == (before["fish"] - 1 + 1 + 3, before["conflicts"])
    assert [(r["age"], r["fish_no"]) for r in listed("b.db")["fish"] if r["length_cm"] == 21] == [(2, "9")]
    assert {finding["code"] for finding in run("check", "a.db")["findings"]} == {"flagged"}


def test_a_sheet_that_format_1_imported_adds_nothing_and_can_be_corrected():
    shutil.copy(HERE / "format-1-later.db", "old.db")
    before, sheet = listed("old.db"), (HERE / "format-1-later.csv").read_text()
    assert not any(run("import", "old.db", table(sheet, "any name.csv"))["added"].values())
    corrected = table(sheet.replace("2700", "270"), "page.csv")
    assert codes(run("import", "old.db", corrected)) == ["imported-in-format-1"]
    assert listed("old.db") == before
    text_of("import", "old.db", corrected, "--replace")
    after = listed("old.db")["fish"]
    assert [row["id"] for row in after] == [row["id"] for row in before["fish"]]
    assert [(row["weight_g"], row["flag"]) for row in after if row["date"] == "2024-05-07"][1] == (270, None)
    next_week = (
        sheet.replace("05-07", "05-14").replace("190", "200").replace("2700", "280").replace("410", "420")
    )
    assert run("import", "old.db", table(next_week, "page.csv"))["added"]["fish"] == 3


def test_a_stations_own_column_of_a_new_name_is_kept_through_the_migration():
    shutil.copy(HERE / "format-1.db", "old.db")
    with closing(sqlite3.connect("old.db")) as old:
        old.executescript(
            "ALTER TABLE fish ADD COLUMN eggs TEXT; UPDATE fish SET eggs = 'many'; CREATE TABLE step (n)"
        )
    assert {row["eggs"] for row in run("list", "old.db", "fish")["rows"]} == {None}
    with closing(sqlite3.connect("old.db")) as new:
        assert new.execute(
            "SELECT DISTINCT eggs_own, (SELECT count(*) FROM step_own) FROM fish"
        ).fetchall() == [("many", 0)]


def test_a_format_2_file_opens_whole_and_knows_its_sheet_again():
    shutil.copy(HERE / "format-2.db", "old.db")
    for kind, rows in json.loads((HERE / "format-2.json").read_text("utf-8")).items():
        found = run("list", "old.db", kind)["rows"]
        assert [{name: row[name] for name in old} for row, old in zip(found, rows, strict=True)] == rows
    run("import", "new.db", table(format_2.SHEET, "another name.csv"))
    text_of("sync", "new.db", "old.db")
    assert [row["length_cm"] for row in run("list", "new.db", "fish", "--since", "2024-05")["rows"]] == [
        26.4,
        30.1,
        23,
    ]


@pytest.mark.parametrize("way", ["out.xlsx", "out", "sync"])
def test_every_new_field_is_exported_imported_and_merged(way):
    with format_2.fill("lake.db") as file:
        if way != "sync":
            file.export(way)
    text_of(*(["sync", "back.db", "lake.db"] if way == "sync" else ["import", "back.db", way]))
    names = [kind.plural for kind in KINDS.values() if kind not in BATCH_KINDS]
    ours = listed("lake.db", names)
    assert listed("back.db", names) == ours
    assert (ours["ageings"][0]["fish_id"], ours["counts"][0]["total"]) == (ours["fish"][0]["id"], 1)
    assert ours["fish"][0]["flag"] == "sex was written as “X”, which could not be read"
    text_of("edit", "lake.db", ours["fish"][0]["id"], "sex=F")
    assert run("list", "lake.db", "fish")["rows"][0]["flag"] is None


def test_a_shoreline_is_imported_from_geojson():
    Path("shore.geojson").write_text(f'{{"type": "Feature", "geometry": {format_2.SHORE}}}')
    text_of("import", "x.db", "shore.geojson", "--set", "water=Mere")
    assert json.loads(run("list", "x.db", "waters")["rows"][0]["shoreline"])["coordinates"][0][2] == [
        39.4,
        38.5,
    ]
    Path("shore.geojson").write_text(format_2.SHORE.replace("39.3", "524000"))
    with pytest.raises(fieldkit.InputError, match="not in degrees"):
        text_of("import", "x.db", "shore.geojson", "--set", "water=Mere")
