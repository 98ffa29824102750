"""A sheet's rows of one kind, as the columns that they are stored in."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fieldkit.records import kinds
from fieldkit.records.kinds import Kind
from fieldkit.records.matching import occurrences
from fieldkit.tables import catch_rows
from fieldkit.tables.column import Column, Rows
from fieldkit.tables.sheet import Sheet

_COPY_BITS = 33


@dataclass
class Batch:
    kind: Kind
    rows: NDArray[np.int64]
    places: NDArray[np.int64]
    """Where each stands in the file, whatever it was read as. Part of the file format."""
    columns: dict[str, Column]
    """Those that the sheet has, blank ones included."""
    ids: NDArray[np.int64]
    """0 until the row is known to be a stored one, or is given its own."""

    def __len__(self) -> int:
        return len(self.rows)

    def take(self, rows: Rows) -> "Batch":
        columns = {name: column.take(rows) for name, column in self.columns.items()}
        return replace(
            self, rows=self.rows[rows], places=self.places[rows], columns=columns, ids=self.ids[rows]
        )

    def table(self, names: Iterable[str] | None = None) -> dict[str, NDArray[Any]]:
        return {name: self.columns[name].objects() for name in names or self.columns}

    @property
    def set_ids(self) -> NDArray[np.int64]:
        return self.columns["set_id"].integers()


def by_set(set_ids: NDArray[np.int64]) -> dict[int, NDArray[np.intp]]:
    order = np.argsort(set_ids, kind="stable")
    sets, starts = np.unique(set_ids[order], return_index=True)
    return dict(zip(sets.tolist(), np.split(order, starts[1:]), strict=False))


def batch_of(sheet: Sheet, kind: Kind, rows: NDArray[np.int64], sets: Column, species: Column) -> Batch:
    columns = catch_rows.stored_columns(sheet, kind, rows) | {
        "set_id": sets.take(rows),
        "species_id": species.take(rows),
    }
    if kind is kinds.FISH and "flag" not in sheet.fields:
        columns["flag"] = catch_rows.flags(columns, len(rows))
    places = sheet.grid.places()[rows] + (occurrences(rows) << _COPY_BITS)
    return Batch(kind, rows, places, columns, np.zeros(len(rows), dtype=np.int64))
