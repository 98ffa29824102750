"""The PDFs, read back."""

import re
import shutil
from pathlib import Path
from xml.etree import ElementTree

import pytest
from conftest import MADE_UP, codes, new_lake, run, table, text_of
from PIL import Image
from pypdf import PdfReader

import fieldkit
from fieldkit import FileError, InputError
from fieldkit.analysis import Estimate
from fieldkit.assessment import kept_fits
from fieldkit.assessment.assess import Assessment
from fieldkit.present import station
from fieldkit.present.digits import value_and_interval
from fieldkit.reports.pages import Strip, paginate
from fieldkit.reports.typesetting import Style

DATES = {"first_date": "2024-01-03", "last_date": "2024-12-30", "origins": {"z": "integrated"}}


def pages(path):
    return [" ".join(page.extract_text().split()) for page in PdfReader(path).pages]


def printed(estimate):
    return " ".join(value_and_interval(Estimate(**estimate)))


def assessed_growth(*words):
    found = run("assess", *words)
    return "--linf", found["linf"]["value"], "--k", found["k"]["value"]


@pytest.mark.usefixtures("shared_fits")
@pytest.mark.slow
def test_the_station_report_holds_the_analyses_own_numbers_and_is_the_same_each_time(demo_db):
    assert run("report", "station", demo_db, "--m", 0.45, "--save", "parts")["missing"] == {}
    text = " ".join(pages("station.pdf"))
    wanted = {
        "cpue": "fish_per_set",
        "length-weight": "b",
        "condition": "fulton",
        "growth": "linf",
        "mark-recapture": "schnabel",
        "annual-catch": "kg",
    }
    for method, name in wanted.items():
        assert printed(run("analyze", method, demo_db)[name]) in text
    assert (
        printed(
            run("analyze", "catch-curve", demo_db, "--m", 0.45, *assessed_growth(demo_db, "--m", 0.45))["e"]
        )
        in text
    )
    assert all(
        "SIMULATED" in page and f"Page {n} of" in page for n, page in enumerate(pages("station.pdf"), 1)
    )
    assert (
        not any(page.images for page in PdfReader("station.pdf").pages) and PdfReader("station.pdf").outline
    )
    text_of("report", "station", demo_db, "--m", 0.45, "-o", "again.pdf")
    assert Path("again.pdf").read_bytes() == Path("station.pdf").read_bytes()
    assert ElementTree.parse("parts/growth-curve.svg").getroot().tag.endswith("svg")
    assert Path("parts/cpue-by-mesh.csv").read_text("utf-8-sig").startswith("Mesh (mm),Sets")


def check_the_programme(read):
    assert re.search(r"Oreochromis niloticus fell by about \d+% a year from 2017 to 2024", read[0])
    assert "Catch rates are falling: Oreochromis niloticus" in read[0] and "Clarias gariepinus" in read[0]
    text = " ".join(read)
    assert text.count("These figures rest on the records from 2017-02-14 to 2024-11-14") == 2
    assert "This lake is simulated" in text and re.search(r"River mouth: \d+", text)


def check_the_editing(path):
    read, reader = pages(path), PdfReader(path)
    assert not re.search(r"`|(?<!\w)--[a-z]|fieldkit [a-z]+ \S+\.db", " ".join(read))
    assert min(map(len, read)) > 400
    contents = next(page for page in read if "Contents" in page)
    for mark in (mark for mark in reader.outline if not isinstance(mark, list)):
        page = reader.get_destination_page_number(mark) + 1
        assert page == 1 or f"{mark.title} {page}" in contents


@pytest.mark.usefixtures("shared_fits")
def test_the_demo_has_one_set_of_figures_and_pages_for_a_manager(monkeypatch):
    demo = run("demo", "out")
    check_the_programme(pages(demo["programme_report"]))
    for path in (*demo["reports"], demo["programme_report"]):
        check_the_editing(path)
    monkeypatch.setattr(kept_fits, "_place", lambda inputs: Path("afresh/one.fit"))
    found, read = run("assess", "out/demo.db"), pages("out/assessment.pdf")
    assert found["withheld_by"] == []  # its ages, tags and lengths all come from one growth curve
    assert found["status"] == demo["status"] and f"{found['p_overfished']:.0%}" in read[0]
    assert all(printed(found[name]) in read[0] for name in ("e", "spr", "z", "linf"))
    assert (
        all(words in read[0] for words in ("Advice", "Main caveats")) and "The simulation's truth" in read[1]
    )
    text, station_text = " ".join(read), " ".join(pages("out/station.pdf"))
    for name, label in (("linf", "L∞ (cm)"), ("z", "Z (per year)"), ("e", "Exploitation rate E")):
        assert all(f"{label} {printed(found[name])}" in report for report in (text, station_text))
    assert "Abundance from tags: a classical method This method puts the number of fish at" in station_text
    assert "Not available" not in text and "failed" not in text
    assert re.search(r"fieldkit [\d.]+;.*data fingerprint [0-9a-f]{16}", text) and "Fournier, D. A." in text
    figures = [int(n) for n in re.findall(r"Figure (\d+)\.", text)]
    assert figures == list(range(1, len(figures) + 1)) and len(figures) > 25
    weeks = next(n for n, page in enumerate(read) if "2024-12-23" in page)
    assert "Marked at large" in read[weeks] and "Appendix: long tables Table A1" in " ".join(
        read[: weeks + 1]
    )
    for name in ("linf", "k", "z", "m", "f", "e"):
        assert demo["estimates"][name]["lo"] < demo["truth"][name] < demo["estimates"][name]["hi"]


def test_the_demo_never_replaces_real_data():
    new_lake("demo.db")[0].close()
    with pytest.raises(FileError, match="real data"):
        text_of("demo", ".")


@pytest.mark.parametrize("kind", ["station", "assessment"])
def test_five_fish_get_a_report_that_says_what_is_missing(kind):
    text_of("import", "x.db", MADE_UP / "typed-turkish.csv", "--set", "water=Hazar")
    written = run("report", kind, "x.db", "--paper", "letter")
    assert "both an age and a length" in written["missing"]["growth"] and written["warnings"] == []
    assert (
        "Gölardı" in " ".join(pages(f"{kind}.pdf"))
        and PdfReader(f"{kind}.pdf").pages[0].mediabox.height == 792
    )


@pytest.mark.parametrize("paper", ["A4", "Letter"])
def test_a_week_of_forty_species_fits_two_pages_and_names_stay_text(paper):
    places = ["<b>Île</b> & co", "አያሌው", "سد سيدي", *(f"Station {n}" for n in range(9))]
    rows = ""
    for n in range(1500):
        species, length = f"Barbus number{'abcdefgh'[n // 3 % 8]}{'vwxyz'[n // 24 % 5]}", 15 + n % 19
        rows += f"|2024-04-{2 + 7 * (n % 2):02d},{places[n // 2 % 12]},{species},{40 + n % 7 * 10},"
        rows += f"{length},{length**3 // 80},F,{n if n % 9 == 0 else ''}"
    text_of(
        "import",
        "x.db",
        table(f"date,station,species,mesh_mm,length_cm,weight_g,sex,tag{rows}"),
        "--set",
        "water=Lake",
    )
    assert len(run("summary", "x.db")["species"]) == 40
    assert run("report", "station", "x.db", "--week", "2024-W15", "--paper", paper)["pages"] <= 2
    text_of("report", "station", "x.db")
    text = " ".join(pages("station.pdf"))
    assert "<b>Île</b> & co" in text and "አያሌው" in text and "\ufffd" not in text


def test_arabic_is_joined_and_runs_right_to_left_after_wrapping_and_latin_names_are_italic():
    # Presentation forms: an initial seen and a final dal, in the order in which they stand from left to right.
    assert Style(10).wrap("سد سيدي", 30)[0] == [("DejaVuSans", "\ufeaa\ufeb3")]
    fonts = [
        font
        for font, _ in Style(10, names=("Cyprinus carpio", "MÖRT")).wrap("MÖRT and Cyprinus carpio", 500)[0]
    ]
    assert fonts == ["DejaVuSans", "DejaVuSans-Oblique"]


def test_a_heading_is_never_left_at_the_foot_of_a_page():
    def draw(canvas, x, y):
        return None

    heading, body = Strip(20, draw, keep_with_next=True), Strip(200, draw)
    assert paginate([Strip(680, draw), heading, body], "A4")[1] == [heading, body]


def test_a_section_that_fails_is_printed_and_costs_nothing_else(monkeypatch):
    new_lake()[0].close()
    monkeypatch.setattr(station, "tags", lambda stock: 1 / 0)
    assert codes(run("report", "station", "lake.db")) == ["section-failed"]
    assert re.search(
        "Tags This section failed.*ZeroDivisionError.*Data quality", " ".join(pages("station.pdf"))
    )


def test_a_pdf_that_cannot_be_replaced_stays_whole(monkeypatch):
    new_lake()[0].close()
    Path("station.pdf").write_bytes(b"the earlier report")

    def held_by_a_viewer(self, target):
        raise PermissionError

    monkeypatch.setattr(Path, "replace", held_by_a_viewer)
    with pytest.raises(FileError, match="open in another program"):
        text_of("report", "station", "lake.db")
    assert Path("station.pdf").read_bytes() == b"the earlier report" and not list(Path().glob(".*.part"))


@pytest.mark.parametrize("logo", ["logo.png", "logo.jpg"])
def test_a_stations_own_name_logo_sections_and_wording(logo):
    new_lake()[0].close()
    Image.new("RGB", (80, 40), "navy").save(logo)
    text_of("report", "template", "station", "-o", "ours.toml")
    own = (
        Path("ours.toml")
        .read_text("utf-8")
        .replace('station_name = ""', 'station_name = "Elazığ İstasyonu"')
        .replace('logo = ""', f'logo = "{logo}"')
    )
    own = own.replace('[[section]]\nname = "tags"', "").replace(
        '# "report.page" = "Page {page} of {pages}"', '"report.page" = "Sayfa {page}"'
    )
    Path("ours.toml").write_text(re.sub(r'^# (?="\w+\.)', "", own, flags=re.MULTILINE), "utf-8")
    assert "tags" not in run("report", "station", "lake.db", "--template", "ours.toml")["sections"]
    assert "Elazığ İstasyonu" in pages("station.pdf")[0] and "Sayfa 1" in pages("station.pdf")[0]
    assert len(PdfReader("station.pdf").pages[0].images) == 1


@pytest.mark.parametrize(
    ("mistake", "cause"),
    [
        ("paper = A4", "line 1"),
        ('papre = "A4"', "did you mean “paper”"),
        ('logo = "none.png"', "logo"),
        ('[[section]]\nname = "grwoth"', "did you mean “growth”"),
        ('[wording]\n"report.page" = "{page.__class__}"', "uses only {page} {pages}"),
        ('species = "all"', "whole number"),
    ],
)
def test_a_mistake_in_a_template_is_named(mistake, cause):
    new_lake()[0].close()
    Path("ours.toml").write_text(mistake + "\n")
    with pytest.raises(InputError, match=re.escape(cause)):
        text_of("report", "station", "lake.db", "--template", "ours.toml")


def test_paper_forms_follow_the_protocol():
    new_lake()[0].add("protocol", fields="tag length", length_unit="mm")
    assert run("report", "forms", "lake.db", "--pages", 3)["pages"] == 3
    assert all("Mesh (mm) Tag Length (TL, mm)" in page for page in pages("forms.pdf"))


def test_a_month_says_what_its_stock_figures_rest_on_and_fits_are_kept_until_the_data_change(
    demo_db, monkeypatch
):
    fits = []
    monkeypatch.setattr(
        kept_fits, "assess", lambda inputs: fits.append(1) or Assessment(z=Estimate(1.5), **DATES)
    )
    with fieldkit.open(shutil.copy(demo_db, "demo.db")) as file:
        for month in ("2024-05", "2024-06"):
            file.station_report("month.pdf", since=month, until=month)
        assert "rest on the records from 2024-01-03 to 2024-12-30" in " ".join(pages("month.pdf"))
        file.edit(file.rows("waters")[0]["id"], remarks="A dry <b>year</b>.\nThe inlet silted up.")
        file.station_report("month.pdf", since=month, until=month)
        assert "Remarks A dry <b>year</b>. The inlet silted up." in " ".join(pages("month.pdf"))
        assert (file.assess().z.value, len(fits)) == (1.5, 1)
        file.assess(m=0.3)
        file.edit(file.rows("fish")[0]["id"], sex="U", weight_g=7)
        file.assess()
        file.edit(file.rows("activity")[0]["id"], boats=9)
        file.assess()
        for kept in Path("preferences/fits").iterdir():
            kept.write_bytes(b"damaged")
        file.assess()
    assert len(fits) == 5


def test_a_month_is_set_against_the_same_month_a_year_before():
    days = [f"{year}-04-{day:02d}" for year in (2023, 2024) for day in (2, 9, 16, 23)]
    rows = "".join(
        f"|{day},Bay,Perch,{n}" for day, n in zip(days, (38, 42, 39, 41, 9, 11, 10, 10), strict=True)
    )
    text_of("import", "x.db", table(f"date,station,species,count{rows}"), "--set", "water=Mere")
    text_of("report", "station", "x.db", "--month", "2024-04")
    assert "was 75% lower than in the same period a year before" in pages("station.pdf")[0]


def test_the_map_keeps_distances_and_names_the_stations_that_it_lacks():
    """At 60° N a degree of longitude is half a degree of latitude."""
    sheet = table("date,station,species,count|2024-04-02,A,Perch,4|2024-04-02,B,Perch,1|2024-04-02,C,Perch,2")
    text_of("import", "x.db", sheet, "--set", "water=Mere")
    with fieldkit.open("x.db") as file:
        for station_row, (north, east) in zip(
            file.rows("stations"), [(60, 179.95), (60.1, -179.95)], strict=False
        ):
            file.edit(station_row["id"], latitude=north, longitude=east)
        points = next(
            block for block in file.station_report("x.pdf").blocks if block.key == "station-map"
        ).series[0]
    assert (points.x[1], points.y[1], *points.size) == pytest.approx((5.56, 11.12, 4, 1), rel=1e-3)
    assert "are not on the map: C" in " ".join(pages("x.pdf"))


def test_one_analysis_prints_on_its_own_and_its_charts_save_as_png(demo_db):
    found = run("analyze", "length-weight", demo_db, "--save", "alone.pdf")
    (page,) = pages("alone.pdf")
    assert printed(found["b"]) in page and "Le Cren, E. D." in page
    text_of("analyze", "length-weight", demo_db, "--save", "parts")
    with Image.open(next(Path("parts").glob("*.png"))) as picture:
        assert picture.width > 1600 and picture.convert("L").getextrema() == (0, 255)


def test_no_last_page_holds_only_a_line_or_two():
    lines = [Strip(12, lambda canvas, x, y: None) for _ in range(63)]
    assert min(map(len, paginate(lines, "A4"))) > 10


def test_a_front_page_that_spills_does_not_shorten_the_other_pages():
    def lines(n):
        return [Strip(10, print) for _ in range(n)]

    turn = Strip(0, print, new_page=True)
    assert [len(page) for page in paginate([*lines(20), turn, *lines(140)], "A4")] == [20, 74, 67]
    assert [len(page) for page in paginate([*lines(76), turn, *lines(140)], "A4")] == [73, 74, 70]


def test_digits_match_the_uncertainty():
    assert value_and_interval(Estimate(1.4078, None, 1.4043, 1.4113)) == ("1.408", "1.404 to 1.411")
    assert value_and_interval(Estimate(0.424, None, 0.123, 0.751)) == ("0.42", "0.12 to 0.75")
