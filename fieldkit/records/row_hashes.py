"""The short hash that an exported row carries, by which the values that it left with are found again."""

import zlib
from collections.abc import Mapping, Sequence
from functools import partial

from fieldkit.records.fields import Value
from fieldkit.records.kinds import Kind
from fieldkit.remembered import Remembered

_UNHASHED = ("flag", "deleted")


def row_hash(kind: Kind, row: Mapping[str, Value]) -> str:
    """Blanks are left out, so that a later format's new fields do not change it."""
    values = [(name, row[name]) for name in kind.fields if row[name] is not None and name not in _UNHASHED]
    return f"{zlib.crc32(repr(values).encode()):08x}"


class RowHasher:
    """`row_hash` for the many stored rows of a kind, whose values mostly repeat."""

    def __init__(self, kind: Kind) -> None:
        self._written = {
            name: Remembered(partial(_in_list, name)).__getitem__
            for name in kind.fields
            if name not in _UNHASHED
        }

    def __call__(self, columns: Mapping[str, Sequence[Value]]) -> list[str]:
        parts = [map(written, columns[name]) for name, written in self._written.items() if name in columns]
        rows = map(b"".join, zip(*parts, strict=True))
        return [zlib.crc32(b"[%b]" % text[2:]).to_bytes(4).hex() for text in rows]


def _in_list(name: str, value: Value) -> bytes:
    return b"" if value is None else f", {(name, value)!r}".encode()


def hash_cell(of_set: str, of_row: str = "") -> str:
    """It begins with a letter, or a spreadsheet would take some for numbers."""
    return f"h{of_set}{of_row}"


def hashes_in(cell: str | None) -> tuple[str, str]:
    """Those of the set and of the row, each blank where there is none."""
    return (cell[1:9], cell[9:17]) if cell and cell.startswith("h") else ("", "")
