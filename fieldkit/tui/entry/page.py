"""The fish line's page. It never opens another unasked, so typing cannot go astray."""

import gc
import threading
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from textual.content import Content

from fieldkit.errors import FieldkitError, InputError
from fieldkit.files import unused_name
from fieldkit.records import kinds
from fieldkit.store.recovery import back_up_daily
from fieldkit.tui import rescues
from fieldkit.tui.entry import view
from fieldkit.tui.entry.desk import Desk
from fieldkit.tui.entry.prompt import Prompt
from fieldkit.tui.entry.recorder import Recorder
from fieldkit.tui.form import Blank, Form
from fieldkit.tui.page import Keys, Page
from fieldkit.tui.record_forms import edit_form, written_day

_PROMPT_KEYS = {"f2": "/", "f3": "*", "f5": "="}
_COMMAND_KEYS = {"f4": "1", "f7": "3", "f6": "4", "ctrl+z": "5", "ctrl+y": "6", "f8": "8", "f9": "9"}
_STEPS = {"up": -1, "down": 1, "pageup": -10, "pagedown": 10}
_RETRY_SECONDS = 1.0
_SAVED_AGAIN = "Everything is saved again."


class EntryPage(Page):
    help = view.HELP
    scrolls = False

    def __init__(self, recorder: Recorder, species_id: int | None, next_set: Callable[[], None]) -> None:
        recorder.load()
        self.desk = Desk(recorder, species_id, self._ring)
        self.prompt, self._next_set = Prompt(self.desk), next_set
        self.offered: str | None = None
        self._warned_of_loss = self._ended = False

    def _ring(self) -> None:
        if not self._ended:
            self.shell.app.bell()

    def shown(self) -> None:
        recorder = self.desk.recorder
        if not self.title:
            self.shell.call_after_refresh(self.shell.attempt, self._read_ahead)
            threading.Thread(target=self._back_up, args=[self.shell.path]).start()
            self._timer = self.shell.set_interval(_RETRY_SECONDS, self._tick)
        else:
            recorder.load()
        if not recorder.unsaved:
            found = recorder.set
            parts = [
                found["station"],
                written_day(self.store, found["date"]),
                found["label"],
                found["water"],
                found["gear"],
            ]
            self.title = " · ".join(filter(None, parts))

    def _read_ahead(self) -> None:
        """Once the screen is up, so that neither it nor an Enter waits for this."""
        if self in self.shell.pages:
            if self.desk.sticky["species_id"]:
                self.desk.recorder.curve(self.desk.sticky["species_id"])
            for name in self.desk.line.names:
                self.desk.series.offer(name)
            gc.freeze()  # or a sweep over the loaded libraries would now and then hold up an Enter

    def _back_up(self, path: Path) -> None:
        try:
            back_up_daily(path)
        except FieldkitError as error:
            self.desk.message, self.desk.alarm = f"Today's backup failed: {error}", True

    def _tick(self) -> None:
        if self._ended or self not in self.shell.pages:
            self._timer.stop()
        elif self.desk.recorder.unsaved:
            self.shell.attempt(self._retry)

    def _retry(self) -> None:
        self.desk.recorder.retry()
        if not self.desk.recorder.unsaved:
            self.desk.say(_SAVED_AGAIN)

    def hints(self) -> Keys:
        return view.hints(self.prompt)

    def draw(self, width: int, height: int) -> list[Content]:
        return view.draw(self.prompt, self.offered, width, height)

    def press(self, key: str) -> None:
        if self._ended:
            return  # the rest of a fish that was saved as unfinished must not become another
        self._warned_of_loss = False
        desk, failing = self.desk, bool(self.desk.recorder.unsaved)
        with desk.recorder.briskly():
            self._press(key)
        if failing and not desk.recorder.unsaved and key != "ctrl+s":
            desk.message = f"{_SAVED_AGAIN} {desk.message}"

    def _press(self, key: str) -> None:
        try:
            if key in _PROMPT_KEYS:
                self.prompt.open(_PROMPT_KEYS[key])
            elif key in _COMMAND_KEYS:
                self.prompt.commands[_COMMAND_KEYS[key]][1]()
            elif self.prompt.text:
                self.prompt.press(key)
            else:
                self._line_key(key)
        except InputError as error:
            self.desk.say(str(error), alarm=True)
        if len(key) > 1 and self in self.shell.pages:
            self.offered = self.desk.series.offer(self.desk.line.name)

    def _line_key(self, key: str) -> None:
        desk, line = self.desk, self.desk.line
        signs = "/*=+" if line.position == 0 and line.name not in ("tag", "envelope") else "/*="
        if key == "enter" and line.text[:1] == "+" and line.text[1:] in self.prompt.commands:
            command = self.prompt.commands[line.text[1:]][1]  # typed in the middle of a fish
            line.set_text("")
            command()
        elif key in ("enter", "tab"):
            desk.enter()
        elif len(key) == 1 and key in signs and (not line.text or line.untouched):
            self.prompt.open(key)
        elif len(key) == 1:
            line.type(key)
        elif key == "backspace":
            line.backspace()
        elif key in ("left", "right", "shift+tab"):
            line.move(1 if key == "right" else -1)
        elif key in _STEPS:
            desk.select(_STEPS[key])
        elif key == "delete":
            desk.delete_chosen()
        elif key == "escape" and desk.correcting:
            desk.stop_correcting()
        elif key == "ctrl+e":
            chosen = desk.correcting
            edit_form(
                self.shell, *((chosen.kind, chosen.id) if chosen else (kinds.SET, desk.recorder.set_id))
            )
            desk.stop_correcting()
        elif key == "ctrl+s":
            self._ask_where_to_save()
        elif key in ("escape", "ctrl+n") and self.leaving(quitting=False):
            self.shell.back()
            if key == "ctrl+n":
                self._next_set()

    def _ask_where_to_save(self) -> None:
        self.desk.recorder.retry()
        if not self.desk.recorder.unsaved:
            self.desk.say("Everything is saved.")
            return

        def save(values: dict[str, str]) -> None:
            self.shell.use(self.desk.recorder.save_elsewhere(Path(values["path"])))
            self.desk.say(
                f"Saved in {values['path']}, where entry now goes on. Sync it with the first file later."
            )

        blanks = [Blank("path", "New file", str(unused_name(Path.home(), "fieldkit-rescue", ".db")))]
        self.shell.show(
            Form(
                "Save elsewhere",
                blanks,
                save,
                "Name a new file on another disk. This whole set goes into it.",
            )
        )

    def leaving(self, quitting: bool) -> bool:
        """A half-typed fish is saved, flagged. Unsaved fish hold the page, unless Ctrl+Q is pressed twice."""
        self._save_what_is_held()
        if self.desk.recorder.unsaved and not (quitting and self._warned_of_loss):
            self.desk.say(
                "Save these fish first, with Ctrl+S. A second Ctrl+Q quits, and keeps them in a rescue file.",
                alarm=True,
            )
            self._warned_of_loss = quitting
            return False
        return True

    def _save_what_is_held(self) -> None:
        self.desk.stop_correcting()
        if not self.desk.line.is_empty():
            with self.desk.recorder.briskly():
                self.desk.finish(unfinished=True)
        if self.desk.recorder.unsaved:
            self.desk.recorder.retry()

    def ending(self) -> list[str]:
        """The program ends, wanted or not: save what is held, anywhere. Returns what the user must be told."""
        if self._ended:
            return []
        self._ended, recorder = True, self.desk.recorder
        with suppress(FieldkitError):  # the fish before the half-typed one must still be rescued
            self._save_what_is_held()
        if not recorder.unsaved:
            return []
        path, lines = self.shell.path, self.desk.unsaved_lines()
        for rescue in rescues.places_for(path):
            with suppress(FieldkitError, OSError):
                rescue.parent.mkdir(parents=True, exist_ok=True)
                recorder.save_elsewhere(rescue, meant_for=path).close()
                return [
                    f"{path} could not be written, so these are in {rescue}:",
                    *lines,
                    rescues.advice(path, rescue),
                ]
        return ["These were NOT saved. Write them down:", *lines]
