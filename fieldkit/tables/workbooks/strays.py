"""What lies around a sheet's table: lone cells far from it, and formulas filled down past its end."""

from typing import TYPE_CHECKING

import numpy as np

from fieldkit.cautions import caution
from fieldkit.errors import listed
from fieldkit.records.vocabulary import fold
from fieldkit.tables.headers import DATE_PARTS, field_of
from fieldkit.tables.options import ReadOptions
from fieldkit.tables.workbooks.book import Page
from fieldkit.tables.workbooks.cells import Uncomputed, place_of

if TYPE_CHECKING:
    from fieldkit.tables.grid import Grid


def without_strays(grid: "Grid", page: Page, options: ReadOptions) -> "Grid":
    """Leaves out the rows that hold only such things, and warns of the lone cells."""
    asked = {fold(header) for header in (*options.map.values(), *options.keep) if header}
    fields = [field_of(header) for header in grid.headers]
    filled, idle, lone = (np.zeros(len(grid), dtype=np.int32) for _ in range(3))
    for n, (header, column) in enumerate(zip(grid.headers, grid.columns, strict=True)):
        present = column.present()
        filled += present
        if asked & {fold(header), fold(f"#{n + 1}")}:
            continue
        if fields[n] is None or (fields[n] in DATE_PARTS and "date" in fields):
            idle += column.where(lambda cell: isinstance(cell, Uncomputed))
        if not header:
            lone[present] = n + 1
    only_formulas = (idle == filled) & ~grid.overflowing
    stray = (filled == 1) & (lone > 0) & ~grid.overflowing & ~only_formulas
    places = [
        place_of(int(row) - 1, page.columns[n - 1])
        for row, n in zip(grid.row_numbers[stray], lone[stray], strict=True)
    ]
    if places:
        grid.warnings.append(caution("stray-cells", sheet=grid.name, cells=listed(places)))
    return grid.take(~(stray | only_formulas)) if places or only_formulas.any() else grid
