"""A column held as its distinct values and a code for each row, so that each value is parsed once."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fieldkit.records.fields import Value

Rows = NDArray[Any]
"""Row positions, or a mask over rows."""


@dataclass(frozen=True)
class Column:
    values: list[Value]
    codes: NDArray[np.int32]

    @classmethod
    def constant(cls, value: Value, rows: int) -> "Column":
        return cls([value], np.zeros(rows, dtype=np.int32))

    def __len__(self) -> int:
        return len(self.codes)

    def __getitem__(self, row: int) -> Value:
        return self.values[self.codes[row]]

    def map(self, change: Callable[[Value], Value]) -> "Column":
        """Apply `change` to every value that is not None."""
        return Column([None if value is None else change(value) for value in self.values], self.codes)

    def where(self, test: Callable[[Value], object]) -> NDArray[np.bool_]:
        """The rows whose value is not None and passes `test`."""
        return np.array([value is not None and bool(test(value)) for value in self.values], dtype=bool)[
            self.codes
        ]

    def present(self) -> NDArray[np.bool_]:
        return self.where(lambda value: True)

    def take(self, rows: Rows) -> "Column":
        """These rows, without the values that only other rows had."""
        codes = self.codes[rows]
        used = np.bincount(codes, minlength=len(self.values)) > 0
        renumbered = (np.cumsum(used) - 1).astype(np.int32)
        return Column(
            [value for value, kept in zip(self.values, used.tolist(), strict=True) if kept], renumbered[codes]
        )

    def replaced(self, rows: NDArray[np.bool_], other: "Column") -> "Column":
        """This column, with `other`'s values in the masked rows."""
        return Column(self.values + other.values, np.where(rows, other.codes + len(self.values), self.codes))

    def blanked(self, rows: NDArray[np.bool_]) -> "Column":
        return self.replaced(rows, Column.constant(None, len(self)))

    def filled_down(self) -> "Column":
        source = np.maximum.accumulate(np.where(self.present(), np.arange(len(self)), 0))
        return Column(self.values, self.codes[source])

    def distinct(self) -> list[Value]:
        return list(
            dict.fromkeys(value for value in self.take(np.arange(len(self))).values if value is not None)
        )

    def objects(self) -> NDArray[Any]:
        values = np.empty(len(self.values), dtype=object)
        values[:] = self.values
        return values[self.codes]

    def integers(self) -> NDArray[np.int64]:
        """Exact, as ids must be. A blank is 0."""
        return np.array([value or 0 for value in self.values], dtype=np.int64)[self.codes]

    def floats(self) -> NDArray[np.float64]:
        return np.array(self.values, dtype=float)[self.codes]


def combined(columns: Sequence[Column]) -> Column:
    """A column of tuples, one for each different combination, in order of first appearance."""
    key = np.zeros(len(columns[0]), dtype=np.int64)
    for column in columns:
        if key.max(initial=0) >= 2**31:
            key = np.unique(key, return_inverse=True)[1]
        key = key * len(column.values) + column.codes
    _, first_rows, codes = np.unique(key, return_index=True, return_inverse=True)
    order = np.argsort(first_rows)
    parts = [Column(column.values, column.codes[first_rows[order]]).objects().tolist() for column in columns]
    return Column(list(zip(*parts, strict=True)), np.argsort(order).astype(np.int32)[codes])
