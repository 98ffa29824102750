"""The short hash that an exported row carries, by which the values that it left with are found again."""

import zlib
from collections.abc import Mapping, Sequence

from fieldkit.records.fields import Value
from fieldkit.records.kinds import Kind

_UNHASHED = ("flag", "deleted")


def row_hash(kind: Kind, row: Mapping[str, Value]) -> str:
    """Blanks are left out, so that a later format's new fields do not change it."""
    values = [(name, row[name]) for name in kind.fields if row[name] is not None and name not in _UNHASHED]
    return f"{zlib.crc32(repr(values).encode()):08x}"


def row_hashes(kind: Kind, columns: Mapping[str, Sequence[Value]]) -> list[str]:
    """The same for many rows, whose values mostly repeat."""
    parts = []
    for name in (name for name in kind.fields if name in columns and name not in _UNHASHED):
        written = {value: f", {(name, value)!r}" for value in set(columns[name])} | {None: ""}
        parts.append(map(written.__getitem__, columns[name]))
    return [f"{zlib.crc32(f'[{text[2:]}]'.encode()):08x}" for text in map("".join, zip(*parts, strict=True))]


def hash_cell(of_set: str, of_row: str = "") -> str:
    """It begins with a letter, or a spreadsheet would take some for numbers."""
    return f"h{of_set}{of_row}"


def hashes_in(cell: str | None) -> tuple[str, str]:
    """Those of the set and of the row, each blank where there is none."""
    return (cell[1:9], cell[9:17]) if cell and cell.startswith("h") else ("", "")
