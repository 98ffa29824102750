"""Text for the widgets. None of it is ever read as markup."""

from rich.text import Text
from textual.content import Content
from textual.style import Style
from textual.widgets import Static

from fieldkit.present.layout import cells_wide, paragraph, printable
from fieldkit.wording import say

STRONG, QUIET, PICKED = "bold", "$quiet", "bold reverse"
TITLE, ALERT, GOOD = "bold $primary", "bold $error", "bold $success"
Part = str | tuple[str, str] | Content
_KEY_SIGNS = {
    "slash": "/",
    "up": "↑",
    "down": "↓",
    "left": "←",
    "right": "→",
    "left_square_bracket": "[",
    "right_square_bracket": "]",
}


def styled(*parts: Part) -> Content:
    """One line."""
    return Content.assemble(
        *(
            printable(p) if isinstance(p, str) else (printable(p[0]), p[1]) if isinstance(p, tuple) else p
            for p in parts
        )
    )


def clickable(content: Content, key: str) -> Content:
    """On a line's screen, a click on this counts as that key."""
    return content.stylize(Style.from_meta({"key": key}))


def lines(text: str) -> Content:
    return Content("\n".join(map(printable, text.split("\n"))))


def words(text: str, classes: str = "", id: str | None = None) -> Static:
    return Static(lines(text), classes=classes, id=id)


def cell(text: str, right: bool = False, style: str = "", widest: int = 60) -> Text:
    text = fitted(text, widest) if len(text) > widest else printable(text)
    return Text(text, style, justify="right" if right else "left", no_wrap=True, end="")


def wrapped(text: str, width: int, style: str = "", first: str = "") -> list[Content]:
    return [
        styled((line, style)) for part in text.split("\n") for line in paragraph(part, width, first) or [""]
    ]


def fitted(text: str, width: int, right: bool = False) -> str:
    """Cut or padded to exactly `width` cells."""
    text = printable(text)
    if cells_wide(text) > width:
        text = text[: max(width, 0)]
        while text and cells_wide(text) > width - 1:
            text = text[:-1]
        text += "…" * (width > 0)
    padding = " " * (width - cells_wide(text))
    return padding + text if right else text + padding


def key_name(key: str) -> str:
    """As it is printed on the keyboard."""
    if key in ("enter", "escape", "delete", "space", "tab"):
        return say(f"keycap.{key}")
    return _KEY_SIGNS.get(key, key if len(key) == 1 else key.title())
