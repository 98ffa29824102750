"""What every screen relies on: the open file, the stack of screens, and the order of keys."""

import asyncio
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from textual import events
from textual.app import App
from textual.screen import Screen

from fieldkit.errors import FieldkitError
from fieldkit.store import Store
from fieldkit.wording import say

_EVERYWHERE = ("f1", "ctrl+t", "ctrl+l", "ctrl+p", "ctrl+q", "ctrl+c")
_READY_WITHIN_SECONDS = 3


class Shell(App[None], inherit_bindings=False):
    def __init__(self) -> None:
        super().__init__()
        self.store: Store | None = None
        self.simulated = False
        self.keys_taken = 0
        self.open_lines: list[Screen[None]] = []
        """The fish lines that may hold something unsaved, known even once a crash has emptied the stack."""
        self.recorders: dict[int, Any] = {}
        """By set, so that what was typed can still be undone after leaving the fish line."""

    @property
    def path(self) -> Path:
        assert self.store and self.store.path
        return self.store.path

    def use(self, store: Store | None) -> None:
        if self.store:
            self.store.close()
        self.store, self.simulated, self.recorders = store, bool(store and store.simulated), {}

    def first_screen(self) -> Screen[None]:
        raise NotImplementedError

    def show(self, screen: Screen[None]) -> None:
        self.push_screen(screen)

    def back(self, then: Callable[[], object] | None = None) -> None:
        """Close the screen on top, and do what follows from it."""
        self.pop_screen()
        if then:
            self.attempt(then)
        if len(self.screen_stack) == 1:
            self.show(self.first_screen())

    def close_all(self) -> None:
        while len(self.screen_stack) > 1:
            self.pop_screen()

    def may_leave(self, quitting: bool = False) -> bool:
        """Asks every screen; one that objects comes to the top."""
        for screen in reversed(self.screen_stack):
            if hasattr(screen, "leaving") and not screen.leaving(quitting):
                while self.screen is not screen:
                    self.pop_screen()
                return False
        return True

    def attempt(self, action: Callable[[], object]) -> None:
        """Whatever goes wrong becomes a notice, for a crash could cost what has been typed."""
        try:
            action()
        except Exception as error:
            self.tell_of(error)

    def tell_of(self, error: Exception) -> None:
        from fieldkit.tui.dialogs import Notice

        if isinstance(error, FieldkitError):
            title, words = error.title, error.message
        elif isinstance(error, OSError):
            title, words = say("error-title.FileError"), f"{error.filename or ''} {error.strerror}."
        else:
            title = say("screen.fault")
            words = say("tell.fault", error=repr(error))
        self.show(Notice(title, words, alarming=True))

    async def run_action(self, *arguments: Any, **named: Any) -> bool:
        try:
            return await super().run_action(*arguments, **named)
        except Exception as error:
            self.tell_of(error)
            return True

    async def on_event(self, event: events.Event) -> None:
        """A line that instruments type into takes each key here, before any later one is looked at."""
        if isinstance(event, events.Key | events.Paste) and not event.is_forwarded:
            self.keys_taken += 1
            screen = self.screen
            if hasattr(screen, "take") and getattr(event, "key", "") not in _EVERYWHERE:
                self.attempt(partial(screen.take, event))
                await asyncio.sleep(0)  # lets the screen be drawn during a long burst
                return
            if hasattr(screen, "ready"):
                with suppress(TimeoutError):
                    await asyncio.wait_for(screen.ready.wait(), _READY_WITHIN_SECONDS)
        await super().on_event(event)
