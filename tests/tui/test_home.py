"""Starting, the dashboard, the season view and the set-up."""

from datetime import date

import pytest
from conftest import MADE_UP, new_lake, run, text_of
from driving import PLACE, driven, fish, opened

import fieldkit


@driven
async def test_a_newcomer_is_led_to_the_first_fish_and_finds_it_again():
    async with opened() as user:
        assert "Your first set" in await user.type("||")
        assert "This is needed" in await user.type("Hazar [/]|<ctrl+s>")
        screen = await user.type("Gölardı||[b]ቆቦ||26,4|231|f|")
        assert "Gölardı" in screen and "Hazar [/]" in screen and "[b]ቆቦ 26.4 231 F" in screen
    async with opened() as user:
        assert "[b]ቆቦ 1" in await user.click("Open lake.db")
        assert "26.4 231 F" in await user.click("Go on entering")
    assert run("backup", "lake.db", "--list")["backups"][0].endswith("-entry.db")


@driven
async def test_the_dashboard_sets_the_week_against_the_plan_and_gives_the_commands_trend():
    text_of("import", "lake.db", MADE_UP / "survey" / "drifting-crew.csv")
    fall = -run("analyze", "trend", "lake.db")["pct_per_year"]["value"]
    with fieldkit.open("lake.db") as file:
        for station in file.rows("stations")[:2]:
            file.edit(station["id"], plan_days=7)
    async with opened("lake.db") as user:
        screen = await user.look()
        assert f"▼ {fall:.0f}%" in screen and "0 of 2 planned sets" in screen and "Last sync: never" in screen
        await user.click("Bay")
        await user.click("Bay")
        await user.click("Start entering")
        screen = await user.type("20|5000|f|<escape>")
        assert "1 of 2 planned sets" in screen and f"Last backup: {date.today()}" in screen
        assert "5000 g is heavy" in await user.click("for review")


@driven
async def test_same_as_last_time_no_catch_and_the_season_view():
    file, set_id, _ = new_lake()
    file.edit(set_id, set_time="17:00", lift_time="07:00", nets=2)
    async with opened("lake.db") as user:
        assert "Same as last time at North" in await user.type("1")
        assert "counts as a zero" in await user.type("|2024-04-16<ctrl+s>+0|")
        screen = await user.type("<escape>2")
        assert "W16 0" in screen and "W15 · gap" in screen and "W14 3" in screen
        await user.click("· gap")
        await user.click("Open, or fill")
        await user.type("<ctrl+s>")
    assert [(row["date"], row["set_time"], row["nets"]) for row in file.rows("sets")] == [
        (f"2024-04-{d:02d}", "17:00", 2) for d in (2, 9, 16)
    ]


@driven
async def test_the_set_up_chooses_fields_units_calendar_and_the_order_of_dates():
    new_lake()[0].close()
    async with opened("lake.db") as user:
        await user.type("0|")
        await user.fill(**{"1": "", "2": ""}, length_unit="mm", calendar="ethiopian")
        await user.click("Set-up")
        await user.click("Your name")
        await user.click("year, month, day")
        await user.click("day, month, year")
        await user.click("Save")
        assert "is not a date" in await user.type("1|31/02/x")
        assert "Refused and not saved: -5" in await user.type("<ctrl+u>01/08/2016<ctrl+s>264|-5|250|")
    assert fish("date", "length_cm") == [("2024-04-09", 26.4), ("2024-04-09", 25)]


@driven
async def test_a_gang_is_one_grid():
    file, _, _ = new_lake()
    async with opened("lake.db") as user:
        await user.type("0<down>|Nordic||||30|25|1,5|45|||60|50<ctrl+s>")
        await user.type("4kgear|o")
        await user.fill(**{"mesh_mm 1": ""})
    assert [(row["mesh_mm"], row["length_m"], row["height_m"]) for row in file.rows("panels")] == [
        (30, 25, 1.5),
        (60, 50, 1.5),
    ]


@driven
async def test_help_themes_and_going_to_another_task():
    new_lake()[0].close()
    async with opened("lake.db", PLACE) as user:
        assert "Enter alone skips a field" in await user.type("<f1>")
        await user.type("<escape>")
        await user.click("Theme")
        assert user.app.theme == "sunlight"
        assert "Week from" in await user.type("31<ctrl+p>season|")
    assert fish("length_cm") == [(31,)]


@driven
async def test_a_fault_in_a_screen_is_a_notice(monkeypatch):
    new_lake()[0].close()
    monkeypatch.setattr("fieldkit.tui.season.show_season", lambda shell: 1 / 0)
    async with opened("lake.db") as user:
        with pytest.raises(AssertionError, match="ZeroDivisionError"):
            await user.type("2")
        assert user.app.is_running
