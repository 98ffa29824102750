"""Editing one cell where it stands."""

from collections.abc import Callable, Iterable
from functools import partial

from textual.geometry import Offset
from textual.widget import Widget
from textual.widgets import DataTable, Input, OptionList, Static

from fieldkit.errors import FieldkitError
from fieldkit.tui.dialogs import Choice, Item
from fieldkit.tui.form import Question
from fieldkit.tui.page import Offer, typing_done
from fieldkit.tui.text import lines, words
from fieldkit.wording import say

_WIDTH, _HEIGHT = 40, 6


def under_cursor(table: DataTable[object]) -> Offset:
    across = sum(column.get_render_width(table) for column in table.ordered_columns[: table.cursor_column])
    return table.region.offset + Offset(across, table.cursor_row + table.header_height) - table.scroll_offset


class CellEditor(Choice):
    """A box for a value, with a list where there are choices or known names."""

    topic = "cell"

    def __init__(
        self,
        question: Question,
        at: Offset,
        save: Callable[[str], Callable[[], object] | None],
        hints: dict[str, str] | None = None,
    ) -> None:
        values = (
            {**question.choices, "": "–"} if question.choices else {name: name for name in question.known}
        )
        items = [
            Item(label, partial(self._save, value), (hints or {}).get(value, ""))
            for value, label in values.items()
        ]
        super().__init__(question.label, items, searched=True)
        self._question, self._at, self._keep = question, at, save

    def offers(self) -> list[Offer]:
        (key, _, take), cancel = super().offers()
        return [(key, say("do.save"), take), cancel]

    def body(self) -> Iterable[Widget]:
        yield Input("" if self.shown else self._question.text, compact=True, placeholder=self._question.text)
        options = OptionList(*self._prompts(), compact=True)
        options.display = bool(self.shown)
        yield options
        yield words(self._question.hint, "alert", "fault")

    def on_mount(self) -> None:
        width, height = self.app.size
        room = _HEIGHT + min(len(self.shown), 7)
        self.query_one("#box").styles.offset = (
            max(min(self._at.x - 1, width - _WIDTH), 0),
            max(min(self._at.y - 1, height - room), 0),
        )

    def on_screen_resume(self) -> None:
        """Enter alone must change nothing."""
        values = list(self._question.choices or self._question.known)
        if values and not self._typed:
            now = self._question.text
            self.query_one(OptionList).highlighted = (
                values.index(now) if now in values[: len(self.shown)] else None
            )

    def on_input_changed(self) -> None:
        if not self._items and (typed := self.query_one(Input).value) != self._question.text:
            self.query_one("#fault", Static).update(lines(self._question.fault(typed)))

    async def action_take(self) -> None:
        await typing_done(self.query(Input))
        self.narrow()
        typed, chosen = self.query_one(Input).value.strip(), self.query_one(OptionList).highlighted
        if self.shown and chosen is not None:
            self.shown[chosen].action()
        elif not self._items or (typed and not self._question.choices):
            self._save(typed)

    def chosen(self, item: Item) -> None:
        item.action()

    def _save(self, text: str) -> None:
        try:
            then = self._keep(text)
        except FieldkitError as error:
            self.query_one("#fault", Static).update(lines(error.message))
            return
        self.close(then)
