"""The application: the keys that work everywhere, and starting and ending safely."""

import sys
from collections.abc import Mapping
from contextlib import suppress
from functools import partial
from pathlib import Path

from textual.binding import Binding
from textual.screen import Screen

from fieldkit import preferences
from fieldkit.catalogues import languages
from fieldkit.present.voices import plainly
from fieldkit.store import Store, entry
from fieldkit.tui import rescues, sets
from fieldkit.tui.dialogs import Choice, Item, Notice
from fieldkit.tui.entry.page import EntryPage
from fieldkit.tui.hanging_up import HangUp
from fieldkit.tui.page import View
from fieldkit.tui.shell import Shell
from fieldkit.tui.tasks import tasks
from fieldkit.tui.text import key_name
from fieldkit.tui.themes import LAKESIDE, SUNLIGHT
from fieldkit.wording import change_language, joined, language_name, say, speaking, voiced

_HANG_UP_SECONDS = 0.25
_QUIET_SECONDS, _MOST_WAITS = 0.1, 15


class FieldkitApp(Shell):
    TITLE, CSS_PATH, ENABLE_COMMAND_PALETTE, ALLOW_SELECT = "fieldkit", "app.tcss", False, False
    BINDINGS = [
        Binding("f1", "help", "do.help", priority=True),
        Binding("ctrl+p", "go_to", "do.go-to", priority=True),
        Binding("ctrl+t", "other_theme", "do.theme", priority=True),
        Binding("ctrl+l", "language", "do.language", priority=True),
        Binding("ctrl+q", "leave", "do.quit", priority=True),
        Binding("ctrl+c", "leave", show=False),
    ]

    def __init__(
        self, store: Store | None = None, wanted: sets.Wanted | None = None, hang_up: HangUp | None = None
    ) -> None:
        super().__init__()
        for theme in (LAKESIDE, SUNLIGHT):
            self.register_theme(theme)
        self.theme = SUNLIGHT.name if preferences.recall().get("theme") == SUNLIGHT.name else LAKESIDE.name
        self.animation_level = "none"
        self.last_words: list[str] = []
        self._opening, self._hang_up = (store, wanted), hang_up

    def get_theme_variable_defaults(self) -> dict[str, str]:
        return dict(LAKESIDE.variables)

    def get_key_display(self, binding: Binding) -> str:
        return f" {key_name(binding.key)}"

    def on_mount(self) -> None:
        self.open(*self._opening)
        if self._hang_up:
            self._watch = self.set_interval(_HANG_UP_SECONDS, self._look_for_hang_up)

    def first_screen(self) -> Screen[None]:
        # Imported here, so that the fish line need not wait for their widgets.
        from fieldkit.tui.dashboard import Home
        from fieldkit.tui.start import Start

        return Home() if self.store else Start(self.open)

    def open(self, store: Store | None, wanted: sets.Wanted | None = None) -> None:
        self.close_all()
        self.use(store)
        if store and store.path:
            preferences.note_recent(store.path)
        if wanted and wanted.set_id:
            self.attempt(partial(sets.enter_fish, self, wanted.set_id, wanted.species_id))
        else:
            self.show(self.first_screen())
            if wanted:
                self.attempt(partial(sets.choose_set, self, wanted.shown, wanted.species_id))
            elif store and entry.latest_set(store) is None:
                self.attempt(partial(sets.start_set, self))
        self.attempt(partial(rescues.tell, self))

    def action_help(self) -> None:
        screen = self.screen
        if isinstance(screen, View) and not isinstance(screen, Notice):
            title = say("screen.help", title=screen.heading())
            self.show(
                Notice(title, joined([say(f"help.{screen.topic}"), " ", say("help.everywhere")], "lines"))
            )

    def action_other_theme(self) -> None:
        self.theme = LAKESIDE.name if self.theme == SUNLIGHT.name else SUNLIGHT.name

    def action_language(self) -> None:
        items = [
            Item(language_name(code), partial(self.call_later, self.speak, code)) for code in languages()
        ]
        self.show(Choice(say("do.language"), items))

    async def speak(self, code: str) -> None:
        change_language(code)
        preferences.remember(language=code)
        for screen in self.screen_stack:
            if isinstance(screen, View):
                await screen.reword()

    def action_go_to(self) -> None:
        def go(task: Item) -> None:
            if self.may_leave():
                self.close_all()
                self.show(self.first_screen())
                task.action()

        if self.store:
            items = [Item(say("screen.home"), lambda: None), *tasks(self)]
            items.append(Item(say("do.other-file"), partial(self.open, None)))
            self.show(Choice(say("do.go-to"), [item._replace(action=partial(go, item)) for item in items]))

    def action_leave(self) -> None:
        if self.may_leave(quitting=True):
            self.save_what_is_held()
            self.exit()

    def _look_for_hang_up(self) -> None:
        if self._hang_up and self._hang_up.happened():
            self._watch.stop()
            self._end_once_quiet(None, _MOST_WAITS)

    def _end_once_quiet(self, keys_before: int | None, waits: int) -> None:
        """Keys that were read may still be on their way, and ending among them would cut a fish in two."""
        if self.keys_taken == keys_before or not waits:
            self.save_what_is_held()
            self.exit()
        else:
            # Through the queue, so as to come after the keys that wait in it.
            again = partial(self._end_once_quiet, self.keys_taken, waits - 1)
            self.set_timer(_QUIET_SECONDS, partial(self.call_later, again))

    def save_what_is_held(self) -> None:
        for line in self.open_lines:
            assert isinstance(line, EntryPage)
            self.last_words += line.ending()


def run(
    path: Path | None, options: Mapping[str, str | None] | None = None, language: str | None = None
) -> None:
    with speaking(language or preferences.language()):
        _run(path, options)


def _run(path: Path | None, options: Mapping[str, str | None] | None) -> None:
    """With `options`, go straight to the fish line. A bad file or option is refused before the screen opens."""
    if path and options and not path.exists():
        with Store.in_memory() as trial:
            sets.wanted_set(trial, options)
    store = Store.open(path, create=True) if path else None
    wanted = sets.wanted_set(store, options) if store and options is not None else None
    with HangUp() as hang_up, voiced(plainly):
        app = FieldkitApp(store, wanted, hang_up)
        try:
            app.run()
        finally:
            app.save_what_is_held()
            preferences.remember(theme=app.theme)
            app.use(None)
            if app.last_words:
                with suppress(OSError):  # the terminal may be gone
                    print(*app.last_words, sep="\n", file=sys.stderr)
