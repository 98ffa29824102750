"""A form: labelled inputs and lists, each checked as it is typed."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import cast

from textual import events
from textual.binding import Binding
from textual.containers import Horizontal, VerticalScroll
from textual.widget import Widget
from textual.widgets import Button, Input, Select, Static, TextArea

from fieldkit.errors import FieldkitError, InputError
from fieldkit.tui.dialogs import Choice, Item, confirm
from fieldkit.tui.page import Offer, Page, guarded, typing_done
from fieldkit.tui.text import lines, styled, words
from fieldkit.wording import again, capital, choice, say

Texts = dict[str, str]
Save = Callable[[Texts], Callable[[], object] | None]
"""It may return what is to follow once the form has closed."""


@dataclass
class Question:
    name: str
    label: str
    text: str = ""
    hint: str = ""
    choices: Mapping[str, str] = field(default_factory=dict)
    """A closed list: each value with its words."""
    known: Sequence[str] = ()
    """Names to pick from, though another may be typed."""
    check: Callable[[str], object] | None = None
    required: bool = False
    size: str = ""
    """`long` for paragraphs, or `path`."""

    def fault(self, text: str) -> str:
        try:
            if text.strip() and self.check:
                self.check(text)
        except InputError as error:
            return error.message
        return ""


def in_words(values: Iterable[str]) -> dict[str, str]:
    return {value: choice(value) for value in values}


class Form(Page):
    topic = "form"
    BINDINGS = [
        # These come before the keys that follow them, so that quick typing lands in the right field.
        Binding("enter", "next", priority=True),
        Binding("tab", "step(1)", priority=True),
        Binding("shift+tab", "step(-1)", priority=True),
        Binding("ctrl+s", "save", priority=True),
        Binding("down", "step(1)"),
        Binding("up", "step(-1)"),
        Binding("f2", "pick"),
    ]

    def __init__(
        self,
        title: str,
        questions: Sequence[Question],
        save: Save,
        intro: str = "",
        verb: str = "do.save",
        start_at: str = "",
        doubt: Callable[[Texts], str | None] | None = None,
    ) -> None:
        """The form stays open, with the error, if `save` raises one. What `doubt` returns is confirmed first."""
        super().__init__()
        self._title, self.questions, self._save, self._intro = title, list(questions), save, intro
        self._verb, self._start_at, self._doubt = verb, start_at, doubt
        self._fields: dict[Widget, Question] = {}
        self._faults: dict[str, Static] = {}

    def heading(self) -> str:
        return again(self._title)

    def _version(self) -> object:
        """A form never reads the file again, which may be locked."""
        return ()

    def offers(self) -> list[Offer]:
        return [
            ("ctrl+s", say(self._verb), partial(self.call_later, self.run_action, "save")),
            ("escape", say("do.cancel"), self.action_back),
        ]

    def body(self) -> Iterable[Widget]:
        self._fields = {}
        yield from [words(again(self._intro), id="intro")] if self._intro else []
        rows = VerticalScroll(*self.rows(), classes="fill")
        rows.can_focus = False
        yield rows
        yield words("", "quiet", "hint")

    def rows(self) -> Iterable[Widget]:
        return (self.row(question) for question in self.questions)

    def row(self, question: Question) -> Widget:
        parts = [words(capital(again(question.label)), "label"), self.control(question)]
        if question.known:
            parts.append(offer := Button("▼", name=question.name, classes="offer", compact=True))
            offer.can_focus = False
        if question.size != "long":
            parts.append(self.fault_beside([question]))
        return Horizontal(*parts, classes="question")

    def fault_beside(self, questions: Sequence[Question]) -> Static:
        shown = words("", "fault")
        self._faults |= dict.fromkeys((question.name for question in questions), shown)
        return shown

    def control(self, question: Question) -> Widget:
        made: Widget
        if question.choices:
            options = {"": "–"} if not (question.required and question.text) else {}
            # A value from elsewhere must not be changed merely by opening its record.
            options |= {**question.choices} | (
                {} if question.text in ("", *question.choices) else {question.text: question.text}
            )
            pairs = [(styled(again(label)), value) for value, label in options.items()]
            made = Select(pairs, value=question.text, allow_blank=False, compact=True)
        elif question.size == "long":
            made = TextArea(question.text, compact=True, highlight_cursor_line=False)
        else:
            made = Input(question.text, compact=True, classes=question.size)
        self._fields[made] = question
        return made

    def focus_first(self) -> None:
        wanted = (widget for widget, question in self._fields.items() if question.name == self._start_at)
        self.set_focus(next(wanted, next(iter(self._fields))))

    def texts(self) -> Texts:
        return {
            question.name: (
                widget.text if isinstance(widget, TextArea) else str(cast(Input, widget).value)
            ).strip()
            for widget, question in self._fields.items()
        }

    async def reword(self) -> None:
        typed = self.texts()
        for question in self.questions:
            question.text = typed[question.name]
        await super().reword()

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        return action != "next" or (self.focused in self._fields and not isinstance(self.focused, TextArea))

    def action_step(self, step: int) -> None:
        order = list(self._fields)
        here = next(
            (
                n
                for n, widget in enumerate(order)
                if self.focused and widget in self.focused.ancestors_with_self
            ),
            0,
        )
        self.set_focus(order[(here + step) % len(order)])

    async def action_next(self) -> None:
        if self.focused is list(self._fields)[-1]:
            await self.action_save()
        else:
            self.action_step(1)

    def on_descendant_focus(self, event: events.DescendantFocus) -> None:
        if (question := self._fields.get(event.widget)) and not self.query_one("#hint").has_class("alert"):
            listed = say("hint.known") if question.known else ""
            listed = say("hint.closed") if question.choices else listed
            self.say_in("hint", f"{again(question.hint)} {listed}".strip())

    def on_input_changed(self, event: Input.Changed) -> None:
        if question := self._fields.get(event.input):
            self._faults[question.name].update(lines(question.fault(event.value)))
            self.query_one("#hint").remove_class("alert")

    @guarded
    def on_button_pressed(self, event: Button.Pressed) -> None:
        self.set_focus(
            next(widget for widget, question in self._fields.items() if question.name == event.button.name)
        )
        self.action_pick()

    def action_pick(self) -> None:
        box = self.focused
        if isinstance(box, Input) and (question := self._fields[box]).known:
            self.shell.show(
                Choice(
                    capital(question.label),
                    [Item(name, partial(setattr, box, "value", name)) for name in question.known],
                )
            )

    async def action_save(self) -> None:
        await typing_done(self._fields)
        texts = self.texts()
        for widget, question in self._fields.items():
            lacking = say("tell.needed") if question.required and not texts[question.name] else ""
            if fault := lacking or question.fault(texts[question.name]):
                self._faults[question.name].update(lines(fault))
                self.set_focus(widget)
                return
        if asking := self._doubt and self._doubt(texts):
            confirm(self.shell, self.heading(), asking, partial(self._keep, texts))
        else:
            self._keep(texts)

    def _keep(self, texts: Texts) -> None:
        try:
            then = self._save(dict(texts))
        except FieldkitError as error:
            self.query_one("#hint").add_class("alert")
            self.say_in("hint", error.message)
            return
        self.shell.back(then)
