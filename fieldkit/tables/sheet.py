"""A table read into checked fields, with an account of how each column was read and of each bad row."""

import json
from collections.abc import Callable, Collection
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fieldkit.cautions import Caution, caution
from fieldkit.errors import InputError
from fieldkit.records.fields import Value
from fieldkit.tables.column import Column, combined
from fieldkit.tables.grid import Grid
from fieldkit.wording import say

MOST_LISTED = 20


@dataclass(frozen=True)
class Problem:
    row: int
    column: str
    value: str
    cause: str

    def __str__(self) -> str:
        return say("import.problem-in-column" if self.column else "import.problem", **vars(self))


@dataclass(frozen=True)
class ColumnUse:
    header: str
    field: str | None
    """None for a column that was not used."""
    how: str = ""


class Sheet:
    """`fields` holds values in stored units, by the field's name without its unit."""

    def __init__(self, grid: Grid, as_saved: Grid | None = None) -> None:
        self.grid = grid
        self.as_saved = grid if as_saved is None else as_saved
        """The grid before a wide table was made long."""
        self.cells_of: dict[str, Column] = {}
        """The text behind each stored column."""
        self.fields: dict[str, Column] = {}
        self.header_of: dict[str, str] = {}
        self.uses: list[ColumnUse] = []
        self.warnings: list[Caution] = list(grid.warnings)
        self.constants: set[str] = set()
        self.written = list(grid.columns)
        """The grid's columns, with what was said once for several rows repeated in each."""
        self._faults = Column.constant(None, len(grid))
        self.reject(grid.overflowing, "", say("fault.too-many-cells"))

    def __len__(self) -> int:
        return len(self.grid)

    def column(self, field: str) -> Column:
        return self.fields[field] if field in self.fields else Column.constant(None, len(self))

    def has(self, *fields: str) -> NDArray[np.bool_]:
        """The rows with a value in any of these fields."""
        present = [self.fields[field].present() for field in fields if field in self.fields]
        return np.asarray(np.any([np.zeros(len(self), dtype=bool), *present], axis=0))

    def is_empty(self, name: str, row: int) -> bool:
        """Whether the cell behind a stored column is there, and holds nothing at all."""
        return name in self.cells_of and self.cells_of[name][row] is None

    def warn(self, code: str, **values: object) -> None:
        self.warnings.append(caution(code, **values))

    def reject(self, rows: NDArray[np.bool_], header: str, cause: str) -> None:
        self._note(rows, Column.constant((header, "", cause), len(self)))

    def _note(self, rows: NDArray[np.bool_], faults: Column) -> None:
        if rows.any():
            self._faults = self._faults.replaced(rows & ~self.bad(), faults)

    def parse(self, cells: Column, header: str, read: Callable[[Any], Value], among: Any = True) -> Column:
        """Read each distinct cell. One that `read` refuses makes its rows bad, and comes back as None."""
        values: list[Value] = []
        faults: list[Value] = []
        for cell in cells.values:
            value = fault = None
            try:
                value = None if cell is None else read(cell)
            except InputError as error:
                fault = (header, cell if isinstance(cell, str) else "", error.message)
            values.append(value)
            faults.append(fault)
        if any(faults):
            found = Column(faults, cells.codes)
            self._note(found.present() & among, found)
        return Column(values, cells.codes)

    def check(
        self, fields: Collection[str], read: Callable[[dict[str, Value]], Value], among: Any = True
    ) -> Column:
        """As `parse`, for a rule on several fields of a row."""
        rows = combined([self.column(field) for field in fields])
        header = ", ".join(
            dict.fromkeys(
                self.header_of[field] for field in fields if field in self.header_of.keys() - self.constants
            )
        )
        return self.parse(rows, header, lambda values: read(dict(zip(fields, values, strict=True))), among)

    def bad(self) -> NDArray[np.bool_]:
        return self._faults.present()

    def problems(self, most: int | None = None) -> list[Problem]:
        rows = np.flatnonzero(self.bad())[:most].tolist()
        return [Problem(int(self.grid.row_numbers[row]), *self._faults[row]) for row in rows]

    def refuse_bad_rows(self, way_out: str) -> None:
        count = int(self.bad().sum())
        if count:
            lines = [f"{self.grid.source} has {count:,} bad row{'s' * (count > 1)}. {way_out}"]
            lines += [f"  {problem}" for problem in self.problems(MOST_LISTED)]
            raise InputError(
                "\n".join(lines + [f"  and {count - MOST_LISTED:,} more"] * (count > MOST_LISTED))
            )

    def describe(self, field: str, how: str) -> None:
        """Add to the account of how a field's column was read."""
        self.uses = [
            replace(u, how=f"{u.how}, {how}".lstrip(", ")) if u.field == field else u for u in self.uses
        ]

    def keep_extra(self, positions: list[int]) -> None:
        headers = [self.grid.headers[n] for n in positions]

        def as_extra(cells: tuple[Value, ...]) -> str | None:
            kept = {
                header: str(cell) for header, cell in zip(headers, cells, strict=True) if cell is not None
            }
            return json.dumps(kept, ensure_ascii=False, sort_keys=True) if kept else None

        self.fields["extra"] = combined([self.grid.columns[n] for n in positions]).map(as_extra)
