"""Importing, exporting, analysing and printing."""

import re
import shutil
from pathlib import Path

import pytest
from conftest import MADE_UP, new_lake, run, table
from driving import driven, fish, opened
from pypdf import PdfReader


@driven
async def test_an_import_asks_everything_at_once_and_its_columns_and_cells_are_mended():
    new_lake()[0].close()
    table("Date,Station,Lg,Sex,weight_g|09/04/2024,North,264,F,230|09/04/2024,North,250,M,2oo", "old.csv")
    async with opened("lake.db", size=(100, 36)) as user:
        await user.type("9|")
        await user.click("old.csv")
        await user.click("▼ not used")
        await user.click("▼ not used")
        screen = await user.type("length mm|")
        assert "1. " in screen and "2. " in screen and "day, month, year" in screen
        assert "This needs a value" in await user.click("Use these answers")
        assert "One row cannot be read" in await user.type("|CC|")
        await user.click("? 2oo")
        assert "Would add 1 set and 2 fish" in await user.type("|200|")
        assert fish() == []
        await user.type("<f3>||")
        assert "Added 1 set and 2 fish" in await user.click("Import", -1)
        assert "Wrote" in await user.type("|9<down>|<ctrl+s>")
    assert fish("species", "length_cm", "weight_g") == [
        ("Cyprinus carpio", 26.4, 230),
        ("Cyprinus carpio", 25, 200),
    ]
    assert Path("lake-export.xlsx").exists() and "length_mm" in Path("old.mapping.json").read_text("utf-8")


@driven
async def test_bad_rows_are_left_out_only_after_a_yes_and_options_come_from_a_form():
    new_lake()[0].close()
    table("Date,Species,length_cm|2024-04-09,CC,26|2024-04-09,CC,abc", "old.csv")
    async with opened("lake.db") as user:
        await user.type("9|old.csv|<f2>")
        await user.fill(**{"every station": "North"})
        assert "without the one bad row" in await user.type("<ctrl+s>")
        await user.type("|")
    assert fish("length_cm") == [(26,)] and Path("old.rejected.csv").exists()


@pytest.mark.usefixtures("shared_fits")
@driven
async def test_an_analysis_has_the_commands_figures_and_its_options_become_settings(demo_db):
    females = run("analyze", "length-weight", demo_db, "--sex", "F")["n"]
    async with opened(shutil.copy(demo_db, "demo.db"), size=(120, 50)) as user:
        await user.type("6d")
        await user.fill(sex="F")
        screen = await user.click("Length and weight")
        assert f"Fish {females:,}" in screen and any("⠀" < char <= "⣿" for char in screen)
        assert "Wrote" in await user.type("w|")
        await user.type("|<escape>d")
        await user.fill(sex="")
        await user.click("Mortality from the catch curve")
        await user.click("Options")
        first = await user.fill(linf=56, k=0.28, m=0.5)
        moved = await user.click("Start →")
        await user.click("Keep as settings")
    z = [re.search(r"Z = ([\d.]+)", screen)[1] for screen in (first, moved)]
    found = run("analyze", "catch-curve", "demo.db")
    assert z[0] != z[1] and float(z[1]) == pytest.approx(found["z"]["value"], abs=0.051) and found["m"] == 0.5
    assert {path.suffix for path in Path("length-weight").iterdir()} == {".csv", ".svg", ".png"}


@driven
async def test_long_work_is_cancelled(demo_db):
    async with opened(shutil.copy(demo_db, "demo.db")) as user:
        await user.type("6")
        await user.pilot.press("enter")
        await user.pilot.press("escape")
        assert "The work was stopped" in await user.look()


@driven
async def test_reports_forms_and_a_template_are_written():
    run("import", "lake.db", MADE_UP / "tags-by-week.csv")
    async with opened("lake.db") as user:
        await user.click("Reports")
        await user.click("for all the data")
        assert "Wrote" in await user.click("Ctrl+S")
        await user.type("|7")
        await user.click("A template of your own")
        await user.fill(kind="forms")
        await user.type("|7")
        await user.click("Blank paper forms")
        await user.fill(template="ours.toml")
    assert "Fish, Schnabel" in "".join(page.extract_text() for page in PdfReader("station.pdf").pages)
    assert "Weight" in PdfReader("forms.pdf").pages[0].extract_text()
