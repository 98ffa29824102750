import re
import tracemalloc
from datetime import date, datetime, time, timedelta
from pathlib import Path

import pytest
import xlsxwriter
from books import ERROR, FORMULA, Merged, Shown, ods_of, rewrite, write
from conftest import MADE_UP, run, table, text_of

from fieldkit import FileError, InputError
from fieldkit.tables.digests import cells_digest
from fieldkit.tables.grid import read_grids
from fieldkit.tables.options import ReadOptions

PLACE = ["--set", "water=Mere", "--set", "station=North", "--set", "species=Carp"]
DAY = [*PLACE, "--set", "date=2024-04-02"]
every_format = pytest.mark.parametrize("form", ["xlsx", "xls", "ods", "xml"])


def stored(*fields, kind="fish"):
    rows = [tuple(row[name] for name in fields) for row in run("list", "x.db", kind)["rows"]]
    return [row[0] for row in rows] if len(fields) == 1 else rows


def warnings_of(*words):
    return {one["code"]: one["message"] for one in run("import", "x.db", *words)["tables"][0]["warnings"]}


def dated(form, days):
    return write(form, [["date", "length_cm"], *([day, 20 + n] for n, day in enumerate(days))])


@every_format
def test_labels_are_read_as_shown_and_measurements_as_stored(form):
    rows = [
        ["station", "tag", "envelope", "length_cm", "weight_g"],
        [Shown(7), Shown(42), Shown(5, "E-"), Shown(26.4), Shown(221, "g ")],
        [Shown(7), 42, 5, Shown(30), 327],
        [Shown(7), Shown(42, "A-"), None, 22, 128],
    ]
    text_of("import", "x.db", write(form, rows), *DAY[:2], *DAY[4:])
    assert stored("station", "tag", "envelope", "length_cm", "weight_g") == [
        ("0007", "0042", "E-0005", 26.4, 221),
        ("0007", "42", "5", 30, 327),
        ("0007", "A-0042", None, 22, 128),
    ]


@pytest.mark.parametrize(
    ("code", "number", "tag"),
    [
        (r"\A\-0000", 42, "A-0042"),
        ("S000", 42, "S042"),
        ("00-000", 24042, "24-042"),
        ('000"/24"', 42, "042/24"),
        ('"day "General', 42, "day 42"),
        ("[Red]0000_)", 123456, "123456"),
        (r"[<=999]000;\B0000", 1042, "B1042"),
        ("0000", 42.5, "42.5"),
        ("#,##0", 1042, "1042"),
        ("0.00", 42, "42"),
        ("0%", 42, "42"),
        ("0E+00", 42, "42"),
    ],
)
def test_which_formats_make_a_label(code, number, tag):
    with xlsxwriter.Workbook("b.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row("A1", ["tag", "length_cm"])
        sheet.write_row("A2", [number, 26.44], book.add_format({"num_format": code}))
    text_of("import", "x.db", "b.xlsx", *DAY)
    assert stored("tag", "length_cm") == [(tag, 26.44)]


def test_a_shown_tag_is_recaptured_and_survives_rejection():
    book = write("xlsx", [["tag", "length_cm"], [Shown(42), 26], [Shown(43), "2x"]])
    rejected = run("import", "x.db", book, *DAY, "--skip-bad")["tables"][0]["rejected_file"]
    assert "0043,2x" in Path(rejected).read_text("utf-8-sig")
    text_of("import", "x.db", table("date,tag,length_cm|2024-08-14,0042,28"), *PLACE)
    assert run("summary", "x.db")["recaptures"] == 1


def test_a_list_is_read_as_shown_and_minds_its_formulas():
    def stations(name):
        book = write("xlsx", [["water", "name"], ["Mere", name]])
        return rewrite(book, lambda xml: xml.replace("Catch", "stations"))

    with pytest.raises(InputError, match=r"never computed \(B2\)"):
        text_of("import", "x.db", stations(FORMULA))
    text_of("import", "x.db", stations(Shown(7)))
    assert stored("name", kind="stations") == ["0007"]


@every_format
def test_an_uncomputed_formula_stops_only_a_column_that_is_read(form):
    day = date(2024, 5, 4)
    rows = [
        ["date", "length_cm", "count", "Fulton", "month"],
        [day, 20, 2, FORMULA, FORMULA],
        [day, 21, FORMULA, FORMULA, FORMULA],
        [None, None, None, FORMULA, FORMULA],
        ["Total", FORMULA],
    ]
    with pytest.raises(InputError, match=r"“count” has formulas that were never computed \(C3\).*save it"):
        text_of("import", "x.db", write(form, rows), *PLACE, "--skip-bad")
    rows[2][2] = 1
    with pytest.raises(InputError, match=r"“Fulton”.*\(D2, D3, D4\)"):
        text_of("import", "x.db", write(form, rows), *PLACE, "--keep", "Fulton")
    text_of("import", "x.db", write(form, rows), *PLACE)
    assert stored("length_cm") == [20, 20, 21]


@pytest.mark.parametrize("result", ["", "<v></v>", "<v/>"])
def test_a_formula_with_no_result_at_all(result):
    book = write("xlsx", [["mid_cm", "2024-04-02"], [11, 4], [13, FORMULA]])
    rewrite(book, lambda xml: xml.replace("</f><v>0</v>", f"</f>{result}").replace("fullCalcOnLoad", "other"))
    with pytest.raises(InputError, match=r"never computed \(B3\)"):
        text_of("import", "x.db", book, *PLACE)


def test_a_computed_zero_or_empty_text_is_a_result():
    def saved(xml):
        xml = xml.replace('"C2"><f>5+7</f><v>0</v>', '"C2" t="str"><f>""</f><v></v>')
        return xml.replace(' fullCalcOnLoad="1"', "")

    book = rewrite(write("xlsx", [["length_cm", "age", "weight_g"], [20, FORMULA, FORMULA]]), saved)
    text_of("import", "x.db", book, *DAY)
    assert stored("age", "weight_g") == [(0, None)]


def test_an_uncomputed_header_is_named():
    book = write("xlsx", [["length_cm", FORMULA], [20, 110]])
    assert "B1" in warnings_of(book, *DAY)["headers-uncomputed"]


@every_format
@pytest.mark.parametrize(("text", "order"), [("18/05/2024", "dmy"), ("5/18/24", "mdy")])
def test_half_swapped_dates_stop_and_the_first_option_mends_them(form, text, order):
    book = dated(form, [date(2024, 4, 5), date(2024, 5, 5), date(2024, 11, 5), text])
    with pytest.raises(InputError, match="swapped day and month") as caught:
        text_of("import", "x.db", book, *PLACE)
    assert str(caught.value).endswith(f"--dates {order}")
    assert "swapped back in 2 of" in warnings_of(book, *PLACE, "--dates", order)["dates-swapped-back"]
    assert sorted(stored("date")) == ["2024-05-04", "2024-05-05", "2024-05-11", "2024-05-18"]


def test_dates_that_only_look_swapped_can_be_kept():
    text_of("import", "x.db", dated("xlsx", [date(2024, 4, 5), "18/05/2024"]), *PLACE, "--dates", "ymd")
    assert sorted(stored("date")) == ["2024-04-05", "2024-05-18"]


@pytest.mark.parametrize("options", [[], ["--dates", "dmy"]])
@pytest.mark.parametrize(
    "days",
    [
        [date(2024, 5, 4), date(2024, 5, 11), "18/05/2024"],
        [date(2024, 1, 5), date(2024, 2, 5), date(2024, 3, 5), "18/04/2024"],
        [date(2024, 4, 5), date(2024, 4, 25), "18/05/2024"],
        [date(2024, 4, 5), "06/05/2024", "18/05/2024"],
        ["18/05/2024", date(2024, 5, 11), date(2024, 5, 4)],
        [date(2024, 4, 5), "18 May 2024"],
    ],
)
def test_an_honest_mix_of_dates_and_text_raises_no_alarm(days, options):
    assert not warnings_of(dated("xlsx", days), *PLACE, *options)
    assert {str(day) for day in days if isinstance(day, date)} < set(stored("date"))


def test_a_swap_reaches_the_other_column_of_dates():
    rows = [["set_date", "date", "length_cm"], [date(2024, 3, 5), date(2024, 4, 5), 20]]
    rows += [[date(2024, 12, 5), "13/05/2024", 21]]
    text_of("import", "x.db", write("xlsx", rows), *PLACE, "--dates", "dmy")
    assert sorted(stored("set_date", "date", kind="sets")) == [
        ("2024-05-03", "2024-05-04"),
        ("2024-05-12", "2024-05-13"),
    ]


def test_swapped_dates_as_headers():
    book = write("xlsx", [["mid_cm", date(2024, 11, 5), "18/05/2024"], [11, 4, 1], [13, 2, 5]])
    with pytest.raises(InputError, match="swapped"):
        text_of("import", "x.db", book, *PLACE)
    text_of("import", "x.db", book, *PLACE, "--dates", "dmy")
    assert sorted(stored("date", kind="sets")) == ["2024-05-11", "2024-05-18"]


@every_format
def test_days_counted_from_1904(form):
    rows = [["date", "set_time", "length_cm", "tag"], [43954, 43953.75, 20, 43954]]
    rows += [[date(2024, 5, 6), None, 21], [Shown(43958, " "), None, 22]]
    text_of("import", "x.db", write(form, rows, from_1904=True), *PLACE)
    assert sorted(stored("date", "tag")) == [
        ("2024-05-04", "43954"),
        ("2024-05-06", None),
        ("2024-05-08", None),
    ]
    assert "2024-05-03 18:00" in stored("set_time", kind="sets")


def test_serials_from_1904_as_headers():
    text_of("import", "x.db", write("xlsx", [["mid_cm", 43954], [11, 4], [13, 2]], from_1904=True), *PLACE)
    assert stored("date", kind="sets") == ["2024-05-04"]


@every_format
def test_error_cells_and_merged_cells(form):
    rows = [
        [],
        [None, "date", "length_cm", "weight_g"],
        [None, Merged(date(2024, 5, 4), 4), 20, ERROR],
        [None, None, 21, 125],
        [None, None, 22, Merged(300, 2)],
        [None, None, 23],
    ]
    result = run("import", "x.db", write(form, rows), *PLACE, "--skip-bad")["tables"][0]
    assert re.search("“Catch”.*: D3.$", result["warnings"][0]["message"])
    assert [problem["row"] for problem in result["problems"]] == [5, 6]
    assert stored("date", "weight_g") == [("2024-05-04", None), ("2024-05-04", 125)]


def test_errors_in_a_sheet_that_is_not_read_are_not_named():
    with xlsxwriter.Workbook("b.xlsx") as book:
        book.add_worksheet("Sums").write_formula("A1", "=1/0", None, "#DIV/0!")
        book.add_worksheet("Fish").write_column("A1", ["length_cm", 20])
    assert warnings_of("b.xlsx", *DAY) == {}


@every_format
def test_a_far_cell_costs_nothing_and_is_named(form):
    far, place = ((65_535, 255), "IV65536") if form == "xls" else ((1_048_575, 16_383), "XFD1048576")
    book = write(form, [["length_cm"], [20], [], [], ["Total"]], far=far)
    tracemalloc.start()
    read_grids(book, ReadOptions())
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 50e6
    warnings = warnings_of(book, *DAY)
    assert place in warnings["stray-cells"] and re.findall(r"\d+", warnings["total-rows"]) == ["5"]
    assert stored("length_cm") == [20]


def test_repeats_in_ods_are_fish_up_to_the_limit():
    def book(rows, columns):
        return ods_of(
            "b.ods",
            "<table:table-row><table:table-cell><text:p>length_cm</text:p></table:table-cell></table:table-row>"
            f'<table:table-row table:number-rows-repeated="{rows}"><table:table-cell office:value="20" '
            f'table:number-columns-repeated="{columns}"/></table:table-row>',
        )

    with pytest.raises(FileError, match="over the limit"):
        text_of("import", "x.db", book(1_000_000, 16_384), *DAY)
    text_of("import", "x.db", book(3, 1), *DAY)
    assert stored("length_cm") == [20, 20, 20]


def prefixed(xml):
    is_main = 'xmlns="http://schemas.openxmlformats.org/spreadsheetml' in xml
    return re.sub(r"<(/?)(?=\w)", r"<\1x:", xml).replace("xmlns=", "xmlns:x=") if is_main else xml


def strict(xml):
    xml = xml.replace("schemas.openxmlformats.org/spreadsheetml/2006", "purl.oclc.org/ooxml/spreadsheetml")
    xml = xml.replace("schemas.openxmlformats.org/officeDocument/2006", "purl.oclc.org/ooxml/officeDocument")
    return xml.replace("><v>45416</v>", ' t="d"><v>2024-05-04</v>')


def inline(text):
    return lambda xml: re.sub(r'<c r="C2".*?</c>', f'<c r="C2" t="inlineStr"><is>{text}</is></c>', xml)


HABITS = {
    "prefixes": {"change": prefixed},
    "strict": {"change": strict},
    "no places": {"change": lambda xml: re.sub(r' r="\w+"', "", xml)},
    "places last": {"change": lambda xml: re.sub(r'<c( r="\w+")([^>]*)>', r"<c\2\1>", xml)},
    "single quotes": {"change": lambda xml: xml.replace('"', "'")},
    "indented": {"change": lambda xml: xml.replace("><", ">\r\n  <")},
    "lying dimension": {"change": lambda xml: xml.replace('"A1:D2"', '"A1:XFD1048576"')},
    "short dimension": {"change": lambda xml: xml.replace('"A1:D2"', '"A1"')},
    "row in parts": {"change": lambda xml: xml.replace('<c r="C2"', '</row><row r="2"><c r="C2"')},
    "comment": {"change": lambda xml: xml.replace("</sheetData>", "<!--<c><v>9</v></c>--></sheetData>")},
    "inline": {"change": inline("<t>R&amp;D</t>")},
    "runs": {"change": inline("<r><t>R_x0026_</t></r><r><t><![CDATA[D]]></t></r><rPh><t>no</t></rPh>")},
    "absolute": {"change": lambda xml: xml.replace('"worksheets/', '"/xl/worksheets/')},
    "backslashes": {"rename": lambda name: name.replace("/", "\\")},
    "capitals": {"rename": str.upper},
}


@pytest.mark.parametrize("habit", HABITS)
def test_xlsx_as_other_programs_write_it(habit):
    book = write("xlsx", [["date", "tag", "notes", "length_cm"], [date(2024, 5, 4), Shown(42), "R&D", 26.4]])
    text_of("import", "x.db", rewrite(book, **HABITS[habit]), *PLACE)
    assert stored("date", "tag", "notes", "length_cm") == [("2024-05-04", "0042", "R&D", 26.4)]


def test_a_zip_whose_times_differ():
    text_of("import", "x.db", MADE_UP / "zip-times-differ.xlsx")
    assert stored("length_cm") == [17.5, 21]


def test_a_sheet_cut_short_is_refused():
    book = rewrite(write("xlsx", [["length_cm"], [20], [21]]), lambda xml: xml.partition('<row r="3"')[0])
    with pytest.raises(FileError, match="damaged"):
        text_of("import", "x.db", book, *DAY)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "cp1254"])
def test_a_web_page_saved_as_xls(encoding):
    page = (
        '<html><meta charset="windows-1254"><style>td {}</style><table><tr><td>Agency of waters<tr><td>'
        "<TABLE><tr><th>date<th>notes<th>Length<br>(cm)<th>tag"
        '<tr><td rowspan=2>18.05.2024<td><b>Şile</b>&nbsp;<td x:num="26.44">26<td x:num="42">0042'
        "<tr><td>#N/A<td>30,1<td>007</TABLE></table></html>"
    )
    assert list(warnings_of(table(page, "b.xls", encoding), *PLACE)) == ["error-cells"]
    assert stored("date", "notes", "length_cm", "tag") == [
        ("2024-05-18", "Şile", 26.44, "0042"),
        ("2024-05-18", None, 30.1, "007"),
    ]


def test_a_web_page_does_not_say_what_its_point_is():
    page = table("<table><tr><td>length_mm<td>weight_g<tr><td>450<td>1.234</table>", "b.xls")
    with pytest.raises(InputError, match="--decimal"):
        text_of("import", "x.db", page, *DAY)


def test_a_sheet_keeps_the_digest_by_which_its_import_is_known():
    values = {
        "dd/mm/yyyy": date(2024, 5, 4),
        "d/m/yy h:mm": datetime(2024, 5, 4, 7, 30),
        "h:mm AM/PM": time(17, 20),
        "[h]:mm": timedelta(hours=36),
        "0000": 42,
        "0%": 0.1 + 0.2,
        "General": True,
    }
    with xlsxwriter.Workbook("b.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row("C2", ["date", "set_time", "lift_time", "soak_hours", "tag", "other", "random"])
        for row in (3, 9):
            for n, (code, value) in enumerate(values.items()):
                sheet.write(row, 2 + n, value, book.add_format({"num_format": code}))
    (grid,) = read_grids(Path("b.xlsx"), ReadOptions())
    assert [column[0] for column in grid.columns] == (
        ["2024-05-04", "2024-05-04 07:30", "17:20:00", "36:00", "42", "0.3", "TRUE"]
    )
    assert cells_digest(grid) == "e5248b7d124bae0d66db3fb64e48e921"  # as python-calamine 0.11 reads it
