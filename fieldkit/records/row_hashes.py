"""The short hash that an exported row carries, by which the values that it left with are found again."""

import zlib
from collections.abc import Mapping

from fieldkit.records.fields import Value
from fieldkit.records.kinds import Kind


def row_hash(kind: Kind, row: Mapping[str, Value]) -> str:
    """Blanks are left out, so that a later format's new fields do not change it."""
    values = [
        (name, row[name]) for name in kind.fields if row[name] is not None and name not in ("flag", "deleted")
    ]
    return f"{zlib.crc32(repr(values).encode()):08x}"


def hash_cell(of_set: str, of_row: str = "") -> str:
    """It begins with a letter, or a spreadsheet would take some for numbers."""
    return f"h{of_set}{of_row}"


def hashes_in(cell: str | None) -> tuple[str, str]:
    """Those of the set and of the row, each blank where there is none."""
    return (cell[1:9], cell[9:17]) if cell and cell.startswith("h") else ("", "")
