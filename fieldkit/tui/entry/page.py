"""The fish line's screen."""

import gc
import threading
from collections.abc import Callable
from contextlib import suppress
from contextvars import copy_context
from functools import partial
from pathlib import Path

from textual.content import Content

from fieldkit.errors import FieldkitError, InputError
from fieldkit.files import unused_name
from fieldkit.records import kinds
from fieldkit.store.recovery import back_up_daily
from fieldkit.tui import rescues
from fieldkit.tui.days import Days
from fieldkit.tui.entry import view
from fieldkit.tui.entry.boxes import Hints, LinePage
from fieldkit.tui.entry.current_fish import CurrentFish
from fieldkit.tui.entry.pasting import pasted_rows
from fieldkit.tui.entry.prompt import Prompt
from fieldkit.tui.entry.recorder import Recorder
from fieldkit.wording import again, joined, say

_PROMPT_KEYS = {"f2": "/", "f3": "*", "f5": "="}
_COMMAND_KEYS = {"f4": "1", "f7": "3", "f6": "4", "ctrl+z": "5", "ctrl+y": "6", "f8": "8", "f9": "9"}
_STEPS = {"up": -1, "down": 1, "pageup": -10, "pagedown": 10}
_RETRY_SECONDS, _PAINTED_SECONDS = 1.0, 0.05


class EntryPage(LinePage):
    topic = "entry"

    def __init__(self, recorder: Recorder, species_id: int | None, next_set: Callable[[], None]) -> None:
        super().__init__()
        recorder.load()
        self.current = CurrentFish(recorder, species_id, self._ring)
        self.prompt, self._next_set = Prompt(self.current), next_set
        self.offered: str | None = None
        self._days, self._warned_of_loss, self._ended = Days(recorder.store), False, False
        self._filled_at = recorder.store.version()
        self.shell.open_lines.append(self)

    def _ring(self) -> None:
        if not self._ended:
            self.app.bell()

    def heading(self) -> str:
        found = self.current.recorder.set
        return " · ".join(
            filter(
                None,
                [
                    found["station"],
                    self._days.written(found["date"]),
                    found["label"],
                    found["water"],
                    found["gear"],
                ],
            )
        )

    def on_mount(self) -> None:
        self.call_after_refresh(
            self.set_timer, _PAINTED_SECONDS, partial(self.shell.attempt, self._read_ahead)
        )
        threading.Thread(target=copy_context().run, args=[self._back_up, self.shell.path]).start()
        self.set_interval(_RETRY_SECONDS, self._tick)

    def _version(self) -> object:
        """The file may be out of reach, which must not stop the typing."""
        with suppress(FieldkitError), self.current.recorder.briskly():
            return super()._version()
        return self._filled_at

    async def reword(self) -> None:
        self.current.message, self._days = again(self.current.message), Days(self.current.recorder.store)
        await super().reword()

    def fill(self) -> None:
        self.act(self.current.recorder.load)

    def _read_ahead(self) -> None:
        """Once the screen is up, so that neither it nor an Enter waits for this."""
        if self in self.shell.open_lines:
            if self.current.sticky["species_id"]:
                self.current.recorder.curve(self.current.sticky["species_id"])
            for name in self.current.line.names:
                self.current.series.offer(name)
            gc.freeze()  # or a sweep over the loaded libraries would now and then hold up an Enter

    def _back_up(self, path: Path) -> None:
        try:
            back_up_daily(path)
        except FieldkitError as error:
            self.current.message, self.current.alarm = say("entry.backup-failed", cause=error), True

    def _tick(self) -> None:
        if self.current.recorder.unsaved and not self._ended:
            self.shell.attempt(partial(self.act, self._retry))

    def _retry(self) -> None:
        self.current.recorder.retry()
        if not self.current.recorder.unsaved:
            self.current.tell(say("entry.saved-again"))

    def hints(self) -> Hints:
        return view.hints(self.prompt)

    def draw(self, width: int, height: int) -> list[Content]:
        return view.draw(self.prompt, self.offered, width, height)

    def press(self, key: str) -> None:
        self._typing(key, partial(self._press, key))

    def paste(self, text: str) -> None:
        rows = None if self.prompt.text and self.current.sticky["species_id"] else pasted_rows(text)
        if rows is None:
            super().paste(text)
        for row in rows or ():
            self.prompt.open("")
            self._typing("paste", partial(self.current.take_row, row))

    def _typing(self, key: str, action: Callable[[], None]) -> None:
        if self._ended:
            return  # the rest of a fish that was saved as unfinished must not become another
        self._warned_of_loss = False
        current, failing = self.current, bool(self.current.recorder.unsaved)
        try:
            with current.recorder.briskly():
                action()
        except InputError as error:
            current.tell(error.message, alarm=True)
        if failing and not current.recorder.unsaved and key != "ctrl+s":
            current.message = joined([say("entry.saved-again"), current.message], "sentences")
        if len(key) > 1 and self in self.shell.open_lines:
            self.offered = current.series.offer(current.line.name)

    def _press(self, key: str) -> None:
        prompt = self.prompt
        if prompt.new_species and key in ("enter", "f9"):
            prompt.add_new_species()
            return
        prompt.new_species = ""
        if key.startswith("type "):  # a click on one of the choices that a prompt lists
            prompt.open(key[5:])
            prompt.press("enter")
        elif key in _PROMPT_KEYS:
            prompt.open(_PROMPT_KEYS[key])
        elif key in _COMMAND_KEYS:
            prompt.commands[_COMMAND_KEYS[key]][1]()
        elif prompt.text:
            prompt.press(key)
        else:
            self._line_key(key)

    def _line_key(self, key: str) -> None:
        current, line = self.current, self.current.line
        signs = "/*=+" if line.position == 0 and line.name not in ("tag", "envelope") else "/*="
        if key == "enter" and line.text[:1] == "+" and line.text[1:] in self.prompt.commands:
            command = self.prompt.commands[line.text[1:]][1]  # typed in the middle of a fish
            line.set_text("")
            command()
        elif key in ("enter", "tab"):
            current.enter()
        elif len(key) == 1 and key in signs and (not line.text or line.untouched):
            self.prompt.open(key)
        elif line.edit(key):
            pass
        elif key.startswith("entry "):
            current.go_to(int(key.split()[1]))
        elif key in _STEPS:
            current.select(_STEPS[key])
        elif key == "delete":
            current.delete_chosen()
        elif key == "escape" and current.correcting:
            current.stop_correcting()
        elif key == "ctrl+e":
            self._edit_all_fields()
        elif key == "ctrl+s":
            current.leave_correction()
            self._ask_where_to_save()
        elif key in ("escape", "ctrl+n") and self.leaving(quitting=False):
            self.shell.open_lines.remove(self)
            self.shell.back()
            if key == "ctrl+n":
                self._next_set()

    def _edit_all_fields(self) -> None:
        from fieldkit.tui.record_forms import edit_form  # its widgets would slow the first screen

        chosen = self.current.correcting
        self.current.leave_correction()
        edit_form(
            self.shell, *((chosen.kind, chosen.id) if chosen else (kinds.SET, self.current.recorder.set_id))
        )

    def _ask_where_to_save(self) -> None:
        from fieldkit.tui.form import Form, Question, Texts

        self.current.recorder.retry()
        if not self.current.recorder.unsaved:
            self.current.tell(say("entry.all-saved"))
            return

        def save(texts: Texts) -> None:
            self.shell.use(self.current.recorder.save_elsewhere(Path(texts["path"])))
            self.current.tell(say("entry.saved-elsewhere", path=texts["path"]))

        path = Question(
            "path",
            say("do.new-file"),
            str(unused_name(Path.home(), "fieldkit-rescue", ".db")),
            required=True,
            size="path",
        )
        intro = say("tell.save-elsewhere")
        self.shell.show(Form(say("screen.save-elsewhere"), [path], save, intro))

    def on_unmount(self) -> None:
        if (
            not self._ended
            and self in self.shell.open_lines
            and self.current.line.is_empty()
            and not (self.current.recorder.unsaved or self.current.correcting)
        ):
            self.shell.open_lines.remove(self)

    def leaving(self, quitting: bool) -> bool:
        """A half-typed fish is saved, flagged. Unsaved fish hold the page, unless Ctrl+Q is pressed twice."""
        self._save_what_is_held()
        if self.current.recorder.unsaved and not (quitting and self._warned_of_loss):
            self.act(partial(self.current.tell, say("entry.save-first"), True))
            self._warned_of_loss = quitting
            return False
        return True

    def _save_what_is_held(self) -> None:
        with self.current.recorder.briskly():
            self.current.leave_correction(come_what_may=True)
            if not self.current.line.is_empty():
                self.current.finish(unfinished=True)
        if self.current.recorder.unsaved:
            self.current.recorder.retry()

    def ending(self) -> list[str]:
        """The program ends, wanted or not: save what is held, anywhere. Returns what the user must be told."""
        if self._ended:
            return []
        self._ended, recorder = True, self.current.recorder
        with suppress(FieldkitError):  # the fish before the half-typed one must still be rescued
            self._save_what_is_held()
        if not recorder.unsaved:
            return []
        path, lines = self.shell.path, self.current.unsaved_lines()
        for rescue in rescues.places_for(path):
            with suppress(FieldkitError, OSError):
                rescue.parent.mkdir(parents=True, exist_ok=True)
                recorder.save_elsewhere(rescue, meant_for=path).close()
                told = say("entry.rescued", path=path, rescue=rescue)
                return [told, *lines]
        return [say("entry.write-down"), *lines]
