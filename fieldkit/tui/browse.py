"""Browsing any kind of record, page by page."""

from collections.abc import Iterator
from functools import partial
from itertools import islice

from textual.content import Content

from fieldkit.errors import InputError
from fieldkit.present.accounts import counted, history_lines, record_table
from fieldkit.present.layout import cells_wide
from fieldkit.records import kinds
from fieldkit.records.fields import Record
from fieldkit.records.kinds import KINDS, Kind
from fieldkit.store import conflicts, listing, names, writes
from fieldkit.store.selection import Selection
from fieldkit.tui import sets
from fieldkit.tui.form import Blank, Form
from fieldkit.tui.menu import Item, Menu
from fieldkit.tui.page import GOOD, PICKED, QUIET, STRONG, Keys, Page, fitted, moved, styled, window
from fieldkit.tui.reader import Reader
from fieldkit.tui.record_forms import add_form, edit_form
from fieldkit.tui.shell import Shell

_LISTS = {
    "fish": ("Fish", ""),
    "set": ("Sets and boat-days", ""),
    "water": ("Waters", ""),
    "station": ("Stations", ""),
    "species": ("Species", "codes, size limits, length conversions"),
    "gear": ("Gears", ""),
    "panel": ("Panels", "the meshes and sizes of each gear"),
    "activity": ("Fishery activity", "boats and days fished, or known landings"),
    "count": ("Bulk counts", ""),
    "class": ("Length classes", ""),
    "reading": ("Scale readings", ""),
    "settings": ("Stock settings", ""),
    "import": ("Imports", "deleting one undoes it"),
    "step": ("Steps", "joins, answers and changes to many; deleting one undoes it"),
    "ageing": ("Further age readings", "added in the laboratory"),
    "stratum": ("Depth strata", ""),
    "published": ("Published values", "other studies' growth, M and maturity"),
}
_WIDEST_CELL = 24


def choose_kind(shell: Shell) -> None:
    items = [
        Item(label, partial(lambda name: shell.show(Browser(KINDS[name])), name), hint)
        for name, (label, hint) in _LISTS.items()
    ]
    shell.show(Menu("Records", items))


def show_history(shell: Shell, kind: Kind, row_id: int) -> None:
    store = shell.store
    assert store
    changes, title = (
        conflicts.history(store, kind, row_id),
        listing.Describer(store).title(kind, store.get(kind, row_id)),
    )
    shell.show(
        Reader(
            f"History: {title}",
            lambda width: ["", kind.public_id(row_id), "", *history_lines(changes, width)],
        )
    )


def selection_blanks(shell: Shell, selection: Selection, fields: tuple[str, ...]) -> list[Blank]:
    assert shell.store
    hints = dict.fromkeys(("since", "until"), "A day, a month (2024-04) or a year; blank for no limit.")
    choices = {"sex": ["F", "M", "U"], "purpose": ["survey", "commercial"]}
    choices |= {
        name: list(dict.fromkeys(one["name"] for one in names.named(shell.store, KINDS[name])))
        for name in fields
        if name in KINDS
    }
    return [
        Blank(
            name,
            name.capitalize(),
            getattr(selection, name) or "",
            hints.get(name, ""),
            choices.get(name, ()),
        )
        for name in fields
    ]


class Browser(Page):
    help = (
        "The newest records come first; ← and → show further columns. Enter opens a record to correct it. "
        "/ searches for words, and f filters by place, species and dates. Nothing is ever purged: x shows the "
        "deleted records, and r restores one. j joins two spellings of a name, or two parts of one set."
    )

    def __init__(self, kind: Kind) -> None:
        self.kind, self.selection, self.search, self.deleted = kind, Selection(), "", False
        self.position = self._first_column = 0
        self._page = 15
        self.message = ""

    def shown(self) -> None:
        store, kind = self.store, self.kind
        rows = (
            listing.deleted_rows(store, kind)
            if self.deleted
            else listing.stored_rows(store, kind, self.selection, self.search, True)
        )
        self._source: Iterator[Record] = iter(rows)
        self._describe = listing.Describer(store)
        self.rows: list[Record] = []
        self._fetch()
        self.position = moved(self.position, "", len(self.rows))
        narrowed = [
            *filter(None, vars(self.selection).values()),
            *filter(None, [self.search and f"“{self.search}”"]),
        ]
        self.title = " · ".join([_LISTS[kind.name][0], *(["deleted"] if self.deleted else narrowed)])

    def _fetch(self) -> None:
        fresh = islice(self._source, max(self.position + 120 - len(self.rows), 0))
        self.rows += [self._describe(self.kind, row) | {"row_id": row["id"]} for row in fresh]

    def hints(self) -> Keys:
        if self.deleted:
            return [("r", "restore"), ("h", "history"), ("x", "live records"), ("Esc", "back")]
        own = [("a", "add")] * self._addable() + [("j", "join")] * (self.kind.named or self.kind is kinds.SET)
        own += [("e", "enter fish")] * (self.kind is kinds.SET)
        return [
            ("Enter", "correct"),
            *own,
            ("d", "delete"),
            ("h", "history"),
            ("/", "search"),
            ("f", "filter"),
            ("x", "deleted"),
            ("←→", "columns"),
            ("Esc", "back"),
        ]

    def _addable(self) -> bool:
        return not {"set_id", "fish_id", "who"} & self.kind.fields.keys()

    def press(self, key: str) -> None:
        shell, self.message = self.shell, ""
        if key == "a" and self._addable():
            add_form(shell, self.kind)
        elif key == "/":
            shell.show(
                Form(
                    "Search",
                    [Blank("search", "Words", self.search)],
                    lambda v: self._narrow(self.selection, v["search"]),
                    verb="search",
                )
            )
        elif key == "f":
            blanks = selection_blanks(
                shell, self.selection, ("water", "station", "species", "sex", "since", "until")
            )
            shell.show(
                Form("Filter", blanks, lambda v: self._narrow(Selection(**v), self.search), verb="filter")
            )
        elif key == "x":
            self.deleted, self.position = not self.deleted, 0
            self.shown()
        elif key in ("left", "right"):
            self._first_column = max(self._first_column + (1 if key == "right" else -1), 0)
        elif self.rows and (key == "enter" or len(key) == 1):
            self._act(key, self.rows[self.position]["row_id"])
        else:
            self.position = moved(self.position, key, len(self.rows), self._page)
            self._fetch()
            super().press(key)

    def _narrow(self, selection: Selection, search: str) -> None:
        selection.resolved(self.store)
        self.selection, self.search, self.position = selection, search, 0

    def _act(self, key: str, row_id: int) -> None:
        store, kind = self.store, self.kind
        title = self._describe.title(kind, store.get(kind, row_id))
        if key == "h" or (key == "enter" and (self.deleted or kind in kinds.BATCH_KINDS)):
            show_history(self.shell, kind, row_id)
        elif self.deleted and key == "r":
            writes.restore(store, kind, row_id)
            self.message = f"Restored {title}."
            self.shown()
        elif self.deleted:
            return
        elif key == "enter":
            edit_form(self.shell, kind, row_id)
        elif key == "e" and kind is kinds.SET:
            sets.enter_fish(self.shell, row_id)
        elif key == "d":
            items = [
                Item("No, keep it", lambda: None),
                Item("Yes, delete it", partial(self._delete, row_id, title)),
            ]
            self.shell.show(
                Menu(
                    "Delete",
                    items,
                    f"Delete {title}? Whatever is under it is hidden too. It can be restored.",
                    once=True,
                )
            )
        elif key == "j" and (kind.named or kind is kinds.SET):
            self._offer_joins(row_id, title)

    def _delete(self, row_id: int, title: str) -> None:
        hidden = writes.delete(self.store, self.kind, row_id)
        self.message = (
            f"Deleted {title}{f', with {counted(hidden)}' if hidden else ''}. x shows it, to restore."
        )
        self.shown()

    def _offer_joins(self, row_id: int, title: str) -> None:
        def join(into: int) -> None:
            writes.join(self.store, self.kind, row_id, into)
            self.shown()

        day = self.rows[self.position].get("date")
        others = [row["row_id"] for row in self.rows if row["row_id"] != row_id and row.get("date") == day]
        if not others:
            raise InputError(f"There is no other {self.kind.name}{' of that day' * bool(day)} to join it to.")
        items = [
            Item(self._describe.title(self.kind, self.store.get(self.kind, other)), partial(join, other))
            for other in others
        ]
        self.shell.show(Menu("Join", items, f"{title} is really which of these? That one stays.", once=True))

    def draw(self, width: int, height: int) -> list[Content]:
        if not self.rows:
            advice = " Press a to add one." * (self._addable() and not self.deleted)
            return [styled((self.message, GOOD)), styled(f"There are no such {self.kind.plural}.{advice}")]
        self._page = height - 2
        rows = window(self.position, len(self.rows), self._page)
        hidden = {
            "id",
            "row_id",
            "fish_id",
            *(["water"] if len({row.get("water") for row in self.rows}) == 1 else []),
        }
        hidden |= {"gear", "length_type", "set"} if self.kind is kinds.FISH else set()
        headers, cells = record_table(
            self.kind, [{k: v for k, v in self.rows[n].items() if k not in hidden} for n in rows]
        )
        self._first_column = min(self._first_column, max(len(headers) - 1, 0))
        table = [row[self._first_column :] for row in (headers, *cells)]
        widths = [min(max(map(cells_wide, column)), _WIDEST_CELL) for column in zip(*table, strict=True)]
        texts = [" ".join(fitted(cell, own) for cell, own in zip(row, widths, strict=True)) for row in table]
        marks = ["▶" if n == self.position else "?" if self.rows[n].get("flag") else " " for n in rows]
        lines = [
            styled((fitted(f"{mark} {text}", width), PICKED if mark == "▶" else ""))
            for mark, text in zip(marks, texts[1:], strict=True)
        ]
        where = f"{self.position + 1:,} of {len(self.rows):,}{' or more' * (len(self.rows) >= self.position + 120)}"
        status = styled(
            (where, QUIET), "  ", (self.message or self.rows[self.position].get("flag") or "", GOOD)
        )
        return [
            styled((fitted(f"  {texts[0]}", width), STRONG)),
            *lines,
            *[styled()] * (self._page - len(lines)),
            status,
        ]
