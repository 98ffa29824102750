"""Workbooks (xlsx, xls, ods), read as the text that their cells stand for."""

import datetime
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, NamedTuple

from python_calamine import CalamineWorkbook, SheetTypeEnum

from fieldkit.errors import FieldkitError, FileError
from fieldkit.progress import Progress
from fieldkit.tables.options import LARGEST_FILE_BYTES, MOST_CELLS
from fieldkit.wording import say

_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


class NumberCell(str):
    """The text of a cell that the workbook holds as a number, whose point is therefore a decimal point."""


class MergedDown(NamedTuple):
    """A cell that spans several rows, which are numbered as a spreadsheet shows them."""

    column: int
    first_row: int
    last_row: int


def is_workbook(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(4) in (_ZIP, _OLD_EXCEL)


class Workbook:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.merged_down: dict[str, list[MergedDown]] = {}
        """By sheet, once its rows have been read. The reader cannot tell those of an ods file."""
        self.error_cells: list[str] = []
        """The places of those such as #DIV/0! in an xlsx file, which the reader gives as blanks."""
        with self._explained():
            if zipfile.is_zipfile(path):
                self.error_cells = _look_over(path)
            with path.open("rb") as file:  # by content, since users rename files
                self._book = CalamineWorkbook.from_filelike(file)
        self.sheets = [
            sheet.name for sheet in self._book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet
        ]

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except (FieldkitError, KeyboardInterrupt, GeneratorExit):
            raise
        except BaseException as error:  # a panic in the reader's Rust is no Exception
            raise FileError(say("error.workbook-unreadable", path=self.path, cause=error)) from None

    def rows(self, name: str, progress: Progress) -> Iterator[list[str]]:
        with self._explained():
            sheet = self._book.get_sheet_by_name(name)
            if sheet.start is None:
                return
            self.merged_down[name] = [
                MergedDown(left - sheet.start[1], top + 1, bottom + 1)
                for (top, left), (bottom, _) in sheet.merged_cell_ranges or []
                if bottom > top
            ]
            for n, row in enumerate(sheet.iter_rows()):
                if n % 20_000 == 0:
                    progress(say("step.reading", name=name), n / (sheet.total_height + 1))
                yield [cell if type(cell) is str else _text(cell) for cell in row]


def _text(cell: object) -> str:
    if isinstance(cell, bool):
        return "TRUE" if cell else "FALSE"
    if isinstance(cell, float | int):
        # A spreadsheet keeps 15 digits, so a longer whole number has lost some and must look it.
        return NumberCell(f"{cell:.15g}".upper())
    if isinstance(cell, datetime.datetime):
        return f"{cell + datetime.timedelta(seconds=1):%Y-%m-%d %H:%M}"
    if isinstance(cell, datetime.timedelta):
        return "{:02d}:{:02d}".format(*divmod(round(cell.total_seconds() / 60), 60))
    return str(cell)


def _look_over(path: Path) -> list[str]:
    """Refuse a workbook past the limits, and return the places of its error cells."""
    errors = []
    with zipfile.ZipFile(path) as archive:
        if sum(member.file_size for member in archive.infolist()) > LARGEST_FILE_BYTES:
            raise FileError(
                say("error.workbook-too-large", path=path, largest_file_bytes=LARGEST_FILE_BYTES // 10**6)
            )
        for name in archive.namelist():
            if name.startswith("xl/worksheets/") and name.endswith(".xml"):
                with archive.open(name) as sheet:
                    spanned, own_errors = _scan(sheet)
                # The reader lays a sheet out whole, so one stray value in a far corner would fill the memory.
                if spanned > MOST_CELLS:
                    raise FileError(say("error.sheet-too-wide", path=path, most_cells=MOST_CELLS))
                errors += own_errors
    return errors


def _scan(sheet: IO[bytes]) -> tuple[int, list[str]]:
    """The number of cells that a sheet's XML spans, and the places of its error cells."""
    columns = rows = 0
    errors: list[str] = []
    last_tag = b""
    while more := sheet.read(1 << 22):
        block = last_tag + more
        whole = block.rfind(b">") + 1
        block, last_tag = block[:whole], block[whole:][-200:]  # a tag cut in two goes with the next block
        far = re.findall(rb'<c r="([A-Z]{2,3})\d+"[^>]*(?<!/)>', block)
        columns = max([columns, *(int(letters, 36) for letters in set(far))])
        last = block.rfind(b"<row ", 0, max(block.rfind(b"</v>"), block.rfind(b"</is>"), 0))
        if found := re.match(rb'<row r="(\d+)"', block[last : last + 30]):
            rows = max(rows, int(found[1]))
        if b't="e"' in block:
            errors += map(bytes.decode, re.findall(rb'<c r="(\w+)"[^>]* t="e"', block))
    letters = [columns // 36**power % 36 - 9 for power in range(3) if columns // 36**power]
    return rows * max(26, sum(letter * 26**power for power, letter in enumerate(letters))), errors
