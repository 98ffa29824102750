"""The tables of an HTML page, which databases often save as ".xls". Each table is a sheet."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from html.parser import HTMLParser

from fieldkit.tables.workbooks.cells import ERROR, ERROR_TEXT, UNCOMPUTED, label_in, number_cell
from fieldkit.tables.workbooks.source import Merge, Row, filled
from fieldkit.wording import say


@dataclass
class _Table:
    rows: list[dict[int, str]] = field(default_factory=list)
    merges: list[Merge] = field(default_factory=list)
    taken_until: dict[int, int] = field(default_factory=dict)
    """By column, the first row that no cell above reaches into."""
    in_row: bool = False
    next_column: int = 0
    cell: tuple[int, dict[str, str | None], list[str]] | None = None
    """The column, attributes and texts of the open cell, whose end tag HTML may leave out."""


class WebPage(HTMLParser):
    def __init__(self, text: str) -> None:
        super().__init__()
        self._tables: dict[str, _Table] = {}
        self._open: list[_Table] = []
        self._from_1904 = "<x:date1904" in text[:100_000].lower()
        self.feed(text)
        self.close()
        if self._open and not re.search(r"</(body|html)>", text[-1000:], re.IGNORECASE):
            raise EOFError(say("fault.table-cut-short"))
        for table in self._open:
            self._end_cell(table)
        self.sheets = list(self._tables)

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag == "table":
            self._open.append(_Table())
            self._tables[str(len(self._tables) + 1)] = self._open[-1]
        elif tag in ("tr", "td", "th") and self._open:
            table = self._open[-1]
            self._end_cell(table)
            if tag == "tr" or not table.in_row:
                table.rows.append({})
                table.in_row, table.next_column = True, 0
            if tag != "tr":
                self._begin_cell(table, dict(attrs))
        elif tag in ("br", "p", "div"):
            self.handle_data(" ")

    def handle_endtag(self, tag: str) -> None:
        if tag in ("table", "tr", "td", "th") and self._open:
            table = self._open.pop() if tag == "table" else self._open[-1]
            self._end_cell(table)
            table.in_row &= tag != "tr"

    def handle_data(self, data: str) -> None:
        if self._open and (cell := self._open[-1].cell) and not self.cdata_elem:
            cell[2].append(data)

    def _begin_cell(self, table: _Table, own: dict[str, str | None]) -> None:
        row, column = len(table.rows) - 1, table.next_column
        while table.taken_until.get(column, 0) > row:
            column += 1
        down, across = _span(own.get("rowspan")), min(_span(own.get("colspan")), 1000)
        if down > 1:
            table.merges.append(Merge(column, row, row + down - 1))
            table.taken_until |= dict.fromkeys(range(column, column + across), row + down)
        table.cell, table.next_column = (column, own, []), column + across

    def _end_cell(self, table: _Table) -> None:
        if table.cell:
            (column, own, texts), table.cell = table.cell, None
            table.rows[-1][column] = self._cell(" ".join("".join(texts).split()), own)

    def _cell(self, text: str, own: dict[str, str | None]) -> str:
        if ERROR_TEXT.fullmatch(text) or "x:err" in own:
            return ERROR
        # Spreadsheets put the whole number beside the rounded one that they show.
        if exact := own.get("x:num") or own.get("sdval"):
            with suppress(ValueError):
                return number_cell(float(exact), self._from_1904, label_in(text, exact))
        is_formula = re.match(r"=[\w($]", text) or (not text and "x:fmla" in own and "x:str" not in own)
        return UNCOMPUTED if is_formula else text

    def rows(self, name: str, merges: list[Merge]) -> Iterator[Row]:
        merges += self._tables[name].merges
        for row, cells in enumerate(self._tables[name].rows):
            yield filled(row, list(cells), list(cells.values()))


def _span(text: str | None) -> int:
    return max(1, int(text)) if text and text.strip().isdecimal() else 1
