import csv
import io
import zipfile
from datetime import date, datetime
from pathlib import Path

import pytest
import xlsxwriter
from conftest import MADE_UP, codes, new_lake, run, table, text_of
from hypothesis import given, settings
from hypothesis import strategies as st

import fieldkit
from fieldkit import FieldkitError, FileError, InputError
from fieldkit.tables.importing import NeedsChoice
from fieldkit.tables.loading import import_files
from fieldkit.tables.options import ReadOptions

PLACE = ["--set", "water=Mere", "--set", "station=North", "--set", "species=Carp"]
DAY = [*PLACE, "--set", "date=2024-04-02"]


def imported(text, *options, fields=("length_cm",), kind="fish"):
    text_of("import", "x.db", table(text), *options)
    rows = [tuple(row[name] for name in fields) for row in run("list", "x.db", kind)["rows"]]
    return [row[0] for row in rows] if len(fields) == 1 else rows


@pytest.mark.parametrize(
    ("name", "station"),
    [("typed-turkish.csv", "Gölardı"), ("typed-french.csv", "Île sud"), ("typed-amharic.txt", "አረቅጥ")],
)
def test_files_as_three_stations_save_them(name, station):
    text_of("import", "x.db", MADE_UP / name, "--set", "water=Lake")
    rows = run("list", "x.db", "fish", "--station", station)["rows"]
    assert [(r["date"], r["length_cm"], r["length_type"], r["weight_g"], r["sex"]) for r in rows] == [
        ("2024-03-05", 31.5, "TL", 301, "F"),
        ("2024-03-13", 19.8, "TL", 92, "M"),
    ]


@settings(max_examples=25)
@given(
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1254"]),
    st.sampled_from(",;\t"),
    st.sampled_from(".,"),
    st.sampled_from(["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y", "%d %b %Y", "%Y%m%d", "%Y-%m-%d 07:30"]),
    st.sampled_from([str.upper, str.lower, str.title]),
    st.sampled_from(["", "Catch of 2024\n\n"]),
)
def test_any_way_of_saving_gives_the_same_fish(encoding, delimiter, decimal, spelling, case, title):
    fish = [(date(2024, 3, 5), "Gölardı", 28.7, 239.5), (date(2024, 3, 13), "Şile", 51.0, 1850.0)]
    text = io.StringIO()
    rows = [
        [day.strftime(spelling), place, *(str(n).replace(".", decimal) for n in sizes)]
        for day, place, *sizes in fish
    ]
    csv.writer(text, delimiter=delimiter).writerows(
        [map(case, ["date", "station", "length (cm)", "weight (g)"]), *rows, [""] * 4]
    )
    Path("x.db").unlink(missing_ok=True)
    Path("t.csv").write_bytes((title + text.getvalue()).encode(encoding))
    import_files(Path("x.db"), [Path("t.csv")], ReadOptions(set={"water": "Mere", "species": "Carp"}))
    with fieldkit.open("x.db") as file:
        assert [
            (date.fromisoformat(r["date"]), r["station"], r["length_cm"], r["weight_g"])
            for r in file.rows("fish")
        ] == fish


@settings(max_examples=60)
@given(
    st.binary(max_size=60) | st.text('0123456789.,;"\n\t -+FMxé', max_size=80).map(str.encode), st.booleans()
)
def test_no_bytes_crash_the_reader(noise, skip_bad):
    Path("t.csv").write_bytes(b"length_cm,weight_g,count,sex,lower_cm\n" + noise)
    options = ReadOptions(set={"water": "Mere", "species": "Carp", "date": "2024-04-02"})
    try:
        result = import_files(Path("none.db"), [Path("t.csv")], options, skip_bad=skip_bad, dry_run=True)
    except FieldkitError as error:
        assert "t.csv" in str(error)
    else:
        assert result.tables[0].rejected < result.tables[0].rows


def test_headers_with_line_breaks_in_them():
    assert imported('"Length|(mm)","Weight|(g)"|200,100', *DAY) == [20]


def test_arabic_code_page():
    table("date,station,length_cm|2024-04-02,سد سيدي سعد,20", encoding="cp1256")
    assert "encoding-guessed" in codes(
        run("import", "x.db", "table.csv", "--set", "water=W", "--set", "species=C")
    )
    assert list(run("summary", "x.db")["stations"]) == ["سد سيدي سعد"]


def test_title_filler_repeated_header_and_total_rows_are_not_fish():
    text = (
        "Species||length,weight,,|(mm),(g),,|200,100,,|"
        + ",,,|" * 3000
        + "length,weight,,|NA,150,,|250,999,,|Total,1249,,"
    )
    assert imported(text, *DAY, "--missing", "999", fields=("length_cm", "weight_g")) == [
        (20, 100),
        (None, 150),
        (25, None),
    ]


@pytest.mark.parametrize("name", ["old-workbook.xls", "old-workbook.ods"])
def test_older_and_open_workbooks(name):
    text_of("import", "x.db", MADE_UP / name, "--set", "water=Hazar")
    rows = [(r["date"], r["station"], r["weight_g"], r["tag"]) for r in run("list", "x.db", "fish")["rows"]]
    assert rows == [("2024-03-05", "Gölardı", 1234, "007"), ("2024-03-06", "Sivrice", 100, "1792")]


def test_a_workbook_with_typed_cells_and_several_sheets():
    with xlsxwriter.Workbook("b.xlsx") as book:
        book.add_worksheet("Notes").write(0, 0, "Nothing here")
        for year in (2023, 2024):
            sheet = book.add_worksheet(str(year))
            sheet.write_row(2, 1, ["Date", "TL (cm)", "Weight (kg)", "Tag"])
            sheet.write_datetime(
                3, 1, datetime(year, 3, 5, 7, 30), book.add_format({"num_format": "dd/mm/yy hh:mm"})
            )
            sheet.write_row(3, 2, [44.5, 1.234, 1792])
            sheet.write_row(4, 1, [(date(year, 3, 6) - date(1899, 12, 30)).days, 20, 0.1, 6.53e43])
    with pytest.raises(InputError, match="2023, 2024; choose with --sheet"):
        text_of("import", "x.db", "b.xlsx", *PLACE)
    result = run("import", "x.db", "b.xlsx", *PLACE, "--sheet", "all")
    assert "unread" in codes(result["tables"][0])  # the tag whose digits the spreadsheet lost
    rows = run("list", "x.db", "fish")["rows"]
    assert [(r["date"], r["weight_g"], r["tag"]) for r in rows] == [
        ("2023-03-05", 1234, "1792"),
        ("2023-03-06", 100, None),
        ("2024-03-05", 1234, "1792"),
        ("2024-03-06", 100, None),
    ]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("date,length_cm|03/04/2024,20", r"--dates dmy \(which makes it 2024-04-03\) or --dates mdy"),
        ("date,length_cm|13/04/2024,20|04/14/2024,21", "mixes day-first and month-first"),
        ("date,length|2024-04-02,20", "has no unit"),
        ("date,length,weight|2024-04-02,28,0.25", "has no unit"),
        ("date;length_mm;weight_g|2024-04-02;450;1.234", "--decimal"),
        ("date,length_cm,length_cm|2024-04-02,20,21", "could each be the length"),
        ("date,length_cm,mesh|2024-04-02,20,2.5", "“mesh” has no unit"),
        (
            "date,number,length_cm" + "".join(f"|2024-04-02,{n},20" for n in (1, 2, 3, 4, 1, 2)),
            "like a row number",
        ),
        ("date,length_cm|2024-04-02,26,4", "more cells than there are headers"),
        ('date,length_cm,notes|2024-04-02,20,"open|2024-04-02,21,', "quotation mark"),
        ("date,length_cm|2024-04-02,20|,21", "--fill-down"),
        ("length_cm,2024-04-02,2024-05-02|10,1,2|12,3,4", "lower edges or their midpoints"),
        ("date,length_cm|2024-02-31,20", "row 2, column “date”: “2024-02-31” is not a date"),
        ("date,notes|2024-04-02," + "x" * 10_001, "limit"),
        (",".join(f"c{n}" for n in range(1001)) + "|1", "1,000 columns"),
    ],
    ids=lambda value: value[:30],
)
def test_an_ambiguous_or_bad_table_names_its_cause_and_makes_no_file(text, cause):
    with pytest.raises(FieldkitError, match=cause):
        text_of("import", "x.db", table(text), *PLACE)
    assert [path.name for path in Path().iterdir()] == ["table.csv"]


def test_stated_rules_settle_units_and_rival_columns():
    result = run(
        "import",
        "x.db",
        table("Set date,Lift date,FL,TL,Weight (g)|2024-04-01,2024-04-02,240,264,231"),
        *PLACE,
    )
    assert codes(result) == ["column-chosen", "unit-from-weights"]
    (fish,) = run("list", "x.db", "fish")["rows"]
    assert (fish["date"], fish["length_cm"], fish["length_type"]) == ("2024-04-02", 26.4, "TL")


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("year,month,day,length_cm|2024,Nisan,2,20", []),
        ("year,week,weekday,length_cm|2024,14,2,20", []),
        ("date,length_cm|24/07/2016,20", ["--calendar", "ethiopian"]),
        ("date,length_cm|2024-02-04,20", ["--dates", "ydm"]),
    ],
)
def test_split_and_foreign_dates(text, options):
    assert imported(text, *PLACE, *options, fields=("date",)) == ["2024-04-02"]


def test_own_codes_extra_columns_and_a_saved_mapping():
    options = [
        "--map",
        "length_mm=Lg",
        "--code",
        "sex:1=M",
        "--keep",
        "Parasites",
        "--save-mapping",
        "m.json",
    ]
    text_of("import", "first.db", table("Lg,sex,Parasites|200,1,few"), *DAY, *options)
    rows = imported(
        "Lg,sex,Parasites|210,1,many", "--mapping", "m.json", fields=("length_cm", "sex", "extra")
    )
    assert rows == [(21, "M", '{"Parasites": "many"}')]


def test_classes_by_date_with_a_blank_month_and_a_plus_group():
    text = "Length class (cm);Jan 2024;Feb 2024;Mar 2024;Total|12-13,9;3;;1;4|14-15,9;;;2;2|16+;5;;;5|Total;8;;3;11"
    rows = imported(
        text, *PLACE, fields=("date", "lower_cm", "upper_cm", "plus_group", "count"), kind="classes"
    )
    assert rows[:3] == [
        ("2024-01-15", 12, 14, None, 3),
        ("2024-01-15", 14, 16, None, 0),
        ("2024-01-15", 16, 18, 1, 5),
    ]
    assert (run("summary", "x.db")["sets"], run("summary", "x.db")["fish"]) == (2, 11)
    assert run("analyze", "length-frequency", "x.db")["by_month"] == {
        "2024-01": [3, 0, 5],
        "2024-03": [1, 2, 0],
    }


def test_sets_and_fish_in_two_files_in_either_order():
    sets = table("set,date,station|7,2024-04-02,North|8,2024-04-03,South", "sets.csv")
    fish = table("set,species,length_cm|7,Carp,20|7,Carp,20|9,Carp,25", "fish.csv")
    result = run("import", "x.db", fish, sets, "--set", "water=Mere", "--skip-bad")
    assert (result["added"]["sets"], result["added"]["fish"], result["rejected"]) == (2, 2, 1)


def test_a_sheet_again_adds_nothing_and_a_grown_one_only_its_new_rows():
    assert imported("length_cm|20|20|25", *DAY) == [20, 20, 25]
    assert imported("LENGTH (mm)|250|200|200", *DAY) == [20, 20, 25]
    assert sorted(imported("length_cm|20|20|25|20", *DAY)) == [20, 20, 20, 25]


def test_a_changed_sheet_stops_and_replacing_keeps_later_ages():
    imported("length_cm,weight_g|20,100|52,200|30,350|31,360", *DAY)
    ids = [row["id"] for row in run("list", "x.db", "fish")["rows"]]
    for age, fish in enumerate(ids[:2], 1):
        text_of("edit", "x.db", fish, f"age={age}")
    corrected = "length_cm,weight_g|20,100|25,200|30,350"
    with pytest.raises(NeedsChoice, match=r"2 of the rows.*--replace.*--add"):
        imported(corrected, *DAY)
    assert imported(corrected, *DAY, "--replace", fields=("length_cm", "age")) == [
        (20, 1),
        (25, 2),
        (30, None),
    ]
    assert imported("length_cm,weight_g|20,100|52,200|30,350|31,360", *DAY) == [20, 25, 30]
    text_of(
        "delete",
        "x.db",
        next(row["id"] for row in run("list", "x.db", "imports")["rows"] if row["rows"] == 3),
    )
    assert [row["id"] for row in run("list", "x.db", "fish")["rows"]] == ids


def test_a_second_page_adds_all_its_fish_even_those_like_the_first_pages():
    imported("length_cm|20|25|26", *DAY)
    for options in (["--add"], ["--add"], []):
        assert imported("length_cm|20|30", *DAY, *options) == [20, 25, 26, 20, 30]


def test_a_mended_file_of_rejected_rows_simply_adds():
    result = run("import", "x.db", table("length_cm|30|about 30|25"), *DAY, "--skip-bad")
    rejected = Path(result["tables"][0]["rejected_file"])
    rejected.write_text(rejected.read_text("utf-8-sig").replace("about 30,", "30,", 1), "utf-8")
    for _ in range(2):
        text_of("import", "x.db", rejected, *DAY)
        assert run("summary", "x.db")["fish"] == 3
    assert sorted(imported("length_cm|30|30|25", *DAY)) == [25, 30, 30]


def test_undoing_an_import_keeps_typed_fish_and_importing_again_brings_it_back():
    batch = run("import", "x.db", MADE_UP / "tags-by-week.csv")["tables"][0]["id"]
    text_of(
        "add", "x.db", "fish", f"set={run('list', 'x.db', 'sets')['rows'][0]['id']}", "species=Capoeta umbla"
    )
    text_of("delete", "x.db", batch)
    assert (run("summary", "x.db")["sets"], run("summary", "x.db")["fish"]) == (1, 1)
    text_of("import", "x.db", MADE_UP / "tags-by-week.csv")
    assert (run("summary", "x.db")["sets"], run("summary", "x.db")["fish"]) == (4, 116)


def test_an_old_sheet_does_not_double_after_its_station_was_renamed():
    imported("length_cm|20", *DAY)
    text_of("edit", "x.db", run("list", "x.db", "stations")["rows"][0]["id"], "name=North shore")
    assert imported("length_cm|20", *DAY, fields=("station",)) == ["North shore"]


def test_a_dry_run_changes_nothing_and_unlikely_fish_go_in_flagged():
    new_lake("x.db")[0].close()
    before = Path("x.db").read_bytes()
    assert run("import", "x.db", table("length_cm,weight_g|26.4,2310"), *DAY, "--dry-run")["flagged"] == 1
    assert Path("x.db").read_bytes() == before


def everything(path):
    names = (
        "fish",
        "counts",
        "classes",
        "sets",
        "stations",
        "species",
        "panels",
        "activity",
        "readings",
        "protocol",
    )
    return {name: run("list", path, name)["rows"] for name in names}


@pytest.mark.parametrize("out", ["out.xlsx", "out", "out.csv"])
def test_an_export_imports_back_to_the_same_data(out):
    file, set_id, fish = new_lake()
    file.edit(
        fish[0], tag="007", notes="=1+1", weight_g=123.456, sex="F", extra={"gill": "ok"}, age=3, random="no"
    )
    file.edit(set_id, set_time="17:00", lift_time="07:00", notes="-windy", temp_c=-0.5, label="NA 1")
    file.add("reading", fish=fish[0], radius_mm=3.125, annuli_mm="1 2.5")
    file.add("count", set=set_id, species="CC", count=1, weight_g=1.234, checked="no")
    file.add("class", set=set_id, species="CC", lower_cm=10, upper_cm=12, count=2.5)
    file.add("set", station="North", date="2024-04-09", spoiled="yes")
    file.add("gear", name="Nordic")
    file.add("panel", gear="Nordic", mesh_mm=50, length_m=25)
    file.add("activity", water="Mere", first_date="2024-04-01", last_date="2024-04-30", boats=3, days=20)
    file.add("protocol", fields="length tag")
    file.export(out)
    text_of("import", "back.db", out)
    ours, theirs = everything("lake.db"), everything("back.db")
    for name in ("fish", "counts", "classes", "sets", "readings") if out == "out.csv" else ours:
        assert theirs[name] == ours[name]
    assert not any(run("import", "lake.db", out)["added"].values())
    assert run("sync", "lake.db", "back.db")["conflicts"] == 0


def test_a_formula_stays_text_in_a_spreadsheet():
    file, _, fish = new_lake()
    file.edit(fish[0], notes="=1+1")
    file.export("out.xlsx")
    file.export("out.csv")
    sheet = zipfile.ZipFile("out.xlsx").read("xl/worksheets/sheet1.xml")
    assert b"<t>=1+1</t>" in sheet and b"<f>" not in sheet
    assert ",'=1+1," in Path("out.csv").read_text("utf-8")
    with pytest.raises(FileError, match="is a database"):
        file.export("lake.db", "csv")


def test_simulated_fish_cannot_reach_a_real_file_by_way_of_an_export(demo_db):
    new_lake()[0].close()
    text_of("export", demo_db, "demo.csv", "--until", "2024-01-10")
    with pytest.raises(InputError, match="simulated"):
        text_of("import", "lake.db", "demo.csv")


def test_darwin_core_keeps_empty_sets_and_frequency_tables_have_midpoints():
    text_of("import", "x.db", MADE_UP / "sets-with-no-fish.csv")
    text_of("export", "x.db", "out.zip")
    with zipfile.ZipFile("out.zip") as archive:
        events, fish = (
            list(csv.DictReader(io.StringIO(archive.read(n).decode())))
            for n in ("event.csv", "occurrence.csv")
        )
    assert [event["eventDate"] for event in events] == ["2024-03-05", "2024-03-12", "2024-03-19"]
    assert [one["eventID"] for one in fish] == [events[0]["eventID"]] * 6
    for form, header in (("tropfishr", "2024-03-05"), ("lbspr", "2024")):
        text_of("export", "x.db", "f.csv", "--format", form, "--width", "5")
        assert Path("f.csv").read_text().split()[:4] == [f"mid_cm,{header}", "12.5,2", "17.5,3", "22.5,1"]


def test_subtotals_and_ditto_marks_are_not_species_and_new_names_are_listed():
    text = "date,species,length_cm|2024-04-02,Carp,20|do.,ditto,21|2024-04-02,Total,41|2093-04-02,net stolen,"
    result = run("import", "x.db", table(text), "--set", "water=Mere", "--set", "station=North")
    assert (result["added"]["fish"], result["tables"][0]["new_names"]["species"]) == (2, ["Carp"])
    assert {"total-rows", "sets-spoiled", "future-dates"} <= set(codes(result))
    assert "in the future" in run("check", "x.db")["findings"][0]["message"]
    assert [row["date"] for row in run("list", "x.db", "sets", "--search", "2093-04-02")["rows"]] == [
        "2093-04-02"
    ]


def test_a_weight_alone_in_a_table_of_counts_is_a_bulk_weight():
    assert imported("count,weight_kg|12,3.5|,4.25", *DAY, fields=("count", "weight_g"), kind="counts") == [
        (12, 3500),
        (None, 4250),
    ]


def test_an_export_replaces_only_an_export():
    new_lake()[0].close()
    for out in ("out.csv", "out.xlsx", "out.zip") * 2:
        text_of("export", "lake.db", out)
    with pytest.raises(FileError, match="left alone"):
        text_of("export", "lake.db", table("the station's only copy"))
    assert Path("table.csv").read_text() == "the station's only copy"


def test_a_cell_merged_down_speaks_for_each_row_unless_it_could_be_their_total():
    with xlsxwriter.Workbook("b.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row("B3", ["date", "length_cm", "weight_g"])
        sheet.merge_range("B4:B5", "2024-04-02")
        sheet.merge_range("B6:B8", "2024-04-09")
        sheet.write_column("C4", [20, 21, 22, 23, 24])
        sheet.write_column("D4", [110, 125, 140])
        sheet.merge_range("D7:D8", 350)
    with pytest.raises(
        InputError, match=r"(?s)2 bad rows.*row 7, column “weight_g”: the cell is merged.*row 8"
    ):
        text_of("import", "x.db", "b.xlsx", *PLACE)
    text_of("import", "x.db", "b.xlsx", *PLACE, "--skip-bad")
    assert [(row["date"], row["weight_g"]) for row in run("list", "x.db", "fish")["rows"]] == [
        ("2024-04-02", 110),
        ("2024-04-02", 125),
        ("2024-04-09", 140),
    ]


def test_a_count_merged_over_length_classes_is_refused():
    with xlsxwriter.Workbook("b.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row("A1", ["mid_cm", "2024-04-02", "2024-05-02"])
        sheet.write_column("A2", [11, 13, 15])
        sheet.write_column("B2", [4, 9, 2])
        sheet.merge_range("C3:C4", 7)
    with pytest.raises(InputError, match="“2024-05-02” has a count merged"):
        text_of("import", "x.db", "b.xlsx", *PLACE)


def test_a_rejected_row_keeps_the_date_that_it_took_from_above():
    rows = table("date,length_cm\n2024-04-02,2x\n2024-04-09,21\n,2y\n")
    written = run("import", "x.db", rows, *PLACE, "--fill-down", "--skip-bad")["tables"][0]["rejected_file"]
    rejected = csv.reader(Path(written).read_text("utf-8-sig").splitlines()[1:])
    assert [row[:2] for row in rejected] == [["2024-04-02", "2x"], ["2024-04-09", "2y"]]


def test_an_error_cell_is_a_blank_and_is_named():
    with xlsxwriter.Workbook("b.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row("A1", ["length_cm", "weight_g"])
        sheet.write_row("A2", [20, 110])
        sheet.write("A3", 21)
        sheet.write_formula("B3", "=1/0", None, "#DIV/0!")
    warnings = run("import", "x.db", "b.xlsx", *DAY)["tables"][0]["warnings"]
    assert [one["message"][-3:] for one in warnings if one["code"] == "error-cells"] == ["B3."]
    assert [row["weight_g"] for row in run("list", "x.db", "fish")["rows"]] == [110, None]


def test_new_names_in_one_sheet_are_made_once_whatever_their_case():
    rows = "".join(
        f"|2024-04-0{n % 9 + 1},Mere,{'Site' if n % 2 else 'SITE '} {n // 2},Perch,20" for n in range(600)
    )
    run("import", "x.db", table(f"date,water,station,species,length_cm{rows}"))
    assert len(run("list", "x.db", "stations", "--limit", 1000)["rows"]) == 300


def test_a_list_of_stations_finds_each_name_once_however_it_is_spelled():
    table("water,name,depth_m|Mere,North,|MERE,north,4|Mere,South,2|Tarn,North,9", "stations.csv")
    for _ in range(2):
        run("import", "x.db", "stations.csv")
        stations = run("list", "x.db", "stations")["rows"]
        found = sorted((row["water"], row["name"], row["depth_m"]) for row in stations)
        assert found == [("Mere", "North", 4), ("Mere", "South", 2), ("Tarn", "North", 9)]
