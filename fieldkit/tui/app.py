"""The Textual application: its themes, its command palette and its one screen."""

import sys
from collections.abc import Iterable, Mapping
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from textual.app import App, SystemCommand
from textual.binding import Binding
from textual.screen import Screen
from textual.theme import Theme

from fieldkit import preferences
from fieldkit.store import Store
from fieldkit.tui import home
from fieldkit.tui.entry.page import EntryPage
from fieldkit.tui.hanging_up import HangUp
from fieldkit.tui.sets import Wanted, wanted_set
from fieldkit.tui.shell import Shell

_HANG_UP_SECONDS = 0.25
_QUIET_SECONDS, _MOST_WAITS = 0.1, 15
THEMES = (
    Theme(
        "lakeside",
        primary="#7fd0ff",
        success="#8be9a0",
        error="#ffb38a",
        foreground="#f2f5f7",
        background="#0e1a22",
        surface="#1d303d",
        dark=True,
        variables={"quiet": "#a9b8c2", "bar": "#1f5578", "bar-text": "#ffffff"},
    ),
    Theme(
        "sunlight",
        primary="#00306b",
        success="#004d14",
        error="#9c0000",
        foreground="#000000",
        background="#ffffff",
        surface="#e6e6e6",
        dark=False,
        variables={"quiet": "#303030", "bar": "#000000", "bar-text": "#ffffff"},
    ),
)


class FieldkitApp(App[None], inherit_bindings=False):
    TITLE = "fieldkit"
    # Quitting is an ordinary key of the shell, so that it cannot overtake keys that are still waiting.
    BINDINGS = [Binding("ctrl+p", "command_palette", priority=True)]  # noqa: RUF012

    def __init__(
        self, store: Store | None = None, wanted: Wanted | None = None, hang_up: HangUp | None = None
    ) -> None:
        super().__init__()
        for theme in THEMES:
            self.register_theme(theme)
        self.theme = "sunlight" if preferences.recall().get("theme") == "sunlight" else "lakeside"
        self.shell = Shell(partial(home.begin, store=store, wanted=wanted))
        self.last_words: list[str] = []
        self._hang_up = hang_up

    def on_mount(self) -> None:
        if self._hang_up:
            self._watch = self.set_interval(_HANG_UP_SECONDS, self._look_for_hang_up)

    def _look_for_hang_up(self) -> None:
        if self._hang_up and self._hang_up.happened():
            self._watch.stop()
            self._end_once_quiet(None, _MOST_WAITS)

    def _end_once_quiet(self, keys_before: int | None, waits: int) -> None:
        """Keys that were read may still be on their way, and ending among them would cut a fish in two."""
        if self.shell.keys_taken == keys_before or not waits:
            self.save_what_is_held()
            self.exit()
        else:
            # Through both queues, so as to come after the keys that wait in them.
            again = partial(self._end_once_quiet, self.shell.keys_taken, waits - 1)
            self.set_timer(_QUIET_SECONDS, partial(self.call_later, self.shell.call_later, again))

    def save_what_is_held(self) -> None:
        for page in self.shell.pages:
            if isinstance(page, EntryPage):
                self.last_words += page.ending()

    def get_theme_variable_defaults(self) -> dict[str, str]:
        return dict(THEMES[0].variables)

    def get_default_screen(self) -> Screen[None]:
        return self.shell

    def get_system_commands(self, screen: Screen[Any]) -> Iterable[SystemCommand]:
        shell = self.shell
        for item in home.tasks(shell) if shell.store else []:
            yield SystemCommand(
                item.label, item.hint, partial(shell.attempt, partial(home.go_to, shell, item))
            )
        yield SystemCommand(
            "Change theme", "Dark, or black on white for sunlight", partial(shell.key, "ctrl+t")
        )
        yield SystemCommand("Help", "About this screen", partial(shell.key, "f1"))
        yield SystemCommand("Quit", "Everything entered is saved already", partial(shell.key, "ctrl+q"))


def run(path: Path | None, entry: Mapping[str, str | None] | None = None) -> None:
    """With `entry`, go straight to the fish line. A bad file or option is refused before the screen opens."""
    if path and entry and not path.exists():
        with Store.in_memory() as trial:
            wanted_set(trial, entry)
    store = Store.open(path, create=True) if path else None
    wanted = wanted_set(store, entry) if store and entry is not None else None
    with HangUp() as hang_up:
        app = FieldkitApp(store, wanted, hang_up)
        try:
            app.run()
        finally:
            app.save_what_is_held()
            preferences.remember(theme=app.theme)
            app.shell.use(None)
            if app.last_words:
                with suppress(OSError):  # the terminal may be gone
                    print(*app.last_words, sep="\n", file=sys.stderr)
