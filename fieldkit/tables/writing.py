"""Writing tables in which users' text stays text."""

import re
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import repeat
from pathlib import Path
from typing import IO

from fieldkit.errors import FileError
from fieldkit.files import replacing
from fieldkit.records.fields import Value
from fieldkit.remembered import Remembered
from fieldkit.wording import say

Table = Iterable[Sequence[Value]]
"""Rows, the first of which holds the headers."""
Block = dict[str, Sequence[Value]]
"""Some rows, column by column, which is several times quicker than row by row. Blank columns may be left out."""
_SHEET_ROWS = 1_048_576
_NEEDS_QUOTES = re.compile(r'[,"\r\n]')
_FORMULA = re.compile(r"'*[=+\-@]")


@dataclass(frozen=True)
class LongTable:
    """A table that is read a block at a time."""

    headers: list[str]
    blocks: Iterable[Block]
    plain: Collection[str] = ()
    """The columns of fieldkit's own ids, which are never blank in a block that has them and need no quotes."""

    def __iter__(self) -> Iterator[Sequence[Value]]:
        yield self.headers
        for block in self.blocks:
            yield from zip(*(block.get(name) or repeat(None) for name in self.headers), strict=False)


def _cell(value: Value) -> str:
    if isinstance(value, str):
        # The apostrophe stops a spreadsheet from running the text; fieldkit takes it off again.
        text = f"'{value}" if _FORMULA.match(value) else value
        return '"{}"'.format(text.replace('"', '""')) if _NEEDS_QUOTES.search(text) else text
    if isinstance(value, int | float) and value % 1 == 0 and abs(value) < 1e15:
        return str(int(value))
    return "" if value is None else str(value)


def write_rows(file: IO[str], table: Table) -> None:
    """As the csv module would write them, which takes several times as long over a million rows."""
    cell = Remembered(_cell).__getitem__
    for row in [table.headers] if isinstance(table, LongTable) else table:
        file.write((",".join(map(cell, row)) or '""' * len(row)) + "\r\n")
    if isinstance(table, LongTable):
        for block in table.blocks:
            line = ",".join("%s" * (name in block) for name in table.headers) + "\r\n"
            columns = (
                block[name] if name in table.plain else map(cell, block[name])
                for name in table.headers
                if name in block
            )
            file.write("".join(map(line.__mod__, zip(*columns, strict=True))))


def write_csv(path: Path, table: Table, marked: bool = True) -> None:
    """`marked` adds the byte-order mark without which Excel misreads UTF-8."""
    with (
        replacing(path) as scratch,
        scratch.open("w", encoding="utf-8-sig" if marked else "utf-8", newline="") as file,
    ):
        write_rows(file, table)


def write_workbook(path: Path, tables: Mapping[str, Table]) -> None:
    from xlsxwriter import Workbook
    from xlsxwriter.exceptions import FileCreateError

    settings = {"constant_memory": True, "strings_to_formulas": False, "strings_to_urls": False}
    with replacing(path) as scratch:
        try:
            with Workbook(str(scratch), settings) as book:
                bold = book.add_format({"bold": True})
                for name, table in zip(_sheet_names(tables), tables.values(), strict=True):
                    sheet = book.add_worksheet(name)
                    sheet.freeze_panes(1, 0)
                    for n, row in enumerate(table):
                        if n == _SHEET_ROWS:
                            raise FileError(say("error.sheet-too-long", path=path, sheet_rows=_SHEET_ROWS))
                        if n == 0:
                            sheet.set_column(0, len(row), 14)
                        for column, value in enumerate(row):
                            if isinstance(value, str):
                                sheet.write_string(n, column, value, bold if n == 0 else None)
                            elif value is not None:
                                sheet.write_number(n, column, value)
        except FileCreateError as error:
            raise error.args[0] from None


def _sheet_names(names: Iterable[str]) -> Iterator[str]:
    seen: set[str] = set()
    for n, name in enumerate(names, 1):
        short = re.sub(r"[\[\]:*?/\\']", " ", name)[:31].strip()
        short = f"{short[:27]} {n}" if short.lower() in seen or not short else short
        seen.add(short.lower())
        yield short
