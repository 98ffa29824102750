"""The start screen, and an open file's home screen."""

from collections.abc import Callable
from functools import partial
from importlib import import_module
from pathlib import Path

from fieldkit import preferences
from fieldkit.errors import InputError
from fieldkit.progress import Progress
from fieldkit.store import Store, entry
from fieldkit.store.conflicts import open_conflicts
from fieldkit.tui import rescues, sets
from fieldkit.tui.form import Blank, Form
from fieldkit.tui.menu import Item, Menu
from fieldkit.tui.picker import Picker
from fieldkit.tui.shell import Shell
from fieldkit.tui.working import Working


def begin(shell: Shell, store: Store | None, wanted: sets.Wanted | None) -> None:
    shell.show(Start())
    if store:
        _open(shell, store)
        if wanted:
            sets.enter_wanted(shell, wanted)
        elif entry.latest_set(store) is None:
            sets.start_set(shell)
    rescues.tell(shell)


def _open(shell: Shell, store: Store) -> None:
    shell.use(store)
    del shell.pages[1:]
    if store.path:
        preferences.note_recent(store.path)
    shell.show(Home("Home"))


class Start(Menu):
    def __init__(self) -> None:
        super().__init__(
            "fieldkit", intro="Catch records, stock assessment and reports for a fisheries station."
        )

    def shown(self) -> None:
        shell = self.shell
        shell.use(None)
        self.items = [
            Item(f"Open {path.name}", partial(self._open, path), str(path.parent))
            for path in preferences.recent_files()
        ]
        self.items += [
            Item("New file", self._ask_name, "one file holds all of a station's data"),
            Item("Open another file", lambda: shell.show(Picker("Open a file", self._open, {".db"}))),
            Item("Try the demo", self._demo, "a simulated year to look around in"),
            Item("Quit", shell.quit),
        ]
        self.position = 0

    def _open(self, path: Path) -> None:
        _open(self.shell, Store.open(path))
        rescues.tell(self.shell)

    def _ask_name(self) -> None:
        blanks = [
            Blank(
                "name", "File name", "lake.db", f"It is made in {Path.cwd()}, unless you give a whole path."
            )
        ]
        self.shell.show(Form("New file", blanks, self._create, verb="make it"))

    def _create(self, values: dict[str, str]) -> None:
        if not values["name"]:
            raise InputError("File name is needed.")
        path = Path(values["name"] if Path(values["name"]).suffix else f"{values['name']}.db")
        with Store.creating(path):
            pass
        _open(self.shell, Store.open(path))
        sets.start_set(self.shell)

    def _demo(self) -> None:
        def work(progress: Progress) -> str:
            from fieldkit.reports.demo import run_demo

            return run_demo(Path("fieldkit-demo"), progress=progress).database

        self.shell.show(Working("Making the demo", work, lambda path: self._open(Path(path))))


def _later(shell: Shell, module: str, function: str) -> Callable[[], object]:
    """The analysis and report libraries would slow the first screen, so a task's module loads when it is chosen."""
    return lambda: getattr(import_module(f"fieldkit.tui.{module}"), function)(shell)


def tasks(shell: Shell) -> list[Item]:
    return [
        Item("Enter fish", partial(sets.choose_set, shell), "start a set, or go on with one"),
        Item("Season view", _later(shell, "season", "show_season"), "weeks against stations, with the gaps"),
        Item(
            "Laboratory", _later(shell, "laboratory", "find_envelope"), "ages and annuli, by envelope number"
        ),
        Item(
            "Records", _later(shell, "browse", "choose_kind"), "browse and correct; stations, species, gears"
        ),
        Item("Review", _later(shell, "review", "show_review"), "conflicts and doubtful records"),
        Item("Analyse", _later(shell, "analysis", "choose_stock"), "any method, or a whole assessment"),
        Item(
            "Reports",
            _later(shell, "printing", "choose_report"),
            "station, assessment or blank forms, as PDF",
        ),
        Item("Sync and backups", _later(shell, "syncing", "choose_sync"), "merge with a USB stick"),
        Item("Import and export", _later(shell, "importing", "choose_exchange"), "spreadsheets in and out"),
        Item(
            "Fish line set-up",
            _later(shell, "record_forms", "edit_protocol"),
            "which fields it asks for, and the units",
        ),
    ]


def go_to(shell: Shell, task: Item) -> None:
    if shell.may_leave():
        del shell.pages[2:]
        task.action()


class Home(Menu):
    def shown(self) -> None:
        self.items = tasks(self.shell)
        latest, conflicts = entry.latest_set(self.store), len(open_conflicts(self.store))
        self.intro = (
            f"The latest set: {sets.set_title(self.store, latest)}."
            if latest
            else "There are no sets yet. Choose “Enter fish” to start."
        )
        self.intro += f"\nConflicts to settle under Review: {conflicts}." if conflicts else ""
