"""Which rows are the same fish. Every expected count is that of the fish written into the sheets."""

import csv
import json
import random
import shutil
from pathlib import Path

import pytest
import station_life
from conftest import codes, new_lake, run, table, text_of

import fieldkit
from fieldkit import InputError
from fieldkit.tables.importing import NeedsChoice
from fieldkit.tables.loading import import_files
from fieldkit.tables.options import ReadOptions

PLACE = ["--set", "water=Mere", "--set", "station=North", "--set", "species=Carp"]
CARP = "date,length_cm,weight_g|2024-05-14,26.4,221|2024-05-14,30.1,327|2024-05-14,22,128|2024-05-14,35.5,540"
LENGTHS = [26.4, 30.1, 22, 35.5]


def bring(db, text, *options, name="carp.csv"):
    return run("import", db, table(text, name), *PLACE, *options)


def fish(db, *fields):
    rows = run("list", db, "fish")["rows"]
    return [tuple(row[name] for name in fields) if fields[1:] else row[fields[0]] for row in rows]


def state(db):
    summary = run("summary", db)
    return summary["fish"], summary["sets"], summary["to_review"]


def findings(db):
    return [(finding["code"], finding["ids"]) for finding in run("check", db)["findings"]]


def with_column(text, name, values):
    return "|".join(f"{row},{value}" for row, value in zip(text.split("|"), [name, *values], strict=True))


def crew(seed):
    rng = random.Random(seed)
    return "date,length_cm|" + "|".join(f"2024-05-14,{round(rng.gauss(25, 4))}" for _ in range(100))


@pytest.mark.parametrize("seed", range(12))
def test_three_laptops_agree_with_the_real_fish_or_a_finding_names_the_difference(seed):
    assert station_life.play(seed).total() >= 1


def test_two_crews_equal_lengths_are_different_fish():
    bring("a.db", crew(1), name="crew 1.csv")
    bring("b.db", crew(2), name="crew 2.csv")
    text_of("sync", "a.db", "b.db")
    assert state("b.db") == (200, 1, 0)
    assert codes(bring("a.db", crew(3), "--replace", name="crew 3.csv")) == ["nothing-replaced", "set-shared"]
    assert state("a.db") == (300, 1, 0)


def test_replacing_touches_no_other_sheet_and_a_corrected_date_moves_only_its_own_fish():
    bring("x.db", CARP)
    bring("x.db", "date,length_cm|2024-05-14,16|2024-05-14,18", "--set", "species=Perch", name="perch.csv")
    ids = fish("x.db", "id")
    bring("x.db", CARP.replace("30.1", "31"), "--replace")
    assert fish("x.db", "id", "length_cm") == list(zip(ids, [26.4, 31, 22, 35.5, 16, 18], strict=True))
    bring("x.db", CARP.replace("05-14", "05-15"), "--replace")
    assert (
        sorted(fish("x.db", "date", "species"))
        == [("2024-05-14", "Perch")] * 2 + [("2024-05-15", "Carp")] * 4
    )
    assert sorted(fish("x.db", "id")) == sorted(ids)


def test_a_corrected_date_takes_the_sets_typed_details_along_and_undoing_puts_all_back():
    bring("x.db", CARP)
    text_of("edit", "x.db", run("list", "x.db", "sets")["rows"][0]["id"], "depth_m=4")
    with pytest.raises(NeedsChoice, match=r"changed \(4\)"):
        bring("x.db", CARP.replace("05-14", "05-15"))
    second = bring("x.db", CARP.replace("05-14", "05-15"), "--replace")["tables"][0]["id"]
    for verb, day in (("delete", "2024-05-14"), ("restore", "2024-05-15")):
        text_of(verb, "x.db", second)
        assert [(row["date"], row["depth_m"]) for row in run("list", "x.db", "sets")["rows"]] == [(day, 4)]
        assert state("x.db") == (4, 1, 0)


def test_next_weeks_sheet_of_the_same_name_is_a_new_source_even_with_replace():
    bring("x.db", CARP)
    bring("x.db", "date,length_cm,weight_g|2024-05-21,26.4,230|2024-05-21,28,260", "--replace")
    assert state("x.db") == (6, 2, 0)


def test_sorting_inserting_and_a_new_column_keep_ages_deletions_and_corrections():
    bring("x.db", CARP)
    ids = fish("x.db", "id")
    text_of("edit", "x.db", ids[0], "age=3", "weight_g=225")
    text_of("delete", "x.db", ids[3])
    head, *rows = CARP.split("|")
    result = bring(
        "x.db", with_column("|".join([head, *sorted([*rows, "2024-05-14,24,170"])]), "sex", "FMFMF")
    )
    assert (result["added"]["fish"], codes(result)) == (1, ["stays-deleted"])
    assert sorted(fish("x.db", "length_cm", "weight_g", "sex", "age"), key=str) == [
        (22, 128, "F", None),
        (24, 170, "M", None),
        (26.4, 225, "F", 3),
        (30.1, 327, "M", None),
    ]


def test_of_equal_rows_the_one_in_its_place_is_the_one_that_was_corrected():
    bring("x.db", "date,length_cm|2024-05-14,20|2024-05-14,20|2024-05-14,25")
    text_of("edit", "x.db", fish("x.db", "id")[0], "age=2")
    bring("x.db", "date,length_cm|2024-05-14,21|2024-05-14,20|2024-05-14,25", "--replace")
    assert fish("x.db", "length_cm", "age") == [(21, 2), (20, None), (25, None)]


def test_a_fish_number_decides_unless_it_only_counts_the_rows():
    numbered = with_column(CARP, "fish_no", "1234")
    bring("x.db", numbered)
    text_of("edit", "x.db", fish("x.db", "id")[1], "age=4")
    bring("x.db", numbered.replace("30.1,327", "18,70"), "--replace")
    shifted = "date,length_cm,weight_g|2024-05-14,40,800|" + CARP.split("|", 1)[1].replace(
        "30.1,327", "18,70"
    )
    bring("x.db", with_column(shifted, "fish_no", "12345"), "--replace")
    assert [row for row in fish("x.db", "length_cm", "fish_no", "age") if row[2]] == [(18, "3", 4)]


def test_one_sheet_read_two_ways_counts_once_and_a_blank_yields():
    noted = with_column(CARP, "Gills", "abcd")
    bring("a.db", noted)
    bring("b.db", noted, "--keep", "Gills", name="copy.csv")
    text_of("sync", "a.db", "b.db")
    assert state("a.db") == (4, 1, 0)
    assert [json.loads(extra)["Gills"] for extra in fish("a.db", "extra")] == list("abcd")


def test_the_same_cells_read_to_other_values_are_asked_about_on_one_laptop():
    sheet = "length_cm|20|25"
    bring("x.db", sheet, "--set", "date=2024-05-14")
    with pytest.raises(NeedsChoice, match="read to other values"):
        bring("x.db", sheet, "--set", "date=2024-05-21")
    bring("x.db", sheet, "--set", "date=2024-05-21", "--replace")
    assert (state("x.db"), fish("x.db", "date")) == ((2, 1, 0), ["2024-05-21"] * 2)
    for _ in range(2):
        bring("x.db", sheet, "--set", "date=2024-05-28", "--add")
        assert state("x.db") == (4, 2, 0)


@pytest.mark.parametrize(("answer", "after"), [("--same", (4, 1, 0)), ("--different", (8, 2, 0))])
def test_between_laptops_another_date_is_a_finding(answer, after):
    unclear = CARP.replace("2024-05-14", "04/05/2024")
    bring("a.db", unclear, "--dates", "dmy")
    bring("b.db", unclear, "--dates", "mdy")
    assert run("sync", "a.db", "b.db")["conflicts"] == 0
    ((code, _),) = findings("a.db")
    assert (code, state("a.db")) == ("two-places", (4, 2, 1))
    april, may = (row["id"] for row in run("list", "a.db", "sets")["rows"])
    step = run("settle", "a.db", may, april, answer)["id"]
    text_of("sync", "a.db", "b.db")
    assert (state("b.db"), fish("b.db", "date")[-1]) == (after, "2024-05-04")
    text_of("delete", "b.db", step)
    assert state("b.db")[0] == 4


def test_a_new_column_on_one_laptop_and_ages_on_another_both_survive():
    bring("a.db", CARP)
    shutil.copy("a.db", "b.db")
    ids = fish("b.db", "id")
    text_of("edit", "b.db", ids[0], "age=3")
    text_of("delete", "b.db", ids[1])
    bring("a.db", with_column(CARP, "sex", "FMFM"), "--replace")
    text_of("sync", "a.db", "b.db")
    assert fish("a.db", "length_cm", "sex", "age") == [(26.4, "F", 3), (22, "F", None), (35.5, "M", None)]
    assert state("a.db")[2] == 0


def test_a_laptop_that_missed_a_version_keeps_its_work_on_the_same_fish():
    second = CARP.replace("30.1", "31") + "|2024-05-21,28,270"
    bring("a.db", CARP)
    bring("a.db", second, "--replace")
    bring("b.db", second)
    ours, theirs = fish("a.db", "id"), fish("b.db", "id")
    text_of("add", "a.db", "reading", f"fish={ours[0]}", "radius_mm=3")
    text_of("add", "b.db", "reading", f"fish={theirs[0]}", "annuli_mm=1 2")
    text_of("edit", "b.db", theirs[1], "length_cm=32")
    text_of("delete", "a.db", ours[2])
    text_of("sync", "a.db", "b.db")
    assert (state("a.db"), sorted(fish("a.db", "length_cm"))) == ((4, 2, 0), [26.4, 28, 32, 35.5])
    assert [(row["radius_mm"], row["annuli_mm"]) for row in run("list", "b.db", "readings")["rows"]] == [
        (3, "[1.0, 2.0]")
    ]
    for n, own in enumerate((ours[3], theirs[3]), 1):  # either id is that fish
        text_of("edit", "a.db", own, f"age={n}")
        assert (35.5, n) in fish("a.db", "length_cm", "age")


def test_copies_from_two_sources_both_stay_until_answered_and_then_keep_both_sides_values():
    bring("a.db", with_column(CARP, "sex", "FMFM"))
    bring(
        "b.db", with_column(CARP.replace("540", "545") + "|2024-05-14,19,90", "age", "34251"), name="aged.csv"
    )
    assert "Fish that may be there twice: 1" in text_of("sync", "a.db", "b.db")
    ((code, ids),) = findings("a.db")
    assert (code, state("a.db")) == ("same-fish", (9, 1, 1))
    settled = run("settle", "a.db", *ids, "--same")
    assert (settled["rows"], settled["conflicts"], state("a.db")) == (4, 1, (5, 1, 1))
    assert (26.4, "F", 3) in fish("a.db", "length_cm", "sex", "age")
    text_of("delete", "a.db", settled["id"])
    assert state("a.db") == (9, 1, 1)
    with fieldkit.open("a.db") as file:
        file.settle(*ids, same=False)
    text_of("sync", "a.db", "b.db")
    assert state("b.db") == (9, 1, 0)


def test_fish_that_are_one_stay_when_either_sheet_drops_them_and_go_when_deleted():
    bring("x.db", CARP)
    other = bring("x.db", with_column(CARP, "age", "3425"), "--add", name="aged.csv")
    assert codes(other) == ["much-the-same"]
    text_of("settle", "x.db", *findings("x.db")[0][1], "--same")
    bring("x.db", CARP.rpartition("|")[0], "--replace")
    assert sorted(fish("x.db", "length_cm")) == sorted(LENGTHS)
    text_of("delete", "x.db", fish("x.db", "id")[0])
    assert state("x.db") == (3, 1, 0)


def test_sibling_versions_that_each_add_rows_are_a_finding():
    bring("a.db", CARP)
    shutil.copy("a.db", "b.db")
    bring("a.db", CARP + "|2024-05-14,19,90")
    bring("b.db", CARP + "|2024-05-14,19,90|2024-05-14,41,900")
    text_of("sync", "a.db", "b.db")
    assert state("a.db") == (7, 1, 1)
    text_of("settle", "a.db", *findings("a.db")[0][1], "--same")
    assert state("a.db") == (6, 1, 0)


@pytest.fixture
def twin_sets():
    """Two laptops that each hold the same two fish typed twice."""
    file, first, _ = new_lake("a.db", [20, 25])
    second = file.add("set", station="North", date="2024-04-02")
    for length in (20, 25):
        file.add("fish", set=second, species="CC", length_cm=length, sex="F")
    file.close()
    shutil.copy("a.db", "b.db")
    return first, second


@pytest.mark.parametrize(("answer", "after"), [("--same", (2, 1, 0)), ("--different", (4, 2, 0))])
def test_each_laptop_deleting_the_others_twin_is_a_finding(twin_sets, answer, after):
    for db, own in zip(("a.db", "b.db"), twin_sets, strict=True):
        text_of("delete", db, own)
    assert "both deleted" in text_of("sync", "a.db", "b.db")
    assert findings("a.db") == [("both-deleted", list(twin_sets))]
    text_of("settle", "a.db", *twin_sets, answer)
    assert state("a.db") == after


def test_deleting_both_twins_on_one_laptop_is_no_finding(twin_sets):
    for own in twin_sets:
        text_of("delete", "a.db", own)
    assert state("a.db") == (0, 0, 0)


def test_joining_crosswise_loses_no_fish(twin_sets):
    text_of("join", "a.db", *twin_sets)
    text_of("join", "b.db", *twin_sets[::-1])
    text_of("sync", "a.db", "b.db")
    assert state("a.db") == (4, 2, 1)
    text_of("join", "a.db", *twin_sets)
    assert state("a.db") == (4, 1, 0)


def test_each_laptop_undoing_its_own_import_of_one_sheet_is_a_finding():
    ids = [bring(db, CARP)["tables"][0]["id"] for db in ("a.db", "b.db")]
    text_of("sync", "a.db", "b.db")
    for db, own in zip(("a.db", "b.db"), ids, strict=True):
        assert codes(run("delete", db, own)) == ["import-still-held"]
    text_of("sync", "a.db", "b.db")
    assert state("a.db") == (0, 0, 1)
    text_of("settle", "a.db", *ids, "--same")
    assert state("a.db") == (4, 1, 0)


def edited(path, change):
    with Path(path).open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    change(rows)
    with Path(path).open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, list(rows[0]))
        writer.writeheader()
        writer.writerows(rows)
    return path


@pytest.mark.parametrize("hashed", [True, False])
def test_an_older_export_gives_only_what_was_changed_in_it(hashed):
    bring("x.db", with_column(CARP, "radius_mm", "3425"))
    ids = fish("x.db", "id")
    text_of("export", "x.db", "old.csv")
    text_of("edit", "x.db", ids[0], "length_cm=27")
    text_of("delete", "x.db", ids[3])

    def change(rows):
        rows[0]["age"], rows[1]["station"], rows[2]["radius_mm"] = 3, "South", 2.5
        rows.insert(2, rows[2] | {"date": "2024-05-21", "length_cm": 19, "weight_g": 90})
        for row in rows if not hashed else ():
            del row["row_hash"]

    with pytest.raises(NeedsChoice, match="changed since they were exported"):
        text_of("import", "x.db", edited("old.csv", change))
    for _ in range(2):
        text_of("import", "x.db", "old.csv", "--replace")
        assert fish("x.db", "date", "station", "length_cm", "age") == [
            ("2024-05-14", "North", 27, 3),
            ("2024-05-14", "North", 22, None),
            ("2024-05-14", "South", 30.1, None),
            ("2024-05-21", "North", 19, None),
        ]
    assert {
        row["radius_mm"] for row in run("list", "x.db", "readings")["rows"] if row["fish_id"] == ids[2]
    } == {2.5}


def test_an_export_can_empty_a_cell_go_back_to_a_value_and_redate_a_whole_set():
    bring("x.db", CARP)
    ids, set_id = fish("x.db", "id"), fish("x.db", "set_id")[0]
    text_of("edit", "x.db", ids[0], "length_cm=27")
    text_of("export", "x.db", "out.csv")
    text_of("edit", "x.db", ids[2], "weight_g=130")

    def change(rows):
        rows[0]["length_cm"], rows[1]["weight_g"], rows[2]["weight_g"] = 26.4, "", 131
        for row in rows:
            row["date"] = "2024-05-15"

    assert codes(run("import", "x.db", edited("out.csv", change), "--replace")) == ["changed-on-both-sides"]
    assert fish("x.db", "set_id", "date", "length_cm")[:2] == [
        (set_id, "2024-05-15", 26.4),
        (set_id, "2024-05-15", 30.1),
    ]
    assert fish("x.db", "weight_g")[1] is None
    assert [sorted(one["values"]) for one in run("conflicts", "x.db")["conflicts"]] == [[130, 131]]


def test_an_older_workbook_reverts_no_list_and_brings_back_no_undone_import():
    own = bring("x.db", CARP)["tables"][0]["id"]
    station = run("list", "x.db", "stations")["rows"][0]["id"]
    text_of("edit", "x.db", station, "depth_m=4")
    text_of("export", "x.db", "old.xlsx")
    text_of("edit", "x.db", station, "depth_m=5", "name=North shore")
    text_of("delete", "x.db", own)
    text_of("import", "x.db", "old.xlsx", "--replace")
    assert [(row["name"], row["depth_m"]) for row in run("list", "x.db", "stations")["rows"]] == [
        ("North shore", 5)
    ]
    assert state("x.db") == (0, 0, 0)


def test_a_table_of_numbers_annotates_and_asks_where_a_number_is_on_two_fish():
    bring("x.db", with_column(CARP + "|2024-05-21,28,270", "fish_no", "12341"))
    ages = table("fish_no,age,age_1,reader_1|1,3,4,AB|2,5,5,AB", "ages.csv")
    with pytest.raises(InputError, match=r"“1” is on several fish.*--set date="):
        text_of("import", "x.db", ages)
    own = run("import", "x.db", ages, "--set", "date=2024-05-14")["tables"][0]["id"]
    assert fish("x.db", "age") == [3, 5, None, None, None]
    assert sorted((row["age"], row["reader"]) for row in run("list", "x.db", "ageings")["rows"]) == [
        (4, "AB"),
        (5, "AB"),
    ]
    text_of("delete", "x.db", own)
    assert (fish("x.db", "age"), run("list", "x.db", "ageings")["rows"]) == ([None] * 5, [])


def test_mended_rows_stay_when_their_sheet_grows_with_the_same_bad_row():
    bad = CARP.replace("30.1", "about 30")
    rejected = Path(bring("x.db", bad, "--skip-bad")["tables"][0]["rejected_file"])
    rejected.write_text(rejected.read_text("utf-8-sig").replace(",about 30,", ",30,"), "utf-8")
    text_of("import", "x.db", rejected, *PLACE)
    bring("x.db", bad + "|2024-05-21,28,270", "--skip-bad")
    assert state("x.db") == (5, 2, 0)
    bring("x.db", CARP + "|2024-05-21,28,270", "--replace")
    assert sorted(fish("x.db", "length_cm")) == sorted([*LENGTHS, 28])


def test_a_corrected_table_of_sets_keeps_the_fish_of_another_table():
    sets = "set,date|7,2024-04-02|8,2024-04-03"
    bring("x.db", sets, "--map", "species=", name="sets.csv")
    bring("x.db", "set,length_cm|7,20|8,25")
    bring("x.db", sets.replace("04-03", "04-04"), "--replace", name="sets.csv")
    assert (state("x.db"), fish("x.db", "date")) == ((2, 2, 0), ["2024-04-02", "2024-04-04"])


def test_nothing_is_reported_as_saved_under_a_deleted_record():
    bring("x.db", CARP)
    set_id, station = fish("x.db", "set_id")[0], run("list", "x.db", "stations")["rows"][0]["id"]
    text_of("delete", "x.db", set_id)
    with pytest.raises(InputError, match="set “2024-05-14” is deleted"):
        text_of("add", "x.db", "fish", f"set={set_id}", "species=Carp")
    for _ in range(2):
        bring("x.db", CARP + "|2024-05-14,19,90")
        assert fish("x.db", "length_cm") == [19]
    text_of("delete", "x.db", station)
    with pytest.raises(InputError, match=f"station “North” is deleted.*restore DB {station}"):
        bring("x.db", "date,length_cm|2024-06-01,20", name="june.csv")


def test_many_fish_change_or_move_as_one_step_that_is_undone_whole():
    file, first, ids = new_lake(lengths=[20, 25, 30])
    second = file.add("set", station="North", date="2024-04-09")
    file.add("species", name="Perch")
    changed = run("edit", "lake.db", "fish", "species=Perch", "--in", first, "--species", "CC")
    moved = file.move(ids[:2], second)
    assert (changed["changed"], moved.changed) == (3, 2)
    assert sorted(fish("lake.db", "date", "species")) == [
        ("2024-04-02", "Perch"),
        *[("2024-04-09", "Perch")] * 2,
    ]
    file.edit(ids[0], species="CC")
    text_of("delete", "lake.db", moved.id)
    text_of("delete", "lake.db", changed["id"])
    assert set(fish("lake.db", "date", "species")) == {("2024-04-02", "Cyprinus carpio")}
    gone = run("delete", "lake.db", *ids[1:])["id"]
    assert file.summary().fish == 1
    file.delete(gone)
    file.edit(ids[1], gonad_g=50)
    with pytest.raises(InputError, match=f"{ids[1]}: The gonads"):
        text_of("edit", "lake.db", *ids, "weight_g=40")
    assert fish("lake.db", "weight_g") == [None] * 3
    with pytest.raises(InputError, match="at least one choice"):
        text_of("delete", "lake.db", "fish")


FOOTER = "|checked,,"


@pytest.mark.parametrize(("apart", "in_the_sheet"), [("30.1", "30.1"), ("30", "30.1")])
def test_a_row_mended_apart_and_then_in_its_sheet_is_one_fish_though_another_row_is_still_bad(
    apart, in_the_sheet
):
    bad = CARP.replace("30.1", "about 30") + FOOTER
    rejected = Path(bring("x.db", bad, "--skip-bad")["tables"][0]["rejected_file"])
    rejected.write_text(rejected.read_text("utf-8-sig").replace(",about 30,", f",{apart},"), "utf-8")
    text_of("import", "x.db", rejected, *PLACE, "--skip-bad")
    corrected = bad.replace("about 30", in_the_sheet).replace(",540", ",504")
    with pytest.raises(NeedsChoice, match=r"rows of carp\.csv"):
        bring("x.db", corrected, "--skip-bad")
    bring("x.db", corrected, "--skip-bad", "--replace")
    assert sorted(fish("x.db", "length_cm")) == sorted(LENGTHS)


@pytest.mark.parametrize("spoiled", ["about 30,327", "30.1,327 (gutted)", "?!,n.w. 3"])
def test_a_fish_whose_row_has_gone_bad_stays_and_is_the_one_that_is_mended(spoiled):
    bring("x.db", CARP)
    later = CARP.replace("30.1,327", spoiled) + "|2024-05-21,28,270"
    [result] = bring("x.db", later, "--skip-bad", "--replace")["tables"]
    assert "bad-rows-stay" in codes(result)
    assert sorted(fish("x.db", "length_cm")) == sorted([*LENGTHS, 28])
    run(
        "import",
        "x.db",
        table("date,length_cm,weight_g|2024-05-14,30,327", result["rejected_file"]),
        *PLACE,
        "--replace",
    )
    assert sorted(fish("x.db", "length_cm")) == [22, 26.4, 28, 30, 35.5]


def test_a_row_that_was_always_bad_does_not_double_a_corrected_one():
    lengths = "date,length_cm|" + "|".join(f"2024-05-14,{n}" for n in (21, 25, "2?", 28, 33, 36, 40))
    bring("x.db", lengths, "--skip-bad")
    bring("x.db", lengths.replace(",28", ",29"), "--skip-bad", "--replace")
    assert sorted(fish("x.db", "length_cm")) == [21, 25, 29, 33, 36, 40]


def test_a_bad_row_of_another_fish_does_not_keep_one_that_was_removed():
    bring("x.db", CARP)
    later = CARP.replace("|2024-05-14,30.1,327", "") + "|2024-05-14,about 40,700" + FOOTER
    bring("x.db", later, "--skip-bad", "--replace")
    assert fish("x.db", "length_cm") == [26.4, 22, 35.5]


def test_a_cell_mended_in_the_preview_outlasts_importing_the_sheet_as_it_is():
    sheet = table(CARP.replace("30.1", "about 30"), "carp.csv")
    options = ReadOptions(set={"water": "Mere", "station": "North", "species": "Carp"})
    import_files(Path("x.db"), [sheet], options, mends={("carp.csv", 3, 1): "30.1"})
    for mode in ([], ["--replace"]):
        run("import", "x.db", sheet, *PLACE, "--skip-bad", *mode)
        assert sorted(fish("x.db", "length_cm")) == sorted(LENGTHS)
