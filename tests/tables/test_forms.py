"""The exports of KoboToolbox and ODK, with their repeats."""

import zipfile
from datetime import datetime
from pathlib import Path

import pytest
import xlsxwriter
from conftest import codes, run, table, text_of

from fieldkit import FieldkitError, InputError

MERE = ["--set", "water=Mere"]
SENT = "2024-06-30T10:00:00"


def listed(kind, *fields):
    return sorted((tuple(row[name] for name in fields) for row in run("list", "x.db", kind)["rows"]), key=str)


def workbook(name="kobo.xlsx", **sheets):
    with xlsxwriter.Workbook(name, {"default_date_format": "yyyy-mm-dd"}) as book:
        for title, rows in sheets.items():
            sheet = book.add_worksheet(title)
            for n, row in enumerate(rows):
                sheet.write_row(n, 0, row)
    return name


def kobo(catches, name="kobo.xlsx", date="trip/date"):
    """`catches` has each submission's id with its lengths. All are of one day and place."""
    main = [["start", "end", "today", date, "trip/station", "_id", "_uuid", "_submission_time", "_index"]]
    fish = [["group_catch/species", "group_catch/length_cm", "_index", "_parent_table_name", "_parent_index"]]
    for index, (own, lengths) in enumerate(catches.items(), 1):
        main.append([SENT, SENT, "2024-06-29", datetime(2024, 3, 5), "North", own, f"u{own}", SENT, index])
        for length in lengths:
            fish.append(["Carp", length, len(fish), "Lake", index])
    if not date:
        main = [row[:3] + row[4:] for row in main]
    return workbook(name, Lake=main, catch=fish)


def test_each_kobo_submission_is_a_set_on_the_day_of_its_date_question():
    result = run("import", "x.db", kobo({71: [20.5, 21.125], 72: [], 73: [30]}), *MERE)
    assert listed("sets", "label", "date", "station") == [
        (own, "2024-03-05", "North") for own in ("71", "72", "73")
    ]
    assert listed("fish", "set", "length_cm") == [("71", 20.5), ("71", 21.125), ("73", 30)]
    assert codes(result) == []
    assert "form:today" in [use["header"] for use in result["tables"][0]["columns"] if not use["field"]]
    assert run("analyze", "length-frequency", "kobo.xlsx")["measured"] == 3


@pytest.mark.parametrize(
    ("question", "options", "day", "warnings"),
    [
        ("When was the net lifted?", [], "2024-03-05", ["form-date"]),
        ("When was the net lifted?", ["--map", "date=When was the net lifted?"], "2024-03-05", []),
        ("trip/date", ["--map", "date=today"], "2024-06-29", []),
        (None, [], "2024-06-29", ["form-date"]),
        (None, ["--set", "date=2024-01-02"], "2024-01-02", []),
    ],
)
def test_the_day_of_the_form_is_used_only_where_there_is_no_other(question, options, day, warnings):
    result = run("import", "x.db", kobo({71: [20]}, date=question), *MERE, *options)
    assert (listed("sets", "date"), codes(result)) == ([(day,)], warnings)


@pytest.mark.parametrize("first", [{71: [20, 21], 72: []}, {71: [20]}, {72: []}])
def test_a_longer_export_adds_only_what_is_new(first):
    text_of("import", "x.db", kobo(first, "Lake - 2024-07-01.xlsx"), *MERE)
    # The newest come first, so every _index has changed; and a new fish is just like an old one.
    longer = kobo({74: [], 73: [20, 33], **first}, "Lake - 2024-08-01.xlsx")
    added = run("import", "x.db", longer, *MERE)["added"]
    assert (added["sets"], added["fish"]) == (2, 2)
    assert len(listed("fish", "id")) == 2 + sum(map(len, first.values()))
    assert not any(run("import", "x.db", longer, *MERE)["added"].values())


def test_nested_repeats_do_not_copy_a_count_or_a_boat_onto_each_fish():
    link = ["_index", "_parent_table_name", "_parent_index"]
    path = workbook(
        Landing=[
            [
                "date",
                "site",
                "boat/length",
                "fisher/sex",
                "net/length",
                "location",
                "_location_latitude",
                "_location_longitude",
                "_id",
                "_index",
            ],
            ["2024-03-05", "North", 7, "M", 50, "11.5 37.5 0 5", 11.5, 37.5, 71, 1],
            ["2024-03-06", "South", 8, "M", 60, "", "", "", 72, 2],
        ],
        species=[
            ["species", "count", *link],
            ["Carp", 10, 1, "Landing", 2],
            ["Perch", 4, 2, "Landing", 1],
            ["Pike", "", 3, "Landing", 1],
        ],
        fish=[["length_mm", *link], [200, 1, "species", 1], [210, 2, "species", 1]],
        photos=[["picture", *link], ["a.jpg", 1, "Landing", 2], ["b.jpg", 2, "Landing", 2]],
    )
    result = run("import", "x.db", path, *MERE)
    assert listed("fish", "station", "species", "length_cm", "sex") == [
        ("South", "Carp", 20, None),
        ("South", "Carp", 21, None),
    ]
    assert listed("counts", "station", "species", "count", "total") == [
        ("North", "Perch", 4, True),
        ("South", "Carp", 10, True),
    ]
    assert listed("sets", "station", "latitude", "net_length_m") == [("North", 11.5, 50), ("South", None, 60)]
    assert {"form-totals", "form-repeat-unused"} <= set(codes(result))


def test_a_form_for_one_species_with_no_repeat_rows_has_no_fish():
    main = [["date", "station", "species", "_id", "_index"], ["2024-03-05", "North", "Carp", 71, 1]]
    path = workbook(Lake=main, fish=[["length_cm", "_index", "_parent_table_name", "_parent_index"]])
    result = run("import", "x.db", path, *MERE)
    assert (result["added"]["sets"], result["added"]["fish"], codes(result)) == (1, 0, [])


def test_questions_in_sentences_are_asked_about_and_then_mapped():
    path = workbook(
        Lake=[["date", "station", "_id", "_index"], ["2024-03-05", "North", 71, 1]],
        catch=[
            ["What is it?", "How long (cm/mm)?", "_index", "_parent_table_name", "_parent_index"],
            ["Carp", 20, 1, "Lake", 1],
        ],
    )
    with pytest.raises(InputError, match="What is it"):
        text_of("import", "x.db", path, *MERE)
    text_of(
        "import", "x.db", path, *MERE, "--map", "species=What is it?", "--map", "length_cm=How long (cm/mm)?"
    )
    assert listed("fish", "species", "length_cm") == [("Carp", 20)]


ODK = {
    "nets.csv": "SubmissionDate,start,trip-date,trip-station,trip-notes,meta-instanceID,KEY,ReviewState|"
    f"{SENT},{SENT},2024-03-05,North,windy,uuid:a,uuid:a,|{SENT},{SENT},2024-03-05,North,,uuid:b,uuid:b,approved|"
    f"{SENT},{SENT},2024-03-05,North,,uuid:c,uuid:c,rejected",
    "nets-fish.csv": "catch-species,catch-length,catch-weight_g,gonad-weight,PARENT_KEY,KEY|"
    "Carp,20,120,5,uuid:a,uuid:a/fish[1]|Carp,30,400,,uuid:a,uuid:a/fish[2]|Carp,25,230,,uuid:c,uuid:c/fish[1]",
    "nets-bulk.csv": "species,count,weight_kg,PARENT_KEY,KEY|Perch,40,1.250,uuid:a,uuid:a/bulk[1]",
}


def odk(files=ODK):
    Path("odk").mkdir(exist_ok=True)
    with zipfile.ZipFile("odk.zip", "w") as archive:
        for name, text in files.items():
            archive.write(table(text, f"odk/{name}"), name)
        archive.writestr("media/1.jpg", b"\xff\xd8\x00")


@pytest.mark.parametrize(
    "paths", [["odk.zip"], ["odk"], ["odk/nets.csv"], [f"odk/{name}" for name in reversed(ODK)]]
)
def test_odk_central_zipped_or_as_files(paths):
    odk()
    result = run("import", "x.db", *paths, *MERE)
    assert listed("sets", "label", "date", "notes") == [
        ("a", "2024-03-05", "windy"),
        ("b", "2024-03-05", None),
    ]
    assert listed("fish", "set", "length_cm", "weight_g", "gonad_g") == [
        ("a", 20, 120, 5),
        ("a", 30, 400, None),
    ]
    assert listed("counts", "set", "species", "count", "weight_g") == [("a", "Perch", 40, 1250)]
    assert "form-refused" in codes(result)
    assert run("analyze", "length-frequency", paths[-1], "--species", "Carp")["measured"] == 2


def test_a_longer_odk_export_with_two_repeats_adds_only_what_is_new():
    odk()
    text_of("import", "x.db", "odk.zip", *MERE)
    new = [
        f"{SENT},{SENT},2024-03-05,North,,uuid:d,uuid:d,",
        "Carp,20,120,5,uuid:d,k1",
        "Perch,40,1.250,uuid:d,k2",
    ]
    odk({name: text.replace("|", f"|{row}|", 1) for (name, text), row in zip(ODK.items(), new, strict=True)})
    assert run("import", "x.db", "odk", *MERE)["added"] == {"sets": 1, "fish": 1, "counts": 1, "classes": 0}
    assert (len(listed("fish", "id")), len(listed("counts", "id"))) == (3, 2)


def test_the_prey_of_a_fish_is_not_catch():
    odk(ODK | {"nets-prey.csv": "species,count,PARENT_KEY,KEY|Roach,3,uuid:a/fish[1],p1"})
    assert "form-repeat-unused" in codes(run("import", "x.db", "odk.zip", *MERE))
    assert (listed("fish", "length_cm"), listed("counts", "species")) == ([(20,), (30,)], [("Perch",)])


def test_a_repeat_of_nets_makes_a_set_of_each_with_its_own_effort():
    odk(
        {
            "trip.csv": f"SubmissionDate,date,station,nets,KEY|{SENT},2024-03-05,North,2,uuid:a",
            "trip-net.csv": "set_time,lift_time,PARENT_KEY,KEY|"
            "18:00:00.000+03:00,06:00:00.000+03:00,uuid:a,n1|19:00,07:00,uuid:a,n2",
            "trip-fish.csv": "species,length_cm,PARENT_KEY,KEY|Carp,20,n2,f1",
        }
    )
    text_of("import", "x.db", "odk.zip", *MERE)
    assert listed("sets", "label", "set_time", "nets") == [("a/1", "18:00", None), ("a/2", "19:00", None)]
    assert listed("fish", "set", "length_cm") == [("a/2", 20)]


@pytest.mark.parametrize(
    ("change", "path", "cause"),
    [
        ({}, "odk/nets-fish.csv", "is a repeat of a form"),
        ({"nets-bulk.csv": ODK["nets-bulk.csv"] + "|Pike,3,,uuid:z,k"}, "odk.zip", "(?s)1 bad row.*row 3"),
        ({"nets.csv": ODK["nets.csv"].replace("uuid:b", "uuid:a")}, "odk.zip", "two rows with the id uuid:a"),
    ],
)
def test_fish_whose_submission_is_in_doubt_are_not_dropped(change, path, cause):
    odk(ODK | change)
    with pytest.raises(FieldkitError, match=cause):
        text_of("import", "x.db", path, *MERE)


def test_a_kobo_csv_without_its_repeats_says_so_and_one_of_single_fish_is_one_set():
    own = "_id;_uuid;_submission_time;_index"
    path = table(f"date;station;species;{own}|2024-03-05;North;Carp;71;u;{SENT};1")
    result = run("import", "y.db", path, *MERE)
    assert (result["added"]["fish"], codes(result)) == (0, ["form-without-repeats", "unused-columns"])
    rows = "|".join(f"2024-03-05;North;Carp;2{n}.5;7{n};u{n};{SENT};{n}" for n in (1, 2))
    text_of("import", "x.db", table(f"date;station;g/species;g/length_cm;{own}|{rows}"), *MERE)
    assert (len(listed("sets", "id")), listed("fish", "length_cm")) == (1, [(21.5,), (22.5,)])


def test_a_download_that_was_cut_short_is_named_as_one():
    odk()
    Path("odk.zip").write_bytes(Path("odk.zip").read_bytes()[:300])
    with pytest.raises(FieldkitError, match="download it again"):
        text_of("import", "x.db", "odk.zip")
