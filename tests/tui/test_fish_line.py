"""The fish line and the laboratory line."""

import asyncio
import sqlite3
from contextlib import closing

import pytest
from conftest import new_lake, run
from driving import PLACE, driven, fish, opened
from textual import events

from fieldkit.store import connection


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
            assert "NOT SAVED: 2 kept in memory" in await user.type("25|200|m|/Pike||50|800|f|")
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
        store = user.app.store
        store.run(f"PRAGMA max_page_count = {store.value('PRAGMA page_count')}")
        assert "NOT SAVED" in (screen := await user.type("20|100|f|" * 90)) and "disk is full" in screen
        store.run("PRAGMA max_page_count = 1000000")
        await user.type("25|200|m|")
    assert len(fish()) == 91


@driven
async def test_a_recaptures_whole_history_fits_a_narrow_screen():
    file, set_id, _ = new_lake()
    later = file.add("set", water="Mere", station="North", date="2024-04-05")
    for own in (set_id, later):
        file.add("fish", set=own, species="CC", length_cm=30, tag="A001")
    async with opened("lake.db", PLACE) as user:
        assert "last seen at North on 2024-04-05." in await user.type("30,4|<f7>380|m|A001|")


@pytest.mark.parametrize("leaving", ["<up>", "<down>", "<ctrl+q>", "<ctrl+n>", "<ctrl+e>"])
@driven
async def test_a_correction_is_kept_however_one_leaves_it(leaving):
    async with opened("lake.db", PLACE) as user:
        await user.type("20|100|f|36|600|m|<up>37|")
        user.app.post_message(events.Key(leaving[1:-1], None))
        await (asyncio.sleep(0.3) if leaving == "<ctrl+q>" else user.look())
    assert fish() == [(20, 100, "F"), (37, 600, "M")]


@driven
async def test_looking_at_a_fish_changes_nothing_and_escape_drops_a_correction():
    async with opened("lake.db", PLACE) as user:
        await user.type("26.4|2310|f|36|600|m|<up><up><down><down><up>99<escape>")
        assert "Mend it" in await user.type("<up>3x<up>")
    assert fish("length_cm", "flag") == [(26.4, "2310 g is heavy for 26.4 cm; 231?"), (36, None)]


@pytest.mark.parametrize(
    ("keys", "mended", "flag"),
    [
        ("195|100|f|", (19.5, 100), None),
        ("45|1,2|f|", (45, 1200), None),
        ("2.6|231|f|", (26, 231), None),
        ("26|2310|q|", (26, 231), "sex: “q” is not one of F, M, U"),
        ("30|5|f|", (30, 500), None),
    ],
)
@driven
async def test_a_suggestion_makes_the_fish_ordinary(keys, mended, flag):
    async with opened("lake.db", PLACE) as user:
        await user.type(f"{keys}<f8>")
    assert fish("length_cm", "weight_g", "flag") == [(*mended, flag)]


@driven
async def test_a_plus_with_no_tag_to_follow_is_flagged_and_the_fish_is_not_taken_as_kept():
    async with opened("lake.db", PLACE) as user:
        assert "no earlier one to follow" in await user.type("<f7>20|100|f|+|")
    assert fish("tag", "fate") == [(None, "released")]


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        ("20\t100\r\n25\t200\r\n", [(20, 100, None), (25, 200, None)]),
        ("Length;Weight;Sex\n20,5;100;f\n25;;m", [(20.5, 100, "F"), (25, None, "M")]),
        ("20 100\r25 200 f\r", [(20, 100, None), (25, 200, "F")]),
        ("20\n25\n", [(20, None, None), (25, None, None)]),
        ("20\n100\nf\n25\n200\nm\n", [(20, 100, "F"), (25, 200, "M")]),
    ],
)
@driven
async def test_each_pasted_row_is_one_fish(text, rows):
    async with opened("lake.db", PLACE) as user:
        await user.paste(text)
    assert fish() == rows


@driven
async def test_a_new_species_is_confirmed_and_no_number_shifts():
    file, _, _ = new_lake()
    file.add("species", name="Perca fluviatilis")
    async with opened("lake.db", PLACE) as user:
        assert "There is no species “cx”" in await user.type("/cx|")
        await user.type("20|100|f|/Abramis brama||21|110|f|/2|22|120|f|")
    file.add("species", name="Alburnus alburnus")
    async with opened("lake.db", PLACE) as user:
        await user.type("/1|23|130|f|/3|24|140|f|")
    names = ["Cyprinus carpio", "Abramis brama", "Perca fluviatilis", "Cyprinus carpio", "Abramis brama"]
    assert [row[0] for row in fish("species")] == names and len(file.rows("species")) == 4
    assert [bool(row[0]) for row in fish("flag")] == [True, False, False, False, False]


@driven
async def test_a_bulk_weight_takes_its_unit_and_one_that_looks_like_kg_is_queried():
    async with opened("lake.db", PLACE) as user:
        assert "42.5 g is light for this bulk catch" in await user.type("=45*42,5|")
        await user.type("<f8>=45*42kg|=3 kg|=*42,5|")
    rows = [
        (row["count"], row["weight_g"], bool(row["flag"])) for row in run("list", "lake.db", "counts")["rows"]
    ]
    assert rows == [(45, 42_500, False), (45, 42_000, False), (None, 3000, False), (None, 42.5, True)]


@driven
async def test_undo_outlasts_leaving_and_the_next_set_keeps_the_mornings_details(monkeypatch):
    monkeypatch.delenv("FIELDKIT_USER")
    file, set_id, _ = new_lake()
    file.add("gear", name="Nordic")
    file.edit(set_id, date="2024-04-09", gear="Nordic", set_time="17:00", lift_time="07:00")
    async with opened("lake.db", PLACE) as user:
        assert "Undone" in await user.type("40|900|f|<escape>|<ctrl+z>")
        await user.type("<ctrl+n>")
        assert "There is no station “South” yet" in await user.fill(station="South", your_name="Ayşe")
        assert "Fish no. 1" in await user.type("|")
    south = next(row for row in file.rows("sets") if row["station"] == "South")
    assert [south[name] for name in ("date", "gear", "set_time", "lift_time")] == [
        "2024-04-09",
        "Nordic",
        "17:00",
        "07:00",
    ]
    assert south["recorder"].startswith("Ayşe on ") and len(fish()) == 3


@driven
async def test_the_fish_line_answers_the_mouse():
    new_lake()[0].add("species", name="Perca fluviatilis")
    async with opened("lake.db", PLACE) as user:
        await user.type("26.4|2310|f|")
        await user.click("take the suggestion")
        await user.click("species")
        await user.click("Perca")
        await user.type("15|40|m|")
        assert "CORRECTING no. 1" in await user.click("26.4")
        await user.click("Sex f/m/u")
        await user.type("m")
        await user.click("keep and go down")
        assert "Go on entering" in await user.click("Back") + await user.click("Back")
    assert fish("species", "weight_g", "sex") == [
        ("Cyprinus carpio", 231, "M"),
        ("Perca fluviatilis", 40, "M"),
    ]


@driven
async def test_the_laboratory_line_takes_a_burst_of_readings():
    file, _, ids = new_lake()
    for own, envelope in zip(ids, ("S09", "S10", "S11"), strict=True):
        file.edit(own, envelope=envelope)
    async with opened("lake.db") as user:
        assert "No fish has the envelope" in await user.type("3S1|")
        assert "beyond the radius" in await user.type("s09|2|3|1,5 3,5|scale||")
        await user.click("Annuli")
        assert "Saved envelope S11" in await user.type("1,5 2,5|||" + "|3|||||" + "|4<ctrl+s>")
        await user.type("S09|3||||Ali|")
    assert [(row["age"], row["age_structure"]) for row in file.rows("fish")] == [
        (n, "scale") for n in (2, 3, 4)
    ]
    assert file.rows("readings")[0]["annuli_mm"] == "[1.5, 2.5]"
    assert [(row["age"], row["reader"]) for row in file.rows("ageings")] == [(3, "Ali")]
