"""The table of records, review, and syncing."""

import shutil
from datetime import date
from pathlib import Path

from conftest import new_lake, run
from driving import driven, fish, opened

import fieldkit
from fieldkit import preferences


def lengths(user):
    table = user.app.screen.table
    column = [str(one.label) for one in table.ordered_columns].index(
        next(str(c.label) for c in table.ordered_columns if str(c.label).startswith("Length"))
    )
    return [float(str(text)) for text in table.get_column_at(column)]


@driven
async def test_fifteen_fish_get_their_right_species_in_under_25_keys_and_one_undo():
    file, _, _ = new_lake(lengths=range(20, 40))
    file.add("species", name="Perca fluviatilis", code="PF")
    async with opened("lake.db") as user:
        await user.type("4" + " " * 15 + "|pf|")
        assert user.keys < 25
        assert [row["species"][0] for row in file.rows("fish")] == [*"P" * 15, *"C" * 5]
        await user.click("Undo")
    assert {row["species"] for row in file.rows("fish")} == {"Cyprinus carpio"}


@driven
async def test_records_are_sorted_filtered_searched_and_paged():
    new_lake(lengths=[10 + n * 37 % 250 / 10 for n in range(250)])[0].close()
    async with opened("lake.db") as user:
        assert "1–100, and more" in await user.type("4")
        await user.click("Length cm")
        assert lengths(user)[:3] == [10, 10.1, 10.2]
        assert "201–250 of 250" in await user.type("snn") and lengths(user)[-1] == 10
        assert "101–200" in await user.type("<up>")
        await user.type("f")
        assert "of 6" in await user.fill(**{"length_cm 0": "20", "length_cm 1": "20,5"})
        assert "of 1" in await user.type("/20.3|") and lengths(user) == [20.3]


@driven
async def test_a_cell_is_edited_in_place_and_records_are_moved_deleted_and_restored():
    file, _, ids = new_lake()
    file.add("set", station="North", date="2024-04-09")
    async with opened("lake.db") as user:
        await user.click("Records")
        assert "is not a number" in await user.type("<down><right><right>|2x")
        await user.type("<backspace>6|")
        assert "Length (cm) 25 26 tester" in await user.type("h")
        await user.type("<escape>")
        await user.click("·", 0)
        await user.click("·", 1)
        assert "2 marked" in await user.look()
        await user.click("Move")
        await user.click("2024-04-09")
        assert fish("length_cm") == [(20,), (30,)]
        await user.type("<ctrl+a>d|")
        assert file.rows("fish") == []
        await user.type("xr")
    assert len(file.rows("fish")) == 1 and file.history(ids[1])[0].new == 26


@driven
async def test_other_records_are_added_joined_and_given_paragraphs():
    file, _, _ = new_lake()
    file.add("station", water="Mere", name="Nrth")
    async with opened("lake.db") as user:
        assert "Nrth is really which" in await user.type("4kstations|<down>j")
        assert "Nrth" not in await user.type("|")
        await user.type("kactivity|a|2024-04-01|2024-04-30|3|20<ctrl+s>kwaters|o")
        await user.fill(remarks="Low water.\nMuch weed.")
    assert [row["name"] for row in file.rows("stations")] == ["North"] and file.rows("activity")[0][
        "boats"
    ] == 3
    assert file.rows("waters")[0]["remarks"] == "Low water.\nMuch weed."


@driven
async def test_sync_then_settle_a_conflict_and_a_flag_and_go_back_to_a_backup(monkeypatch):
    file, _, ids = new_lake()
    Path("stick").mkdir()
    monkeypatch.setattr("fieldkit.tui.syncing.drives", lambda: [Path("stick")])
    monkeypatch.setenv("FIELDKIT_USER", "Ali on boat")
    with fieldkit.open(shutil.copy("lake.db", "stick")) as other:
        other.edit(ids[0], length_cm=21)
        other.edit(ids[1], weight_g=2000)
    file.edit(ids[0], length_cm=22)
    file.close()
    async with opened("lake.db") as user:
        assert "Conflicts: 1" in await user.type("8|")
        screen = await user.type("r")
        assert "21 Ali on boat" in screen and "22 tester" in screen
        assert "2000 g is heavy" in await user.click("Keep 21")
        assert "Nothing needs a look" in await user.type("2")
        assert run("list", "lake.db", "fish")["rows"][0]["length_cm"] == 21
        await user.type("<escape>")
        assert "Wrote and verified" in await user.click("Back up now")
        await user.type("|")
        await user.click("-sync.db")
        assert "The file is now as in" in await user.click("Yes")
        assert f"Last sync: {date.today()}" in await user.type("|<escape>")
    assert run("list", "lake.db", "fish")["rows"][0]["length_cm"] == 22
    assert preferences.recall()["stick"].endswith("stick")


@driven
async def test_a_set_typed_on_two_laptops_shows_both_sides_and_is_settled_in_one_step(monkeypatch):
    monkeypatch.setattr("fieldkit.tui.syncing.drives", list)
    sizes = (20.1, 25.3, 30.2, 27.7, 22.4, 31.9)
    for name in ("lake.db", "other.db"):
        new_lake(name, sizes)[0].close()
    async with opened("lake.db") as user:
        await user.type("8|other.db|")
        screen = await user.click("Review", -1)
        assert "By tester tester" in screen and "6 fish 6 fish" in screen
        assert "Nothing needs a look" in await user.click("The same fish")
    assert run("summary", "lake.db")["fish"] == 6
