"""A table as headers and columns of text, without its title, filler and total rows."""

import itertools
import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from fieldkit.cautions import Caution, caution
from fieldkit.errors import FileError, InputError, listed
from fieldkit.files import is_database
from fieldkit.progress import Progress, silent
from fieldkit.records.dates import parse_date
from fieldkit.records.numbers import unit_in
from fieldkit.records.vocabulary import fold, words
from fieldkit.tables.as_meant import as_meant, with_headers_meant
from fieldkit.tables.column import Column, Rows
from fieldkit.tables.headers import field_of, known_cells, meaning_of
from fieldkit.tables.options import (
    LARGEST_FILE_BYTES,
    LONGEST_CELL,
    MOST_CELLS,
    MOST_COLUMNS,
    MOST_ROWS,
    ReadOptions,
)
from fieldkit.tables.text_files import HEADER_WITHIN_ROWS, TextTable
from fieldkit.tables.workbooks import MergedDown, Workbook, is_workbook
from fieldkit.tables.workbooks.cells import Apart
from fieldkit.tables.workbooks.strays import without_strays
from fieldkit.wording import say

EXPORT_MARK = "fieldkit export"
"""The name of the sheet, or the stem of the file, that says the tables beside it are one export."""
SIMULATED_HEADER = "simulated_by_fieldkit"
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060\x1a"))
_ROWS_AT_A_TIME = 5_000
_ROW_BITS = 23
Mends = dict[tuple[str, int, int], str]
"""What cells should have said, by their table's source, their row's place and their column."""


@dataclass(frozen=True)
class Grid:
    source: str
    name: str
    """The sheet's name, or the file's without its ending."""
    headers: list[str]
    columns: list[Column]
    row_numbers: NDArray[np.int64]
    """As a spreadsheet shows them."""
    overflowing: NDArray[np.bool_]
    """Rows with cells beyond the end of the header row."""
    delimiter: str = ","
    warnings: list[Caution] = field(default_factory=list)
    merged_down: list[MergedDown] = field(default_factory=list)
    from_columns: Column | None = None
    """Where one row of the file has become several: the column that each was made from."""
    exported: bool = False
    """Whether it is one of the tables of an export."""

    def __len__(self) -> int:
        return len(self.row_numbers)

    def take(self, rows: Rows) -> "Grid":
        columns = [column.take(rows) for column in self.columns]
        origins = None if self.from_columns is None else self.from_columns.take(rows)
        numbers, overflowing = self.row_numbers[rows], self.overflowing[rows]
        return replace(
            self, columns=columns, row_numbers=numbers, overflowing=overflowing, from_columns=origins
        )

    @property
    def file_name(self) -> str:
        """With its sheet, but without its folder."""
        return Path(self.source).name

    def places(self) -> NDArray[np.int64]:
        """A number for each row that follows from the file alone. Part of the file format."""
        return self.row_numbers + (
            0 if self.from_columns is None else self.from_columns.integers() << _ROW_BITS
        )

    def mended(self, mends: Mends) -> "Grid":
        columns = list(self.columns)
        for (source, place, n), text in mends.items():
            if source == self.source and n < len(columns):
                cell = Column.constant(text.strip() or None, len(self))
                columns[n] = columns[n].replaced(self.places() == place, cell).take(np.arange(len(self)))
        return replace(self, columns=columns)

    def unmerged(self, column: int) -> tuple[Column, NDArray[np.bool_]]:
        """A column with each merged cell's value in all its rows, and the rows that so share a value."""
        if not self.merged_down:
            return self.columns[column], np.zeros(len(self), dtype=bool)
        holder = np.arange(len(self))
        for span in (span for span in self.merged_down if span.column == column):
            start, stop = np.searchsorted(self.row_numbers, [span.first_row, span.last_row + 1])
            if start < stop and self.row_numbers[start] == span.first_row:
                holder[start:stop] = start
        cells = self.columns[column].take(holder)
        return cells, (np.bincount(holder)[holder] > 1) & cells.present()


def read_grids(path: Path, options: ReadOptions, progress: Progress = silent) -> list[Grid]:
    """The table in a file; or its chosen sheets; or all the tables of an export."""
    try:
        if path.is_dir():
            if not (path / f"{EXPORT_MARK}.txt").exists():
                raise FileError(say("error.folder-as-table", path=path))
            return [
                replace(grid, exported=True)
                for part in sorted(path.glob("*.csv"))
                for grid in read_grids(part, options, progress)
            ]
        if path.stat().st_size > LARGEST_FILE_BYTES:
            raise FileError(
                say("error.file-too-large", path=path, largest_file_bytes=LARGEST_FILE_BYTES // 10**6)
            )
        if is_database(path):
            raise FileError(say("error.database-as-table", path=path))
        if is_workbook(path):
            book = Workbook(path, options.encoding)
            return [_sheet_grid(book, name, options, progress) for name in _chosen_sheets(book, options)]
        text = TextTable(path, options)
        grid = _grid(str(path), path.stem, text.rows(progress), options)
        return [replace(grid, delimiter=text.delimiter, warnings=text.warnings + grid.warnings)]
    except FileNotFoundError:
        raise FileError(say("error.no-such-file", path=path)) from None
    except OSError as error:
        raise FileError(say("error.unreadable", path=path, cause=error.strerror)) from None


def _sheet_grid(book: Workbook, name: str, options: ReadOptions, progress: Progress) -> Grid:
    source, page = f"{book.path}, sheet {name}", book.page(name, progress)
    grid = without_strays(_grid(source, name, page.rows(), options, page.row_numbers), page, options)
    errors = [caution("error-cells", sheet=name, cells=listed(page.error_cells))] if page.error_cells else []
    grid = replace(
        grid,
        delimiter="\t" if book.is_text else ",",  # so that 1.234 is not taken for granted
        warnings=book.warnings + grid.warnings + errors,
        merged_down=page.merged_down,
        exported=EXPORT_MARK in book.sheets,
    )
    try:
        for header, column in zip(grid.headers, grid.columns, strict=True):
            if header in options.keep:
                as_meant(column, header, "extra", options, grid.warnings)
        return with_headers_meant(grid, options)
    except InputError as error:
        raise InputError(say("error.in-source", source=source, cause=error)) from None


def _chosen_sheets(book: Workbook, options: ReadOptions) -> list[str]:
    by_name = {fold(name): name for name in book.sheets}
    by_name = {str(n): name for n, name in enumerate(book.sheets, 1)} | by_name
    every = [name for name in options.sheet if fold(name) == "all" and "all" not in by_name]
    if options.sheet and not every:
        if unknown := [name for name in options.sheet if fold(name) not in by_name]:
            raise InputError(
                say("error.unknown-sheet", path=book.path, unknown=unknown[0], sheets=listed(book.sheets))
            )
        return [by_name[fold(name)] for name in options.sheet]
    if EXPORT_MARK in book.sheets or len(book.sheets) == 1:
        return [name for name in book.sheets if name != EXPORT_MARK]
    scores = {name: _top(book.top(name), options)[2] for name in book.sheets}
    tables = [name for name in book.sheets if scores[name] >= max(1, min(2, max(scores.values())))]
    if len(tables) > 1 and not every:
        raise InputError(say("error.several-sheets", path=book.path, tables=listed(tables), first=tables[0]))
    return tables or book.sheets[:1]


def _tidy(cell: str) -> str:
    if type(cell) is not str:  # a workbook's number, date or formula
        return cell.cell if isinstance(cell, Apart) else cell
    text = cell.translate(_INVISIBLE).strip()
    # The two ways in which a CSV file tells a spreadsheet "this is text".
    if text.startswith('="') and text.endswith('"'):
        return text[2:-1]
    return text[1:] if text.startswith("'") and text.lstrip("'").startswith(("=", "+", "-", "@")) else text


def _top(rows: Iterator[list[str]], options: ReadOptions) -> tuple[list[tuple[int, list[str]]], int, int]:
    """The first rows that hold anything, numbered; which of them is the header row; and the fields it names."""
    filled = ((n, row) for n, row in enumerate(itertools.islice(rows, MOST_ROWS), 1) if "".join(row).strip())
    top = list(itertools.islice(filled, HEADER_WITHIN_ROWS))
    scores = [len(known_cells([_tidy(cell) for cell in row[:MOST_COLUMNS]], options)) for _, row in top]
    for n in range(1, len(top)):  # a row of units belongs to the headers above it
        if scores[n - 1] and all(unit_in(cell) for cell in top[n][1] if cell.strip()):
            scores[n] = 0
    # A one-cell title such as "Species" must not beat the wider header row below it.
    best = max(
        range(len(top)), key=lambda n: (scores[n], n == 0 or scores[n] > 0, _width(top[n][1]) > 1), default=0
    )
    return top, best, max(scores, default=0)


def _width(row: list[str]) -> int:
    return sum(bool(cell.strip()) for cell in row)


def _grid(
    source: str, name: str, rows: Iterator[list[str]], options: ReadOptions, numbered: list[int] | None = None
) -> Grid:
    """Where `rows` leaves some out, `numbered` has the number of each that it gave."""
    top, header_at, _ = _top(rows, options)
    if not top:
        raise FileError(say("error.table-empty", source=source))
    headers = [
        " ".join(_tidy(cell).split()) if type(cell) is str else _tidy(cell) for cell in top[header_at][1]
    ]
    if any(headers[MOST_COLUMNS:]):
        raise FileError(say("error.too-many-columns", source=source, most_columns=MOST_COLUMNS))
    headers, below = headers[:MOST_COLUMNS], top[header_at + 1 :]
    if (
        below
        and all(unit_in(cell) for cell in below[0][1] if cell.strip())
        and len(below[0][1]) <= len(headers)
    ):
        units = [unit_in(cell) for cell in below[0][1]]
        joined = [f"{h} ({unit})" if unit else h for h, unit in itertools.zip_longest(headers, units)]
        if any((meaning := meaning_of(h)) and meaning.unit for h in set(joined) - set(headers)):
            headers, below = joined, below[1:]
    columns, overflowing = _columns(source, itertools.chain((row for _, row in below), rows), len(headers))
    numbers = np.concatenate(
        [[n for n, _ in below], top[-1][0] + 1 + np.arange(len(overflowing) - len(below))]
    )
    if numbered:
        numbers = np.array(numbered)[numbers.astype(np.int64) - 1]
    grid = Grid(source, name, headers, columns, numbers.astype(np.int64), overflowing)
    return _without_filler(
        grid, [[_tidy(cell) for cell in row] for _, row in top[header_at : len(top) - len(below)]]
    )


def _columns(source: str, rows: Iterator[list[str]], width: int) -> tuple[list[Column], NDArray[np.bool_]]:
    known: list[dict[str, int]] = [defaultdict(itertools.count().__next__) for _ in range(width)]
    codes: list[list[NDArray[np.int32]]] = [[np.empty(0, np.int32)] for _ in range(width)]
    overflowing: list[int] = []
    done = 0
    while chunk := list(itertools.islice(rows, _ROWS_AT_A_TIME)):
        if set(map(len, chunk)) != {width}:
            overflowing += [done + n for n, row in enumerate(chunk) if "".join(row[width:]).strip()]
            chunk = [(row + [""] * (width - len(row)))[:width] for row in chunk]
        done += len(chunk)
        if done > MOST_ROWS or done * width > MOST_CELLS:
            raise FileError(
                say("error.too-many-rows", source=source, most_rows=MOST_ROWS, most_cells=MOST_CELLS)
            )
        for seen, parts, cells in zip(known, codes, zip(*chunk, strict=True), strict=True):
            parts.append(np.fromiter(map(seen.__getitem__, cells), np.int32, len(cells)))
    if any(max(map(len, seen), default=0) > LONGEST_CELL for seen in known):
        raise FileError(say("error.cell-too-long", source=source, longest_cell=LONGEST_CELL))
    mask = np.zeros(done, dtype=bool)
    mask[overflowing] = True
    values = [[_tidy(cell) or None for cell in seen] for seen in known]
    return [Column(cells, np.concatenate(parts)) for cells, parts in zip(values, codes, strict=True)], mask


def _without_filler(grid: Grid, header_rows: list[list[str]]) -> Grid:
    filled = np.zeros(len(grid), dtype=np.int32)
    echoes = np.zeros(len(grid), dtype=np.int32)
    total = np.zeros(len(grid), dtype=bool)
    for n, column in enumerate(grid.columns):
        # A total row says so in its first cell or in place of a name; elsewhere "total" may be a length type.
        names_things = field_of(grid.headers[n]) in ("species", "station", "date")
        total |= ((filled == 0) | names_things) & column.where(_says_total)
        filled += column.present()
        echoes += column.where({row[n] for row in header_rows if n < len(row)}.__contains__)
    repeated_header = (filled > 0) & (echoes * 2 > filled)
    warnings = [caution("total-rows", rows=listed(grid.row_numbers[total].tolist()))] if total.any() else []
    kept = ((filled > 0) | grid.overflowing) & ~total & ~repeated_header
    if total.any() and (notes := _notes_below(grid, filled, int(np.flatnonzero(total)[-1]))):
        kept[notes] = False
        warnings.append(caution("total-rows/notes", rows=listed(grid.row_numbers[notes].tolist())))
    return replace(grid.take(kept), warnings=warnings)


def _notes_below(grid: Grid, filled: NDArray[np.int32], last_total: int) -> list[int]:
    """Lines such as "Checked by M.D.", where nothing else follows the totals. A date alone may be an empty set."""
    rows = (last_total + 1 + np.flatnonzero(filled[last_total + 1 :])).tolist()
    if len(grid.columns) < 3 or np.any(filled[rows] > 1) or grid.overflowing[rows].any():
        return []
    texts = {row: next(str(column[row]) for column in grid.columns if column[row]) for row in rows}
    return [
        row for row, text in texts.items() if len(re.findall(r"[^\W\d]{2,}", text)) > 1 and _is_no_date(text)
    ]


def _is_no_date(text: str) -> bool:
    try:
        parse_date(text)
    except InputError:
        return True
    return False


def _says_total(text: str) -> bool:
    return len(text) < 20 and not re.search(r"\d", text) and fold(text) in words("total")
