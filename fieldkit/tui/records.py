"""Records: a table to sort, filter, search and edit, one record or many at a time."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial
from itertools import islice
from typing import Any

from textual import events
from textual.binding import Binding
from textual.containers import Horizontal
from textual.coordinate import Coordinate
from textual.widget import Widget
from textual.widgets import DataTable, Input, Select

from fieldkit.records import kinds
from fieldkit.records.fields import Record
from fieldkit.records.kinds import BATCH_KINDS, CATCH_KINDS, KINDS, Kind
from fieldkit.store import browsing, listing, writes
from fieldkit.tui import record_actions as actions
from fieldkit.tui import sets
from fieldkit.tui.cell_editor import under_cursor
from fieldkit.tui.days import Days
from fieldkit.tui.dialogs import Choice, Item
from fieldkit.tui.page import Page, button, guarded
from fieldkit.tui.record_forms import selection_in_words
from fieldkit.tui.record_table import columns_of, field_of, heading_of, text_of
from fieldkit.tui.shell import Shell
from fieldkit.tui.table import Rows
from fieldkit.tui.text import cell, styled, words
from fieldkit.wording import say

PAGE_ROWS = 100
_LISTS = (
    "fish set count class station species gear water activity reading ageing panel stratum published settings "
    "import step"
)


def show_records(shell: Shell) -> None:
    shell.show(Records())


class _Table(Rows):
    """It turns the page when the cursor runs off an end."""

    turn: Callable[[int], bool]

    def action_cursor_down(self) -> None:
        if self.cursor_row < self.row_count - 1 or not self.turn(1):
            super().action_cursor_down()

    def action_cursor_up(self) -> None:
        if self.cursor_row or not self.turn(-1):
            super().action_cursor_up()

    def action_page_down(self) -> None:
        if self.cursor_row < self.row_count - 1 or not self.turn(1):
            super().action_page_down()

    def action_page_up(self) -> None:
        if self.cursor_row or not self.turn(-1):
            super().action_page_up()


class Records(Page):
    topic, AUTO_FOCUS = "records", "DataTable"
    BINDINGS = [
        button("space", "mark(1)", "do.mark"),
        button("ctrl+a", "mark_all", "do.mark-all"),
        button("o", "open", "do.open"),
        button("c", "change", "do.change"),
        button("m", "move", "do.move"),
        button("d", "delete", "do.delete"),
        button("r", "restore", "do.restore"),
        button("a", "add", "do.add"),
        button("e", "enter_fish", "task.enter"),
        button("j", "join", "do.join"),
        button("s", "sort", "do.sort"),
        button("f", "filter", "do.filter"),
        button("h", "history", "do.history"),
        button("x", "deleted", "do.deleted"),
        button("ctrl+z", "undo", "do.undo"),
        button("b", "turn(-1)", "do.previous"),
        button("n", "turn(1)", "do.next"),
        Binding("shift+down", "mark(1)"),
        Binding("shift+up", "mark(-1)"),
        Binding("delete", "delete"),
        Binding("slash", "search"),
        Binding("k", "kind"),
    ]

    def __init__(self, kind: Kind = kinds.FISH) -> None:
        super().__init__()
        self.query_now = browsing.Query(kind)
        self.marked: set[int] = set()
        self.undo_steps: list[Callable[[], object]] = []
        self._start, self._rows, self._columns = 0, list[Record](), list[str]()

    @property
    def kind(self) -> Kind:
        return self.query_now.kind

    @property
    def table(self) -> _Table:
        return self.query_one(_Table)

    def heading(self) -> str:
        query = self.query_now
        narrowed = [
            *selection_in_words(self.store, query.selection),
            *(heading_of(self.kind, name) for name in query.ranges),
        ]
        return " · ".join([say("task.records"), *([say("do.deleted")] if query.deleted else narrowed)])

    def body(self) -> Iterable[Widget]:
        lists = [(styled(say(f"list.{name}")), name) for name in _LISTS.split()]
        yield Horizontal(
            Select(lists, value=self.kind.name, allow_blank=False, compact=True, id="kind"),
            Input(self.query_now.search, say("ask.search"), compact=True, classes="wide"),
            classes="line",
        )
        table = _Table(classes="fill", fixed_columns=1)
        table.turn = self.action_turn
        yield table
        yield words("", "quiet line", "status")

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        kind, deleted = self.kind, self.query_now.deleted
        editable = not deleted and kind not in BATCH_KINDS
        return {
            **dict.fromkeys(("open", "change", "mark", "mark_all"), editable),
            "add": editable and not kind.of_a_fish,
            "move": editable and kind in CATCH_KINDS,
            "join": editable and (kind.named or kind is kinds.SET),
            "enter_fish": editable and kind is kinds.SET,
            "delete": not deleted,
            "filter": not deleted,
            "restore": deleted,
            "undo": bool(self.undo_steps),
            "turn": len(self._rows) > PAGE_ROWS,
        }.get(action, True)

    def fill(self) -> None:
        self._source: Iterator[Record] = browsing.rows(self.store, self.query_now)
        self._describe, self._rows = listing.Describer(self.store), []
        self._show()

    def ask(self, **changes: Any) -> None:
        self.query_now, self._start = replace(self.query_now, **changes), 0
        if changes.keys() - {"sort", "descending"}:
            self.marked.clear()  # or rows that are out of sight would be changed
        self.table.move_cursor(row=0)
        self.refill()
        self.set_focus(self.table)

    def _show(self) -> None:
        kind, table, query, days = self.kind, self.table, self.query_now, Days(self.store)
        self._rows += islice(self._source, max(self._start + PAGE_ROWS + 1 - len(self._rows), 0))
        self._start = min(self._start, max(len(self._rows) - 1, 0) // PAGE_ROWS * PAGE_ROWS)
        self._page = [
            self._describe(kind, row) | {"row_id": row["id"]}
            for row in self._rows[self._start : self._start + PAGE_ROWS]
        ]
        column, row, scroll = self.column or "species", table.cursor_row, table.scroll_offset
        self._columns = columns_of(kind, self._page)
        numeric = [
            name in kind.fields and kind.fields[name].type in ("real", "int") for name in self._columns
        ]
        arrows = {query.sort: " ▼" if query.descending else " ▲"}
        table.clear(columns=True).add_columns(
            " ", *(cell(heading_of(kind, name) + arrows.get(name, "")) for name in self._columns)
        )
        for one in self._page:
            texts = (text_of(kind, name, one.get(name), days) for name in self._columns)
            table.add_row(
                self._sign(one),
                *(cell(text, right, widest=21) for text, right in zip(texts, numeric, strict=True)),
            )
        table.cursor_coordinate = Coordinate(
            row, self._columns.index(column) + 1 if column in self._columns else 1
        )
        table.call_after_refresh(table.scroll_to, *scroll, animate=False)
        table.call_after_refresh(table.move_cursor)
        self._tell_where()

    def _sign(self, row: Record) -> Any:
        return cell("●" if row["row_id"] in self.marked else "?" if row.get("flag") else "·", style="bold")

    @property
    def column(self) -> str | None:
        n = self.table.cursor_column - 1
        return self._columns[n] if 0 <= n < len(self._columns) else None

    @property
    def row(self) -> Record | None:
        return self._page[self.table.cursor_row] if self.table.cursor_row < len(self._page) else None

    def targets(self) -> list[int]:
        return sorted(self.marked) or ([self.row["row_id"]] if self.row else [])

    def _tell_where(self) -> None:
        last = self._start + len(self._page)
        key = "records.none" if not last else "records.some" if len(self._rows) > last else "records.all"
        marked = say("records.marked", n=len(self.marked)) if self.marked else None
        parts = [say(key, first=self._start + 1, last=last), marked, self.row and self.row.get("flag")]
        self.say_in("status", " · ".join(str(part) for part in parts if part))

    def on_data_table_cell_highlighted(self) -> None:
        self._tell_where()

    def action_turn(self, step: int) -> bool:
        start = self._start + step * PAGE_ROWS
        if not 0 <= start < len(self._rows):
            return False
        self._start = start
        self._show()
        self.table.move_cursor(row=0 if step > 0 else PAGE_ROWS - 1)
        return True

    def action_mark(self, step: int, row: int | None = None) -> None:
        row = self.table.cursor_row if row is None else row
        if row < len(self._page):
            self.marked ^= {self._page[row]["row_id"]}
            self.table.update_cell_at(Coordinate(row, 0), self._sign(self._page[row]))
            if step:
                (self.table.action_cursor_down if step > 0 else self.table.action_cursor_up)()
            self._tell_where()

    def action_mark_all(self) -> None:
        """All that the filter and the search let through, on every page. Again, none."""
        self.marked = (
            set() if self.marked else {row["id"] for row in browsing.rows(self.store, self.query_now)}
        )
        self._show()

    @guarded
    def on_mouse_down(self, event: events.MouseDown) -> None:
        meta = event.style.meta
        if meta.get("column") == 0 and meta.get("row", -1) >= 0 and self.check_action("mark", ()):
            self.action_mark(0, meta["row"])

    @guarded
    def on_data_table_cell_selected(self) -> None:
        row, column = self.row, self.column
        if not (row and column and self.is_active):
            return
        if not self.check_action("open", ()):
            self.action_history()
        elif (field := field_of(self.kind, column)) and field.name not in actions.NOT_IN_PLACE:
            actions.edit_in_place(self, field, row, under_cursor(self.table))
        elif self.kind in CATCH_KINDS and field is None:
            self.action_move()
        else:
            self.action_open()

    @guarded
    def on_data_table_header_selected(self, event: DataTable.HeaderSelected) -> None:
        if event.column_index:
            self.table.move_cursor(column=event.column_index)
            self.action_sort()

    def action_sort(self) -> None:
        if self.column:
            self.ask(
                sort=self.column,
                descending=self.query_now.sort == self.column and not self.query_now.descending,
            )

    @guarded
    def on_select_changed(self, event: Select.Changed) -> None:
        if event.value != self.kind.name:
            self.query_one(Input).value = ""
            self.ask(kind=KINDS[str(event.value)], search="", sort="", ranges={}, deleted=False)

    @guarded
    def on_input_submitted(self, event: Input.Submitted) -> None:
        self.ask(search=event.value)

    def action_search(self) -> None:
        self.set_focus(self.query_one(Input))

    def action_kind(self) -> None:
        choose = partial(setattr, self.query_one(Select), "value")
        self.shell.show(
            Choice(
                say("task.records"),
                [Item(say(f"list.{name}"), partial(choose, name)) for name in _LISTS.split()],
            )
        )

    def action_deleted(self) -> None:
        self.ask(deleted=not self.query_now.deleted)

    def action_filter(self) -> None:
        actions.ask_filter(self)

    def action_add(self) -> None:
        actions.add(self)

    def action_open(self) -> None:
        if self.row:
            actions.open_record(self.shell, self.kind, self.row["row_id"])

    def action_history(self) -> None:
        if self.row:
            actions.show_history(self.shell, self.kind, self.row["row_id"])

    def action_enter_fish(self) -> None:
        if self.row:
            sets.enter_fish(self.shell, self.row["row_id"])

    def action_change(self) -> None:
        if self.row:
            actions.choose_field(self, self.row, under_cursor(self.table))

    def action_move(self) -> None:
        if self.row:
            actions.move(self, self.row)

    def action_join(self) -> None:
        if self.row:
            actions.join(self, self.row)

    def action_delete(self) -> None:
        if self.row:
            actions.delete(self)

    def action_restore(self) -> None:
        if self.row:
            writes.restore(self.store, self.kind, self.row["row_id"])
            self.announce(say("records.restored"))
            self.refill()

    def action_undo(self) -> None:
        self.undo_steps.pop()()
        self.announce(say("records.undone"))
        self.refill()
