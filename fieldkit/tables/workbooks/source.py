"""What the reader of each format gives: only the cells that hold something, so that a far one costs nothing."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple, Protocol

Row = tuple[int, tuple[int, ...], Sequence[str]]
"""A row's position, the positions of its filled cells, and those cells. Positions count from 0."""


class Merge(NamedTuple):
    column: int
    top: int
    bottom: int


class TooLarge(Exception):
    """A sheet repeats its cells past the limits."""


class Source(Protocol):
    sheets: list[str]

    def rows(self, name: str, merges: list[Merge]) -> Iterator[Row]:
        """Adds the sheet's merged cells to `merges`, by the time that its last row has been taken."""


def filled(row: int, columns: Sequence[int], cells: Sequence[str]) -> Row:
    """The row without its blank cells."""
    kept = tuple([column for column, cell in zip(columns, cells, strict=True) if cell])
    return row, kept, tuple(filter(None, cells))
