"""The fish line when saving fails or the program is cut off, through a real pseudo-terminal."""

import os
import shutil
import signal
import sqlite3
import sys
from contextlib import closing, contextmanager
from pathlib import Path

import pytest
from conftest import new_lake, run
from driving import PLACE, driven, opened
from terminal import Terminal
from test_store import sql
from test_terminal import ENTER, burst, stored

from fieldkit.records import kinds
from fieldkit.store import Store, entry
from fieldkit.tui.entry.recorder import Recorder
from fieldkit.tui.syncing import sync_with

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
FIRST, SECOND, HALF = (20, 100, "F"), (25, 200, "M"), (31.5, None, None)
NOTICE = "Rescued fish are waiting"


@contextmanager
def at_the_second_fish():
    with Terminal(*ENTER) as terminal:
        terminal.wait_for("Fish no. 1")
        terminal.send("20\r100\rf\r")
        terminal.wait_for("Fish no. 2")
        yield terminal


@contextmanager
def locked():
    with closing(sqlite3.connect("lake.db", isolation_level=None)) as holder:
        holder.execute("BEGIN EXCLUSIVE")
        yield


def cut_off(terminal, how):
    if how == "closed":
        terminal.close()
        terminal.process.wait(60)
        return
    if how == "Ctrl+Q twice":
        terminal.send("\x11\x11")
    else:
        terminal.process.send_signal(getattr(signal, how))
    assert terminal.finish() == 0


def test_typing_goes_on_under_a_lock_and_all_is_saved_without_a_key_once_it_lifts():
    fish, keys = burst(200)  # a wait of half a second for each would outlast the terminal's patience
    with at_the_second_fish() as terminal:
        with locked():
            terminal.send(keys)
            terminal.wait_for("NOT SAVED: 200 kept")
        terminal.wait_for("Everything is saved again")
    assert stored() == [FIRST, *fish]


def test_a_file_that_is_taken_away_and_put_back_is_saved_to_again():
    with at_the_second_fish() as terminal:
        Path("lake.db").rename("away.db")
        terminal.send("25\r200\rm\r")
        terminal.wait_for("NOT SAVED: 1 kept")
        Path(shutil.copy("away.db", "back.db")).rename("lake.db")
        terminal.wait_for("Everything is saved again")
    assert stored() == [FIRST, SECOND]


@pytest.mark.parametrize("how", ["SIGHUP", "SIGTERM", "closed"])
def test_a_hang_up_saves_the_half_typed_fish(how):
    with at_the_second_fish() as terminal:
        terminal.send("31.5")
        terminal.wait_for("31.5")
        cut_off(terminal, how)
    assert stored() == [FIRST, HALF]
    assert "not finished" in run("list", "lake.db", "fish")["rows"][1]["flag"]
    assert not list(Path().rglob("*rescue*"))


def test_a_hang_up_cannot_overtake_the_keys_before_it():
    fish, keys = burst(100)
    with at_the_second_fish() as terminal:
        terminal.send(keys)
        cut_off(terminal, "SIGHUP")
    assert stored() == [FIRST, *fish]


@pytest.mark.slow
def test_a_terminal_closed_while_the_screen_is_busy_does_not_leave_the_program_stuck():
    fish, keys = burst(250)
    with at_the_second_fish() as terminal:
        terminal.send(keys)
        terminal.wait_for_output("\a")  # the bell for the sixth fish
        cut_off(terminal, "closed")
    whole = stored()[1:-1]  # keys that were not read go with the terminal, so the last may be half typed
    assert whole and whole == fish[: len(whole)]


@driven
async def test_keys_that_come_after_the_end_make_no_fish():
    async with opened("lake.db", PLACE) as user:
        await user.type("31.5")
        user.app.save_what_is_held()
        await user.type("7|400|f|")
    assert stored() == [HALF]


@pytest.mark.parametrize("how", ["SIGTERM", "closed", "Ctrl+Q twice"])
def test_what_cannot_be_saved_at_the_end_is_rescued_and_offered_at_the_next_start(how):
    with at_the_second_fish() as terminal, locked():
        terminal.send("25\r200\rm\r31.5")
        terminal.wait_for("31.5")
        cut_off(terminal, how)
    assert stored() == [FIRST]
    with Terminal(*ENTER) as terminal:
        terminal.wait_for(NOTICE)
        terminal.send("m")
        terminal.wait_for("came in")
        terminal.send("\r")
        terminal.wait_for("Fish no. 4")
    assert stored() == [FIRST, SECOND, HALF]
    assert run("conflicts", "lake.db")["conflicts"] == []


@pytest.mark.parametrize("own_folder_works", [True, False])
@driven
async def test_a_rescue_file_is_told_of_at_every_start_until_it_is_merged(own_folder_works):
    if not own_folder_works:
        Path(os.environ["FIELDKIT_HOME"]).write_text("in the way")
    async with opened("lake.db", PLACE) as user:
        with locked():
            await user.type("20|100|f|")
            user.app.save_what_is_held()
    (rescue,) = Path().rglob("lake-rescue-*.db")
    assert rescue.name in user.app.last_words[0]
    for path in ("lake.db", None):
        async with opened(path) as user:
            assert NOTICE in await user.type("")
    run("sync", "lake.db", rescue)
    async with opened("lake.db") as user:
        assert NOTICE not in await user.type("")


def test_a_rescue_merges_corrections_without_conflict_and_outlasts_an_impossible_fish():
    new_lake()[0].close()
    sql("lake.db", "UPDATE fish SET weight_g = 100, gonad_g = 900 WHERE length_cm = 30")
    with Store.open("lake.db") as store:
        recorder = Recorder(store, entry.latest_set(store)["id"])
        recorder.load()
        first, second, _ = recorder.entries
        recorder.change(second, {"deleted": 1})
        with locked(), store.waiting(0):
            recorder.change(first, {"length_cm": 21})
            recorder.add(kinds.FISH, {"species_id": first.values["species_id"], "length_cm": 40})
        recorder.save_elsewhere(Path("rescue.db")).close()
    assert run("summary", "rescue.db")["fish"] == 3
    assert run("sync", "lake.db", "rescue.db")["conflicts"] == 0
    assert [fish[0] for fish in stored()] == [21, 30, 40]


@driven
async def test_the_sync_screen_says_when_the_stick_did_not_get_the_work():
    Path("stick").mkdir()
    Path("stick/lake.db").touch()
    async with opened("lake.db") as user:
        sync_with(user.app, Path("stick"))
        assert "stick did NOT get the work" in await user.type("")
