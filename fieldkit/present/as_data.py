"""Results as plain data: one JSON object, or rows for a spreadsheet."""

import dataclasses
import math
from collections.abc import Mapping
from typing import Any

from fieldkit.wording import Message, again


def plain_data(result: Any) -> Any:
    """Dictionaries, lists, text and finite numbers. Fields kept only for drawing (`repr=False`) are left out."""
    if dataclasses.is_dataclass(result):
        return {f.name: plain_data(getattr(result, f.name)) for f in dataclasses.fields(result) if f.repr}
    if isinstance(result, Mapping):
        return {str(key): plain_data(value) for key, value in result.items()}
    if isinstance(result, list | tuple):
        return [plain_data(value) for value in result]
    if hasattr(result, "tolist"):
        return plain_data(result.tolist())
    if isinstance(result, Message):
        return again(result)
    return None if isinstance(result, float) and not math.isfinite(result) else result


def flat_rows(headers: list[str], rows: list[list[Any]]) -> list[list[Any]]:
    """Unrounded, with each column of estimates spread over its value, standard error and limits."""
    cells = plain_data(rows)
    spread = [any(isinstance(row[n], dict) for row in cells) for n in range(len(headers))]
    parts = ("value", "se", "lo", "hi")
    flat: list[list[Any]] = [
        [
            f"{h} {part}".removesuffix(" value")
            for h, s in zip(headers, spread, strict=True)
            for part in parts[: 4 if s else 1]
        ]
    ]
    for row in cells:
        whole = (cell if isinstance(cell, dict) else {"value": cell} for cell in row)
        flat.append(
            [cell.get(part) for cell, s in zip(whole, spread, strict=True) for part in parts[: 4 if s else 1]]
        )
    return flat
