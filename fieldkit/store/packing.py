"""Lists of ids, as they are stored and as they are handed to a query."""

import json
import struct
from collections.abc import Collection, Iterable

AMONG = "IN (SELECT value FROM json_each(?))"
"""SQL that takes `among(ids)` as its parameter."""


def among(ids: Iterable[int]) -> str:
    return json.dumps(list(ids))


def pack(ids: Collection[int]) -> bytes:
    return struct.pack(f"<{len(ids)}q", *ids)


def unpack(blob: bytes | None) -> tuple[int, ...]:
    return struct.unpack(f"<{len(blob) // 8}q", blob) if blob else ()
