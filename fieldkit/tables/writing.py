"""Writing tables in which users' text stays text."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import IO

from fieldkit.errors import FileError
from fieldkit.files import replacing
from fieldkit.records.fields import Value
from fieldkit.wording import say

Table = Iterable[Sequence[Value]]
"""Rows, the first of which holds the headers."""
_SHEET_ROWS = 1_048_576
_CELLS_KEPT = 100_000
_NEEDS_QUOTES = re.compile(r'[,"\r\n]')
_ID_OR_HASH = re.compile(r"[a-z]+-?[0-9a-f]{16}").fullmatch
_FORMULA = re.compile(r"'*[=+\-@]")


class _Cells(dict[Value, str]):
    """Each value as it stands in a CSV file. Most come again and again, and are worked out once."""

    def __missing__(self, value: Value) -> str:
        if isinstance(value, str) and _ID_OR_HASH(value):
            return value
        if isinstance(value, str):
            # The apostrophe stops a spreadsheet from running the text; fieldkit takes it off again.
            text = f"'{value}" if _FORMULA.match(value) else value
            text = '"{}"'.format(text.replace('"', '""')) if _NEEDS_QUOTES.search(text) else text
        elif value is None:
            text = ""
        else:
            text = str(
                int(value)
                if isinstance(value, int | float) and value % 1 == 0 and abs(value) < 1e15
                else value
            )
        if len(self) > _CELLS_KEPT:
            self.clear()
        self[value] = text
        return text


def write_rows(file: IO[str], table: Table) -> None:
    """As the csv module writes them, in a third of its time."""
    cell = _Cells().__getitem__
    file.writelines((",".join(map(cell, row)) or '""' * len(row)) + "\r\n" for row in table)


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
