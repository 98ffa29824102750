"""Corrections made in several places at once. Every expected value is that of the fish written into the sheets."""

import shutil
from pathlib import Path

from conftest import codes, run, table, text_of

NORTH = [f"2024-05-14,North,Carp,{sizes}" for sizes in ("21.6,134", "31.4,431", "28.2,288", "38.6,837")]
SOUTH = [f"2024-05-15,South,Carp,{sizes}" for sizes in ("43.8,1080", "36.1,626")]
SHEET = "|".join(["date,station,species,length_cm,weight_g", *NORTH, *SOUTH])
SEVENTH, EIGHTH = "|2024-05-15,South,Carp,25,220", "|2024-05-15,South,Carp,33.3,520"


def bring(db, text, *options, name="s.csv"):
    return run("import", db, table(text, name), "--set", "water=Mere", *options)["tables"][0]


def rows(db, kind, *fields):
    return sorted(tuple(row[name] for name in fields) for row in run("list", db, kind)["rows"])


def north_set(db):
    return rows(db, "sets", "date", "id")[0][1]


def grown_on_two_laptops():
    """Returns the two imports that a finding asks about."""
    bring("a.db", SHEET)
    shutil.copy("a.db", "b.db")
    bring("a.db", SHEET + SEVENTH)
    bring("b.db", SHEET + SEVENTH + EIGHTH)
    return run("sync", "a.db", "b.db")["findings"][0]["ids"]


def test_a_row_that_is_mended_again_under_its_corrected_species_is_one_fish():
    header = "date,station,species,length_cm,weight_g"
    for species, mode in (("Carp", []), ("Bream", ["--replace"])):
        sheet = SHEET.replace("28.2", "2x").replace("North,Carp", f"North,{species}")
        rejected = bring("a.db", sheet, "--skip-bad", *mode)["rejected_file"]
        bring("a.db", f"{header}|2024-05-14,North,{species},28.2,288", *mode, name=rejected)
    assert rows("a.db", "fish", "species") == [("Bream",)] * 4 + [("Carp",)] * 2


def test_a_date_corrected_here_outlasts_corrections_of_the_station_in_the_sheet():
    bring("a.db", SHEET)
    run("edit", "a.db", north_set("a.db"), "date=2024-05-13")
    for station in ("West", "East"):
        bring("a.db", SHEET.replace("North", station), "--replace")
        assert rows("a.db", "sets", "date", "station") == [("2024-05-13", station), ("2024-05-15", "South")]


def test_what_was_typed_into_a_set_is_said_to_stay_when_the_sheets_fish_move():
    bring("a.db", SHEET)
    run("add", "a.db", "count", f"set={north_set('a.db')}", "species=Carp", "count=30")
    assert "left-in-the-old-set" in codes(bring("a.db", SHEET.replace("05-14", "05-13"), "--replace"))
    assert "left-in-the-old-set" not in codes(bring("a.db", SHEET.replace("05-14", "05-12"), "--replace"))


def test_a_change_in_an_export_to_a_set_that_has_been_replaced_is_said_not_to_show():
    bring("a.db", SHEET)
    text_of("export", "a.db", "o.csv")
    bring("a.db", SHEET.replace("05-14", "05-13"), "--replace")
    Path("o.csv").write_bytes(Path("o.csv").read_bytes().replace(b"North", b"West"))
    assert "changes-unseen" in codes(run("import", "a.db", "o.csv", "--replace")["tables"][0])


def test_a_removed_row_takes_its_twin_from_the_other_laptops_version():
    run("settle", "a.db", *grown_on_two_laptops(), "--same")
    bring("a.db", SHEET + EIGHTH, "--replace")
    assert rows("a.db", "fish", "length_cm") == [(n,) for n in (21.6, 28.2, 31.4, 33.3, 36.1, 38.6, 43.8)]


def test_a_set_that_is_emptied_by_another_laptops_correction_is_found():
    run("settle", "a.db", *grown_on_two_laptops(), "--same")
    bring("b.db", (SHEET + SEVENTH + EIGHTH).replace("05-15", "05-16"), "--replace")
    found = run("sync", "a.db", "b.db")["findings"]
    assert ["caught nothing" in one["message"] for one in found] == [True]


def test_restoring_an_import_does_not_remove_again_what_a_later_version_put_back():
    bring("a.db", SHEET)
    second = bring("a.db", SHEET.replace(f"|{NORTH[2]}", ""), "--replace")["id"]
    bring("a.db", SHEET + SEVENTH)
    text_of("delete", "a.db", second)
    text_of("restore", "a.db", second)
    assert run("summary", "a.db")["fish"] == 7


def test_a_fish_whose_number_is_corrected_away_in_the_laboratorys_sheet_is_named():
    numbered = "|".join(f"{n or 'fish_no'},{row}" for n, row in enumerate(SHEET.split("|")))
    bring("a.db", numbered)
    assert "annotations-stay" not in codes(bring("a.db", "fish_no,age|1,2|2,4|3,6", name="lab.csv"))
    assert "annotations-stay" in codes(bring("a.db", "fish_no,age|1,2|2,4|4,6", "--replace", name="lab.csv"))
