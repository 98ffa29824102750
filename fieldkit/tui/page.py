"""A screen between a title bar and its buttons. The descriptions of its bindings are keys of the wording."""

import asyncio
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import partial, wraps
from typing import Any, TypeVar

from textual import events
from textual.app import ComposeResult
from textual.binding import ActiveBinding, Binding
from textual.containers import Horizontal, Vertical
from textual.screen import Screen
from textual.widget import Widget
from textual.widgets import Button, Footer, Static

from fieldkit.store import Store
from fieldkit.tui.shell import Shell
from fieldkit.tui.text import STRONG, key_name, lines, styled, words
from fieldkit.wording import say

Handler = TypeVar("Handler", bound=Callable[..., None])
Offer = tuple[str, str, Callable[[], object]]
"""A key, what it does in words, and doing it."""


def guarded(handler: Handler) -> Handler:
    """For the handlers of messages. Actions are guarded by the shell."""

    @wraps(handler)
    def handle(widget: Widget, *arguments: Any) -> None:
        assert isinstance(widget.app, Shell)
        widget.app.attempt(partial(handler, widget, *arguments))

    return handle  # type: ignore[return-value]


def button(key: str, action: str, wording: str, priority: bool = False) -> Binding:
    """A binding that is also a button."""
    return Binding(key, action, wording, show=False, priority=priority)


async def typing_done(widgets: Iterable[Widget]) -> None:
    """Wait for these to take the keys that are on their way to them."""
    taken = [(widget, asyncio.Event()) for widget in widgets]
    if waits := [asyncio.ensure_future(done.wait()) for widget, done in taken if widget.call_later(done.set)]:
        await asyncio.wait(waits, timeout=1)


class TitleBar(Horizontal):
    pass


class ButtonRows(Vertical):
    """As many rows as the buttons need. They take no focus, since each has its key."""

    def __init__(self, offers: Callable[[], Sequence[Offer]]) -> None:
        super().__init__()
        self._offers, self._width = offers, 0
        self._actions: dict[Button, Callable[[], object]] = {}

    def compose(self) -> ComposeResult:
        rows: list[list[Button]] = []
        self._actions, used = {}, 0
        self._width = self.size.width or min(self.app.size.width, 72 if self.screen.is_modal else 1000)
        for key, text, action in self._offers():
            label = styled((key_name(key), f"{STRONG} $primary"), f" {text}")
            if not rows or used + label.cell_length + 3 > self._width + 1:
                rows, used = [*rows, []], 0
            rows[-1].append(made := Button(label, compact=True))
            made.can_focus, made.active_effect_duration, self._actions[made] = False, 0, action
            used += label.cell_length + 3
        yield from (Horizontal(*row) for row in rows)

    def on_resize(self, event: events.Resize) -> None:
        if event.size.width != self._width:
            self.refresh(recompose=True)

    @guarded
    def on_button_pressed(self, event: Button.Pressed) -> None:
        event.stop()
        if self.screen.is_active and event.button in self._actions:
            self._actions[event.button]()


class View(Screen[None]):
    """What pages and dialogs share."""

    topic = ""
    """Its title is the text `screen.TOPIC`, and its help `help.TOPIC`."""

    def __init__(self) -> None:
        super().__init__()
        self.ready = asyncio.Event()
        """Set once keys have somewhere to go."""

    @property
    def shell(self) -> Shell:
        assert isinstance(self.app, Shell)
        return self.app

    @property
    def store(self) -> Store:
        assert self.shell.store
        return self.shell.store

    @property
    def active_bindings(self) -> dict[str, ActiveBinding]:
        """For the footer, in today's language."""
        return {
            key: one._replace(binding=replace(one.binding, description=say(one.binding.description)))
            if one.binding.description.startswith("do.")
            else one._replace(binding=replace(one.binding, show=False))
            for key, one in super().active_bindings.items()
        }

    def heading(self) -> str:
        return say(f"screen.{self.topic}")

    def offers(self) -> list[Offer]:
        own = (one for one in self.BINDINGS if isinstance(one, Binding) and one.description and not one.show)
        return [
            (one.key, say(one.description), partial(self.call_later, self.run_action, one.action))
            for one in own
            if self.check_action(one.action.partition("(")[0], ())
        ]

    def focus_first(self) -> None:
        wanted = self.query(self.AUTO_FOCUS or "*") if self.AUTO_FOCUS != "" else ()
        self.set_focus(next((widget for widget in wanted if widget.focusable), None))

    def on_mount(self) -> None:
        self.focus_first()

    def on_screen_resume(self) -> None:
        self.ready.set()

    def action_back(self) -> None:
        if self.is_active:
            self.shell.back()

    async def reword(self) -> None:
        """Build it again, after a change of language."""
        await self.recompose()
        self.focus_first()


class Page(View):
    BINDINGS = [Binding("escape", "back", "do.back")]

    def __init__(self) -> None:
        super().__init__()
        self._filled_at: object = None

    def compose(self) -> ComposeResult:
        shell = self.shell
        file = shell.store.path.name if shell.store and shell.store.path else ""
        about = say("tell.simulated", file=file) if shell.simulated else file
        yield TitleBar(words(self.heading(), id="title"), words(about, id="file"))
        yield Vertical(*self.body(), id="body")
        yield ButtonRows(self.offers)
        yield Footer(compact=True)

    def body(self) -> Iterable[Widget]:
        raise NotImplementedError

    def fill(self) -> None:
        """Read the file into the widgets: at first, and on coming back after it has changed."""

    def refill(self) -> None:
        self.fill()
        self._filled_at = self._version()
        self.query_one("#title", Static).update(styled(self.heading()))
        self.query_one(ButtonRows).refresh(recompose=True)

    def _version(self) -> object:
        return self.shell.store.version() if self.shell.store else ()

    @guarded
    def on_screen_resume(self) -> None:
        if self.is_active and self._filled_at != self._version():
            self.refill()

    async def reword(self) -> None:
        await super().reword()
        self.shell.attempt(self.refill)

    def say_in(self, id: str, text: str) -> None:
        self.query_one(f"#{id}", Static).update(lines(text))

    def announce(self, text: str) -> None:
        self.notify(text, markup=False)
