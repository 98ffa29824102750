"""A workbook's sheets, laid out as rows of text."""

from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice, pairwise
from pathlib import Path
from typing import NamedTuple

from fieldkit.cautions import Caution
from fieldkit.errors import FieldkitError, FileError
from fieldkit.progress import Progress
from fieldkit.tables.options import MOST_CELLS, MOST_ROWS
from fieldkit.tables.text_files import HEADER_WITHIN_ROWS
from fieldkit.tables.workbooks.cells import ERROR, UNCOMPUTED, place_of, uncomputed_cell
from fieldkit.tables.workbooks.opening import format_of, open_source
from fieldkit.tables.workbooks.source import Merge, Row, TooLarge
from fieldkit.tables.workbooks.web_page import WebPage
from fieldkit.wording import say

_WIDEST_GAP = 26
_MARKS = frozenset((ERROR, UNCOMPUTED))


class MergedDown(NamedTuple):
    """A cell that spans several rows, which are numbered as a spreadsheet shows them."""

    column: int
    first_row: int
    last_row: int


def is_workbook(path: Path) -> bool:
    return format_of(path) is not None


def _in_order(found: list[Row]) -> list[Row]:
    """Some programs write rows out of order, or one row in several parts."""
    whole: list[Row] = []
    for row in sorted(found, key=lambda row: row[0]):
        if whole and whole[-1][0] == row[0]:
            whole[-1] = row[0], whole[-1][1] + row[1], (*whole[-1][2], *row[2])
        else:
            whole.append(row)
    return whole


class Page:
    """One sheet, with its long runs of empty rows and columns closed up."""

    def __init__(self, found: list[Row], merges: list[Merge]) -> None:
        self._found = _in_order(found)
        used = sorted(set().union(*{columns for _, columns, _ in found}))
        self.columns = [n for left, right in pairwise(used) for n in range(left, right)[:_WIDEST_GAP]]
        """The sheet's position of each column that is given."""
        self.columns += used[-1:]
        self._at = {column: n for n, column in enumerate(self.columns)}
        self.merged_down = [
            MergedDown(self._at[column], top + 1, bottom + 1)
            for column, top, bottom in merges
            if bottom > top and column in self._at
        ]
        self.row_numbers: list[int] = []
        """Of the rows given so far, as a spreadsheet shows them."""
        self.error_cells: list[str] = []
        """The places of those such as #DIV/0!, which are given as blanks."""

    def rows(self) -> Iterator[list[str]]:
        every, blank, last = tuple(self.columns), [""] * len(self.columns), -1
        for row, columns, cells in self._found:
            if row > last + 1:
                self.row_numbers.append(row)
                yield blank
            if not _MARKS.isdisjoint(cells):
                cells = [self._unmarked(cell, row, n) for n, cell in zip(columns, cells, strict=True)]
            if columns == every:
                laid = list(cells)
            else:
                laid = blank.copy()
                for column, cell in zip(columns, cells, strict=True):
                    laid[self._at[column]] = cell
            self.row_numbers.append(row + 1)
            last = row
            yield laid

    def _unmarked(self, cell: str, row: int, column: int) -> str:
        if cell == ERROR:
            self.error_cells.append(place_of(row, column))
            return ""
        return uncomputed_cell(place_of(row, column)) if cell == UNCOMPUTED else cell


class Workbook:
    def __init__(self, path: Path, encoding: str | None = None) -> None:
        self.path = path
        self.warnings: list[Caution] = []
        with self._explained():
            self._source = open_source(path, encoding, self.warnings)
        self.sheets = self._source.sheets
        self.is_text = isinstance(self._source, WebPage)
        """Whether even its numbers are text, written in some language's way."""
        if not self.sheets:
            raise FileError(say("error.no-sheets", path=path))

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except (FieldkitError, KeyboardInterrupt, PermissionError):
            raise
        except TooLarge:
            raise FileError(
                say("error.too-many-rows", source=self.path, most_rows=MOST_ROWS, most_cells=MOST_CELLS)
            ) from None
        except BaseException as error:  # a panic in a library's Rust is no Exception
            raise FileError(say("error.workbook-unreadable", path=self.path, cause=error)) from None

    def top(self, name: str) -> Iterator[list[str]]:
        """Enough of a sheet to find its header row."""
        with self._explained():
            found: list[Row] = []
            for row in self._source.rows(name, []):
                if any(cell.strip() for cell in row[2]):
                    found.append(row)
                if len(found) == HEADER_WITHIN_ROWS:
                    break
        return Page(found, []).rows()

    def page(self, name: str, progress: Progress) -> Page:
        found: list[Row] = []
        merges: list[Merge] = []
        with self._explained():
            rows = self._source.rows(name, merges)
        while True:
            # A sheet's own word for its length cannot be trusted, so the share only nears the whole.
            progress(say("step.reading", name=name), len(found) / (len(found) + 100_000))
            with self._explained():
                more = list(islice(rows, 20_000))
                found += [row for row in more if row[1]]
                if len(found) > MOST_ROWS:
                    raise TooLarge
            if not more:
                return Page(found, merges)
