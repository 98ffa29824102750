"""Small screens over another: a notice, a choice from a list, and long work with its progress."""

from collections.abc import Callable, Iterable, Sequence
from contextvars import copy_context
from functools import partial
from typing import Generic, NamedTuple, TypeVar

from textual import events
from textual.app import ComposeResult
from textual.binding import Binding
from textual.containers import Vertical, VerticalScroll
from textual.content import Content
from textual.screen import ModalScreen
from textual.widget import Widget
from textual.widgets import Input, OptionList, ProgressBar, Static

from fieldkit.errors import Cancelled
from fieldkit.progress import Progress
from fieldkit.records.vocabulary import fold
from fieldkit.tui.page import ButtonRows, Offer, View, button, guarded, typing_done
from fieldkit.tui.shell import Shell
from fieldkit.tui.text import QUIET, lines, styled, words
from fieldkit.wording import again, say

Result = TypeVar("Result")
LONGEST_LIST = 300
_SEARCHED_FROM = 12


class Item(NamedTuple):
    label: str
    action: Callable[[], object]
    hint: str = ""


class Dialog(View, ModalScreen[None]):
    topic = "dialog"

    def __init__(self, title: str) -> None:
        super().__init__()
        self._title = title

    def compose(self) -> ComposeResult:
        box = Vertical(*self.body(), ButtonRows(self.offers), id="box")
        box.border_title = styled(self.heading())
        yield box

    def heading(self) -> str:
        return again(self._title)

    def body(self) -> Iterable[Widget]:
        raise NotImplementedError

    def close(self, then: Callable[[], object] | None = None) -> None:
        if self.is_active:
            self.shell.back(then)


class Notice(Dialog):
    """Each of `ways` closes it and acts."""

    BINDINGS = [button("escape", "back", "do.close"), Binding("enter", "accept", priority=True)]

    def __init__(self, title: str, text: str, ways: Sequence[Offer] = (), alarming: bool = False) -> None:
        super().__init__(title)
        self._text, self._ways = text, ways
        self.set_class(alarming, "alarming")

    def body(self) -> Iterable[Widget]:
        yield VerticalScroll(words(again(self._text)), id="words")

    def offers(self) -> list[Offer]:
        return [
            *((key, again(label), partial(self.close, way)) for key, label, way in self._ways),
            *super().offers(),
        ]

    def action_accept(self) -> None:
        self.close(next((way for key, _, way in self._ways if key == "enter"), None))

    def on_key(self, event: events.Key) -> None:
        for key, _, way in self._ways:
            if key == event.key:
                event.stop()
                self.close(way)


def confirm(shell: Shell, title: str, question: str, action: Callable[[], object]) -> None:
    shell.show(Notice(title, question, [("enter", say("do.yes"), action)]))


class Choice(Dialog):
    """A long list is narrowed by typing."""

    BINDINGS = [
        button("enter", "take", "do.choose", priority=True),
        button("escape", "back", "do.cancel"),
        Binding("up", "step(-1)", priority=True),
        Binding("down", "step(1)", priority=True),
    ]

    def __init__(self, title: str, items: Sequence[Item], intro: str = "", searched: bool = False) -> None:
        super().__init__(title)
        self._items, self._intro, self.shown = items, intro, list(items[:LONGEST_LIST])
        self._searched, self._typed = searched or len(items) >= _SEARCHED_FROM, ""

    def body(self) -> Iterable[Widget]:
        yield from [words(again(self._intro))] if self._intro else []
        if self._searched:
            yield Input(placeholder=say("ask.narrow"), compact=True)
        yield OptionList(*self._prompts(), compact=True)

    def _prompts(self) -> list[Content]:
        return [styled(again(item.label), (f"  {again(item.hint)}", QUIET)) for item in self.shown]

    def on_mount(self) -> None:
        self.query_one(OptionList).highlighted = 0 if self.shown else None

    def on_input_changed(self) -> None:
        self.narrow()

    def narrow(self) -> None:
        typed, options = self.query_one(Input).value, self.query_one(OptionList)
        if typed != self._typed:
            self._typed, wanted = typed, fold(typed).split()
            found = [
                item
                for item in self._items
                if all(word in fold(f"{item.label} {item.hint}") for word in wanted)
            ]
            self.shown = sorted(
                found,
                key=lambda item: (
                    fold(typed) not in fold(item.hint).split(),
                    not fold(item.label).startswith(fold(typed)),
                ),
            )[:LONGEST_LIST]
            options.set_options(self._prompts()).highlighted = 0 if self.shown else None

    def action_step(self, step: int) -> None:
        options = self.query_one(OptionList)
        (options.action_cursor_down if step > 0 else options.action_cursor_up)()

    async def action_take(self) -> None:
        if self._searched:
            await typing_done(self.query(Input))
            self.narrow()
        if (chosen := self.query_one(OptionList).highlighted) is not None:
            self.chosen(self.shown[chosen])

    @guarded
    def on_option_list_option_selected(self, event: OptionList.OptionSelected) -> None:
        self.chosen(self.shown[event.option_index])

    def chosen(self, item: Item) -> None:
        self.close(item.action)


class Working(Dialog, Generic[Result]):
    topic = "working"
    BINDINGS = [button("escape", "cancel", "do.cancel")]

    def __init__(
        self,
        title: str,
        work: Callable[[Progress], Result],
        done: Callable[[Result], object],
        failed: Callable[[Exception], object] | None = None,
    ) -> None:
        """`work` runs in a thread, and must open its own store, since a connection belongs to one thread."""
        super().__init__(title)
        self._work, self._done, self._failed = work, done, failed
        self._step, self._share = str(say("step.starting")), 0.0
        self._cancelled = False
        self._outcome: Callable[[], object] | None = None

    def body(self) -> Iterable[Widget]:
        yield words(self._step, id="step")
        yield ProgressBar(1, show_eta=False)

    def on_mount(self) -> None:
        self.run_worker(partial(copy_context().run, self._run), thread=True)
        self.set_interval(0.05, self._look)

    def _report(self, step: str, share: float) -> None:
        if self._cancelled:
            raise Cancelled(say("tell.stopped"))
        self._step, self._share = step, share

    def _run(self) -> None:
        try:
            self._outcome = partial(self._done, self._work(self._report))
        except Cancelled as stopped:
            self._outcome = partial(self._failed, stopped) if self._failed else lambda: None
        except Exception as error:
            self._outcome = partial(self._failed or self.shell.tell_of, error)

    def _look(self) -> None:
        if self._outcome:
            self.close(self._outcome)
        elif self.query("#step"):
            self.query_one("#step", Static).update(
                lines(say("step.stopping") if self._cancelled else self._step)
            )
            self.query_one(ProgressBar).update(progress=self._share)

    def action_cancel(self) -> None:
        self._cancelled = True

    def on_unmount(self) -> None:
        self._cancelled = True
