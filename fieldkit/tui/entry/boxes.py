"""A row of boxes that takes every key itself, in order, for a fast typist or an instrument."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import partial

from textual import events
from textual.content import Content
from textual.widget import Widget

from fieldkit.tui.page import Page
from fieldkit.tui.text import ALERT, PICKED, QUIET, STRONG, TITLE, Part, clickable, fitted, key_name, styled

_LONGEST = 120
Hints = list[tuple[str, str]]
"""Keys, each with what it does."""


@dataclass
class Boxes:
    names: list[str]
    texts: list[str] = field(default_factory=list)
    position: int = 0
    untouched: bool = False
    """Whether the next character replaces the box's text, as when correcting."""

    def __post_init__(self) -> None:
        self.texts += [""] * (len(self.names) - len(self.texts))

    @property
    def name(self) -> str:
        return self.names[self.position]

    @property
    def text(self) -> str:
        return self.texts[self.position]

    def fault(self, position: int) -> str | None:
        return None

    def set_text(self, text: str) -> None:
        self.texts[self.position], self.untouched = text[:_LONGEST], False

    def is_empty(self) -> bool:
        return not any(text.strip() for text in self.texts)

    def type(self, char: str) -> None:
        self.set_text(char if self.untouched else self.text + char)

    def backspace(self) -> None:
        """In an empty box it takes back the Enter, and leaves the box before as it was."""
        if self.text:
            self.set_text(self.text[:-1])
        elif self.position:
            self.position -= 1
            self.untouched = bool(self.fault(self.position))

    def move(self, step: int) -> None:
        self.position = max(0, min(self.position + step, len(self.names) - 1))
        self.untouched = True

    def edit(self, key: str) -> bool:
        """Take a key that types or moves, and say whether it was one."""
        if len(key) == 1:
            self.type(key)
        elif key == "backspace":
            self.backspace()
        elif key in ("left", "right", "shift+tab"):
            self.move(1 if key == "right" else -1)
        elif key.startswith("box "):
            self.move(int(key.split()[1]) - self.position)
        else:
            return False
        return True

    def drawn(
        self, labels: Sequence[str], wanted: Sequence[int], width: int, active: bool = True
    ) -> list[Content]:
        wanted = [max(len(label) - 2, own) for label, own in zip(labels, wanted, strict=True)]
        room = width - 4 * len(wanted)
        widths = [own * room // sum(wanted) for own in wanted] if sum(wanted) > room else wanted
        rows: list[list[Part]] = [[], [], []]
        for n, (label, text, own) in enumerate(zip(labels, self.texts, widths, strict=True)):
            here, bad = n == self.position and active, n != self.position and self.fault(n)
            corners, style = ("┏━┓┃┗┛", TITLE) if here else ("┌─┐│└┘", ALERT if bad else QUIET)
            text = (f"{text} ?" if bad else text)[-own:]
            inside = (text, PICKED if here and self.untouched else STRONG), ("▌" if here else " ", STRONG)
            parts = (
                styled((corners[0] + label[: own + 2].ljust(own + 2, corners[1]) + corners[2], style)),
                styled((corners[3], style), " ", *inside, fitted("", own - len(text)), (corners[3], style)),
                styled((corners[4] + corners[1] * (own + 2) + corners[5], style)),
            )
            for row, part in zip(rows, parts, strict=True):
                row.append(clickable(part, f"box {n}"))
        return [styled(*row) for row in rows]


class _Line(Widget):
    DEFAULT_CSS = "_Line { height: 1fr; }"

    def __init__(self, page: "LinePage") -> None:
        super().__init__()
        self._page = page

    def render(self) -> Content:
        width, height = self.size
        if width < 20 or height < 8:
            return Content("")
        keys = _key_rows(self._page.hints(), width)
        room = height - len(keys)
        shown = [line.truncate(width) for line in self._page.draw(width, room)[:room]]
        return Content("\n").join([*shown, *[Content("")] * (room - len(shown)), *keys])

    def on_click(self, event: events.Click) -> None:
        if key := event.style.meta.get("key"):
            self._page.shell.attempt(partial(self._page.act, partial(self._page.press, key)))


def _key_rows(hints: Hints, width: int) -> list[Content]:
    rows = [Content("")]
    for key, words in hints:
        entry = clickable(styled((f" {key_name(key)} ", TITLE), f"{words} "), key)
        if rows[-1].cell_length + entry.cell_length > width:
            rows.append(Content(""))
        rows[-1] += entry
    return [row.pad_right(max(width - row.cell_length, 0)).stylize_before("on $surface") for row in rows]


class LinePage(Page):
    """The shell hands it each key. It never opens another screen unasked, so typing cannot go astray."""

    def __init__(self) -> None:
        super().__init__()
        self._after_return = False
        self._line = _Line(self)

    def body(self) -> Iterable[Widget]:
        self._line = _Line(self)
        yield self._line

    def hints(self) -> Hints:
        raise NotImplementedError

    def draw(self, width: int, height: int) -> list[Content]:
        raise NotImplementedError

    def press(self, key: str) -> None:
        """`key` is one printable character, or a name such as `enter`, `up` or `ctrl+z`."""
        raise NotImplementedError

    def paste(self, text: str) -> None:
        for char in text.replace("\r\n", "\n"):
            if key := {"\r": "enter", "\n": "enter", "\t": "tab"}.get(char, char * char.isprintable()):
                self.press(key)

    def act(self, action: Callable[[], object]) -> None:
        try:
            action()
        finally:
            self._line.refresh()

    def action_back(self) -> None:
        self.act(partial(self.press, "escape"))

    def take(self, event: events.Key | events.Paste) -> None:
        if isinstance(event, events.Paste):
            self.act(partial(self.paste, event.text))
            return
        key = event.character if event.character and event.is_printable else event.key
        # Instruments end a reading with CR, LF or both, and each of the three is one Enter.
        repeat, self._after_return = key == "ctrl+j" and self._after_return, key == "enter"
        if not repeat:
            self.act(partial(self.press, {"ctrl+j": "enter", "ctrl+h": "backspace"}.get(key, key)))
