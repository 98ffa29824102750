"""A workbook's cells as their writer meant them, which depends on the field that they are read as."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from fieldkit.cautions import Caution, caution
from fieldkit.errors import InputError, listed
from fieldkit.tables.column import Column
from fieldkit.tables.headers import DATE_PARTS, FIELDS, Meaning, field_of
from fieldkit.tables.options import ReadOptions
from fieldkit.tables.swapped_dates import swapped_back
from fieldkit.tables.workbooks.cells import Dressed, Number1904, Uncomputed, serial_cell
from fieldkit.wording import say

if TYPE_CHECKING:
    from fieldkit.tables.grid import Grid
    from fieldkit.tables.sheet import Sheet

_DATED = ("date", "time")
_READ_AS_SHOWN = ("tag", "name", "text", "ref", *_DATED)


def field_cells(
    sheet: "Sheet", cells: Column, field: str, meanings: Mapping[str, Meaning], options: ReadOptions
) -> Column:
    """The `cells` of one of the fields in `meanings`. Rejected rows will be written out with them too."""
    grid, column = sheet.grid, meanings[field].column or 0
    if field in DATE_PARTS and ("date" in meanings or "year" not in meanings):
        return cells  # not used
    beside = [
        grid.columns[meaning.column]
        for meaning in meanings.values()
        if meaning.column is not None and FIELDS[meaning.field].type in _DATED
    ]
    kind = "int" if field in (*DATE_PARTS, "class") else FIELDS[field].type
    meant = as_meant(cells, grid.headers[column], kind, options, sheet.warnings, beside)
    if meant.values != cells.values:
        sheet.written[column] = meant
    return meant


def as_meant(
    cells: Column,
    header: str,
    kind: str,
    options: ReadOptions,
    warnings: list[Caution],
    beside: Sequence[Column] = (),
) -> Column:
    """For a field of the type `kind`. Raises InputError for formulas with no result, and for swapped dates."""
    classes = set(map(type, cells.values))
    if Uncomputed in classes:
        rows = np.flatnonzero(cells.where(lambda cell: isinstance(cell, Uncomputed)))
        places = dict.fromkeys(cells[row].place for row in rows.tolist())
        raise InputError(say("error.formulas-uncomputed", header=header, cells=listed(places)))
    if kind in _DATED:
        cells = cells.map(_from_1904)
    if kind in _READ_AS_SHOWN and any(issubclass(own, Dressed) for own in classes):
        cells = cells.map(lambda cell: cell.shown if isinstance(cell, Dressed) else cell)
    return swapped_back(cells, header, options, warnings, beside) if kind in _DATED else cells


def _from_1904(cell: str) -> str:
    is_serial = isinstance(cell, Number1904) and re.fullmatch(r"\d{5}(\.\d+)?", cell)
    return serial_cell(float(cell), from_1904=True) if is_serial else cell


def with_headers_meant(grid: "Grid", options: ReadOptions) -> "Grid":
    """Headers are a workbook's cells too, and in a table of classes by date they are its dates."""
    warnings, headers = list(grid.warnings), grid.headers
    if places := [header.place for header in headers if isinstance(header, Uncomputed)]:
        warnings.append(caution("headers-uncomputed", sheet=grid.name, cells=listed(places)))
    if "date" not in map(field_of, headers):
        row = Column(headers, np.arange(len(headers), dtype=np.int32)).map(_from_1904)
        headers = swapped_back(row, say("import.header-row"), options, warnings).values
    return replace(grid, headers=[str(header) for header in headers], warnings=warnings)
