"""Making a grid row by row, from rows that were joined out of several tables."""

from array import array
from collections.abc import Iterable, Mapping

import numpy as np

from fieldkit.cautions import Caution
from fieldkit.errors import FileError
from fieldkit.tables.column import Column
from fieldkit.tables.grid import Grid
from fieldkit.tables.options import LONGEST_CELL, MOST_CELLS, MOST_COLUMNS, MOST_ROWS
from fieldkit.wording import say


class GridBuilder:
    """A column comes into being with its first value, or by `require`."""

    def __init__(self, source: str, name: str) -> None:
        self._source, self._name = source, name
        self._columns: dict[str, tuple[dict[str | None, int], array[int]]] = {}
        self._numbers, self._tables, self._overflowing = array("q"), array("i"), array("b")

    def __contains__(self, header: str) -> bool:
        return header in self._columns

    def require(self, header: str) -> None:
        if header not in self._columns:
            if len(self._columns) == MOST_COLUMNS:
                raise FileError(say("error.too-many-columns", source=self._source, most_columns=MOST_COLUMNS))
            self._columns[header] = {None: 0}, array("i")

    def add(self, cells: Mapping[str, str], table: int, number: int, overflowing: bool = False) -> None:
        """The row stands for row `number` of the `table`th table. No two rows may have both alike."""
        done = len(self._numbers)
        if done >= MOST_ROWS or done * len(self._columns) > MOST_CELLS:
            raise FileError(
                say("error.too-many-rows", source=self._source, most_rows=MOST_ROWS, most_cells=MOST_CELLS)
            )
        for header, cell in cells.items():
            if cell:
                if header not in self._columns:
                    self.require(header)
                known, codes = self._columns[header]
                if len(codes) < done:
                    codes.frombytes(bytes(codes.itemsize * (done - len(codes))))
                codes.append(known.setdefault(cell, len(known)))
        self._numbers.append(number)
        self._tables.append(table)
        self._overflowing.append(overflowing)

    def grid(self, warnings: Iterable[Caution] = (), delimiter: str = ",") -> Grid:
        rows, columns = len(self._numbers), []
        for known, codes in self._columns.values():
            if any(len(cell or "") > LONGEST_CELL for cell in known):
                raise FileError(say("error.cell-too-long", source=self._source, longest_cell=LONGEST_CELL))
            padded = np.pad(np.array(codes, dtype=np.int32), (0, rows - len(codes)))
            columns.append(Column(list(known), padded).take(np.arange(rows)))
        tables = np.array(self._tables, dtype=np.int32)
        return Grid(
            self._source,
            self._name,
            list(self._columns),
            columns,
            np.array(self._numbers, dtype=np.int64),
            np.array(self._overflowing, dtype=bool),
            delimiter,
            list(warnings),
            from_columns=Column(list(range(tables.max(initial=0) + 1)), tables),
        )
