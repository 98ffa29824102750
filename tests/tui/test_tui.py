"""Every screen, driven by its keys through Textual's Pilot and judged by what is on it and in the file."""

import asyncio
import shutil
import sqlite3
from contextlib import asynccontextmanager, closing
from functools import wraps
from pathlib import Path

import pytest
from conftest import MADE_UP, new_lake, run, table
from pypdf import PdfReader
from textual import events

import fieldkit
from fieldkit.store import Store, connection
from fieldkit.tui.app import FieldkitApp
from fieldkit.tui.sets import wanted_set
from fieldkit.tui.working import Working

PLACE = {"water": "Mere", "station": "North", "species": "Cyprinus carpio", "date": "2024-04-09"}


def driven(test):
    @wraps(test)
    def run_it(*arguments, **named):
        asyncio.run(test(*arguments, **named))

    return run_it


class User:
    def __init__(self, pilot):
        self.pilot, self.app = pilot, pilot.app

    async def type(self, keys):
        """Text, with | for Enter and named keys in angle brackets. Returns what is then on the screen."""
        for n, part in enumerate(keys.replace(">", "<").split("<")):
            for key in [part] if n % 2 else ["enter" if char == "|" else char for char in part]:
                self.app.post_message(events.Key(key, key if len(key) == 1 else None))
        await self.pilot.pause()
        while isinstance(self.app.shell.page, Working):
            await self.pilot.pause(0.05)
        await self.pilot.pause()
        lines = [
            "".join(part.text for part in strip) for strip in self.app.screen._compositor.render_strips()
        ]
        assert "A fault in fieldkit" not in lines[0], "\n".join(lines)
        return " ".join(" ".join(lines).split())


@asynccontextmanager
async def opened(path=None, entry=None, size=(80, 24)):
    store = Store.open(path, create=True) if path else None
    app = FieldkitApp(store, wanted_set(store, entry) if entry else None)
    async with app.run_test(size=size) as pilot:
        yield User(pilot)
    app.shell.use(None)


def fish(*fields, path="lake.db"):
    rows = run("list", path, "fish", "--since", "2024-04-09")["rows"]
    return [tuple(row[name] for name in fields or ("length_cm", "weight_g", "sex")) for row in rows]


@driven
async def test_a_newcomer_reaches_the_first_fish_and_finds_it_again():
    async with opened() as user:
        assert "Your first set" in await user.type("1|")
        assert "Station is needed" in await user.type("Hazar [/]|<ctrl+s>")
        screen = await user.type("Gölardı||[b]ቆቦ|26,4|231|f|")
        assert "Gölardı" in screen and "Hazar [/]" in screen and "[b]ቆቦ 26.4 231 F" in screen
    async with opened() as user:
        assert "26.4 231 F" in await user.type("111")
    assert run("backup", "lake.db", "--list")["backups"][0].endswith("-entry.db")


@driven
async def test_the_keypad_alone_changes_species_mesh_and_fate_and_counts_in_bulk():
    file, _, _ = new_lake()
    file.add("species", name="Perca fluviatilis", local_name="Redfin perch", code="PF")
    async with opened("lake.db", PLACE) as user:
        await user.type("20||1|/2|*50|+1|15.5|40|2|/red|16|||/cc|*|+1|+1||300|0|+2|45*5300-|")
    assert fish("species", "mesh_mm", "length_cm", "weight_g", "sex", "fate") == [
        ("Cyprinus carpio", None, 20, None, "F", "kept"),
        ("Perca fluviatilis", 50, 15.5, 40, "M", "released"),
        ("Perca fluviatilis", 50, 16, None, None, "released"),
        ("Cyprinus carpio", None, None, 300, "U", "kept"),
    ]
    assert [(row["count"], row["weight_g"], row["checked"]) for row in file.rows("counts")] == [(45, 5300, 0)]


@driven
async def test_typing_on_never_answers_a_query_and_its_keys_do():
    async with opened("lake.db", PLACE) as user:
        assert "2310 g is heavy for 26.4 cm; 231?" in await user.type("26.4|2310|f|")
        await user.type("25|200|m|")
        assert fish("weight_g", "flag") == [(2310, "2310 g is heavy for 26.4 cm; 231?"), (200, None)]
        await user.type("<f8>30|3000|f|+9|")
    assert fish("weight_g", "flag", "confirmed") == [(231, None, None), (200, None, None), (3000, None, 1)]


@driven
async def test_with_enough_fish_the_species_own_curve_is_the_judge():
    async with opened("lake.db", PLACE) as user:
        assert "heavy" not in await user.type("25|500|f|<ctrl+z>")
        await user.type("".join(f"{n}|{n**3 // 80}|f|" for n in range(15, 40)))
        assert "500 g is heavy for 25 cm" in await user.type("25|500|f|")


@pytest.mark.parametrize(
    ("keys", "first", "flag"),
    [
        ("2x6|231|f|", (None, 231, "F"), "length: “2x6” is not a number"),
        ("2x6|26|231|f|", (26, 231, "F"), None),
        ("2x6|<backspace>26|231|f|", (26, 231, "F"), None),
        ("A005|26|231|f|", (26, 231, "F"), "“A005” came before the other values, and may be its tag"),
        ("26|+3|231|f|A005|", (26, 231, "F"), None),
        ("26|27|250|", (26, 27, None), "sex: “250” is not one of F, M, U"),
        ("|26|231|f|", (26, 231, "F"), None),
        ("26|f|", (26, None, "F"), None),
        ("26|231|x|f|", (26, 231, "F"), None),
        ("+26.4 cm<tab>+ 0.231 kg|<ctrl+j>f<ctrl+j>", (26.4, 231, "F"), None),
    ],
)
@driven
async def test_a_slip_never_puts_the_next_fish_out_of_step(keys, first, flag):
    async with opened("lake.db", PLACE) as user:
        await user.type(f"{keys}30|350|m|")
    assert fish() == [first, (30, 350, "M")]
    assert fish("flag")[0] == (flag,)


@driven
async def test_undo_redo_correct_delete_and_a_half_typed_fish():
    async with opened("lake.db", PLACE) as user:
        await user.type("20|100|f|25|200|m|30|350|f|<ctrl+z><ctrl+z><ctrl+y>")
        assert fish("length_cm") == [(20,), (25,)]
        assert "CORRECTING no. 1" in await user.type("22|<up><up>")
        await user.type("|105||130|u|<up><up><delete>")
        assert fish() == [(20, 105, "F"), (22, 130, "U")]
        await user.type("<ctrl+z>41|<escape>")
    assert fish("length_cm", "flag")[1:] == [(25, None), (22, None), (41, "the line was not finished")]


@driven
async def test_the_protocol_chooses_fields_units_and_calendar():
    new_lake()[0].close()
    async with opened("lake.db") as user:
        await user.type("0length|mm|||ethiopian|")
        assert "Refused and not saved: -5" in await user.type("112016-08-01<ctrl+s>264|-5|250|")
    assert fish("date", "length_cm") == [("2024-04-09", 26.4), ("2024-04-09", 25)]


@driven
async def test_tags_are_offered_remembered_and_queried():
    file, _, old = new_lake()
    file.edit(old[0], tag="A007")
    file.edit(old[1], tag="A008")
    file.edit(old[2], tag="A001", fate="kept")
    file.add("protocol", fields="length tag")
    async with opened("lake.db", PLACE) as user:
        assert "takes the next tag: A009" in await user.type("22|")
        assert "a007 was tagged at North on 2024-04-02, 7 days ago, at 20 cm (+0.5 cm)" in await user.type(
            "+|20.5|a007|"
        )
        assert "shrank from 25 to 21" in await user.type("21|A008|")
        assert "was on a fish that was kept" in await user.type("30|A001|")
        assert "Z555 is unknown" in await user.type("30|Z555|")
        await user.type("<f6><f6><f6>28||")
    assert fish("tag", "fate", "mark")[::5] == [("A009", "released", None), (None, "kept", "scar")]


@driven
async def test_fish_that_cannot_be_saved_are_kept_and_saved_elsewhere(monkeypatch):
    monkeypatch.setattr(connection, "LOCK_WAIT_SECONDS", 0.01)
    async with opened("lake.db", PLACE) as user:
        await user.type("20|100|f|")
        await asyncio.sleep(0.3)  # the day's backup
        with closing(sqlite3.connect("lake.db", isolation_level=None)) as holder:
            holder.execute("BEGIN EXCLUSIVE")
            assert "NOT SAVED: 2 kept in memory" in await user.type("25|200|m|/Pike|50|800|f|")
            assert "NOT SAVED" in await user.type("<ctrl+q>")
            assert "NOT SAVED" not in await user.type("<ctrl+s>rescue.db|51|850|m|")
    assert run("sync", "lake.db", "rescue.db")["conflicts"] == 0
    assert fish("length_cm", "species") == [
        (20, "Cyprinus carpio"),
        (25, "Cyprinus carpio"),
        (50, "Pike"),
        (51, "Pike"),
    ]


@driven
async def test_a_full_disk_is_said_loudly_and_the_fish_are_saved_once_there_is_room():
    async with opened("lake.db", PLACE) as user:
        store = user.app.shell.store
        store.run(f"PRAGMA max_page_count = {store.value('PRAGMA page_count')}")
        assert "NOT SAVED" in (screen := await user.type("20|100|f|" * 90)) and "disk is full" in screen
        store.run("PRAGMA max_page_count = 1000000")
        await user.type("25|200|m|")
    assert len(fish()) == 91


@driven
async def test_same_as_last_week_no_catch_and_the_season_view():
    file, set_id, _ = new_lake()
    file.edit(set_id, set_time="17:00", lift_time="07:00", nets=2)
    file.add("species", name="Pike")
    async with opened("lake.db") as user:
        assert "Same as last week at North" in await user.type("1")
        assert "counts as a zero" in await user.type("12024-04-16<ctrl+s>+0|")
        screen = await user.type("<escape>2")
        assert "W16 ▶ 0" in screen and "W15 · gap" in screen and "W14 3" in screen
        await user.type("<down>|<ctrl+s>")
    assert [(row["date"], row["set_time"], row["nets"]) for row in file.rows("sets")] == [
        (f"2024-04-{d:02d}", "17:00", 2) for d in (2, 9, 16)
    ]


@driven
async def test_records_are_added_searched_corrected_deleted_and_restored():
    file, _, ids = new_lake()
    async with opened("lake.db") as user:
        await user.type("47aNordic||25|2|27,5|<escape>8a|2024-04-01|2024-04-30|3|20<ctrl+s><escape>")
        assert "1 of 1" in await user.type("1/25|")
        await user.type("|<down><down><down><down>200<ctrl+s>")
        assert "weight_g 200 tester" in await user.type("h")
        assert "There are no such fish" in await user.type("<escape>d2")
        assert "Restored" in await user.type("xr")
        assert "no station “Nowhere”" in await user.type("xf|Nowhere<ctrl+s>")
    assert [(row["gear"], row["mesh_mm"]) for row in file.rows("panels")] == [("Nordic", 55)]
    assert file.rows("activity")[0]["boats"] == 3
    assert [change.field for change in file.history(ids[1])] == ["weight_g", "deleted", "deleted"]


@driven
async def test_browsing_reads_on_page_by_page(demo_db):
    async with opened(shutil.copy(demo_db, "demo.db"), size=(120, 40)) as user:
        assert "SIMULATED" in await user.type("41")
        assert "361 of 480 or more" in await user.type("<pagedown>" * 10)


@driven
async def test_the_laboratory_finds_an_envelope_and_offers_the_next():
    file, _, ids = new_lake()
    file.edit(ids[0], envelope="S09")
    async with opened("lake.db") as user:
        assert "No fish has the envelope" in await user.type("3S1|")
        assert "beyond the radius" in await user.type("s09|2|scale|3|1,5 3,5|")
        assert "Envelope S10" in await user.type("1,5 2,5|")
    assert (file.rows("fish")[0]["age"], file.rows("readings")[0]["annuli_mm"]) == (2, "[1.5, 2.5]")


@driven
async def test_sync_then_settle_a_conflict_and_confirm_a_flagged_fish():
    file, _, ids = new_lake()
    Path("stick").mkdir()
    with fieldkit.open(shutil.copy("lake.db", "stick")) as other:
        other.edit(ids[0], length_cm=21)
        other.edit(ids[1], weight_g=2000)
    file.edit(ids[0], length_cm=22)
    async with opened("lake.db") as user:
        assert "Conflicts: 1" in await user.type("81stick||")
        await user.type("r")
        assert "Keep 21" in (screen := await user.type("1")) and "Keep 22" in screen
        assert "2000 g is heavy" in await user.type("11")
        assert "Nothing needs a look" in await user.type("2")
        assert "Wrote and verified" in await user.type("<escape><escape>4")
        assert "The file is now as in" in await user.type("<escape>522")
    assert (
        run("summary", "lake.db")["conflicts"] == 0
        and run("list", "lake.db", "fish")["rows"][0]["length_cm"] == 22
    )


@driven
async def test_import_with_a_preview_column_pickers_and_options_then_export():
    new_lake()[0].close()
    table("Date,Station,Species,Lg|09/04/2024,North,CC,264", "old.csv")
    async with opened("lake.db") as user:
        assert "--dates" in await user.type("91old|")
        assert "Not used: Lg" in await user.type("o||||dmy<ctrl+s>")
        assert "Would add 1 set and 1 fish" in await user.type("c|||length_mm|")
        assert fish() == []
        assert "Added 1 set and 1 fish" in await user.type("|")
        assert "Wrote" in await user.type("<escape>2<ctrl+s>")
    assert fish("species", "length_cm") == [("Cyprinus carpio", 26.4)] and Path("lake.xlsx").exists()


@driven
async def test_a_report_is_printed_from_the_menu():
    run("import", "lake.db", MADE_UP / "tags-by-week.csv")
    async with opened("lake.db") as user:
        assert "Wrote" in await user.type("71<ctrl+s>")
    assert "Fish, Schnabel" in "".join(page.extract_text() for page in PdfReader("station.pdf").pages)


@driven
async def test_help_themes_and_the_command_palette():
    new_lake()[0].close()
    async with opened("lake.db", PLACE) as user:
        assert "Enter alone skips a field" in await user.type("<f1>")
        await user.type("<escape><ctrl+t>")
        assert user.app.theme == "sunlight"
        await user.pilot.press("ctrl+p", *"season")
        await user.pilot.pause(0.5)
        await user.pilot.press("enter")
        assert "Week from" in await user.type("")


async def choose(user, label):
    """Pick a menu's item by its label."""
    page = user.app.shell.page
    page.position = next(n for n, item in enumerate(page.items) if item.label.startswith(label))
    return await user.type("|")


@driven
async def test_two_spellings_of_a_station_are_joined():
    file, _, _ = new_lake()
    file.add("station", water="Mere", name="Nrth")
    async with opened("lake.db") as user:
        await user.type("4")
        await choose(user, "Stations")
        assert "Nrth is really which" in await user.type("<down>j")
        assert "Nrth" not in await user.type("1")
    assert [row["name"] for row in file.rows("stations")] == ["North"]


@driven
async def test_an_analysis_is_narrowed_by_sex_and_its_tables_are_written(demo_db):
    females = run("analyze", "length-weight", demo_db, "--sex", "F")["n"]
    async with opened(shutil.copy(demo_db, "demo.db"), size=(120, 40)) as user:
        await user.type("6")
        await user.type("1")
        await choose(user, "Choose dates")
        await user.type("|||F<ctrl+s>")
        assert f"Fish {females:,}" in await choose(user, "Length and weight")
        assert "Wrote the tables and charts" in await user.type("w|")
    assert {path.suffix for path in Path("length-weight").iterdir()} == {".csv", ".svg"}


@driven
async def test_a_mapping_is_saved_and_used_again():
    new_lake()[0].close()
    table("Date,Station,Species,length_mm|09/04/2024,North,CC,264", "old.csv")
    async with opened("lake.db") as user:
        await user.type("91old|")
        await user.type("o||||dmy<ctrl+s>")
        await user.type("s|")
        assert "--dates" in await user.type("<escape>1old.csv|")
        assert "old.mapping.json" in await user.type("l")
        assert "Would add 1 set and 1 fish" in await user.type("old.m|")


@driven
async def test_paper_forms_are_printed_from_the_menu():
    new_lake()[0].close()
    async with opened("lake.db") as user:
        await user.type("7")
        await choose(user, user.app.shell.page.items[-1].label)
        assert "Wrote" in await user.type("<ctrl+s>")
    assert "Weight" in PdfReader("forms.pdf").pages[0].extract_text()


@driven
async def test_the_start_screen_makes_and_opens_the_demo():
    async with opened() as user:
        screen = await choose(user, "Try the demo")
    assert "SIMULATED" in screen and "Simulated Reservoir" in screen


@driven
async def test_a_recaptures_whole_history_fits_a_narrow_screen():
    file, set_id, _ = new_lake()
    later = file.add("set", water="Mere", station="North", date="2024-04-05")
    for own in (set_id, later):
        file.add("fish", set=own, species="CC", length_cm=30, tag="A001")
    async with opened("lake.db", PLACE) as user:
        assert "last seen at North on 2024-04-05." in await user.type("30,4|<f7>380|m|A001|")
