"""Cells of side columns that could not be read. Their rows go in flagged, with the text kept."""

import json

import numpy as np

from fieldkit.errors import listed
from fieldkit.records.fields import Value
from fieldkit.records.rules import unread_text
from fieldkit.tables.column import Column, combined
from fieldkit.tables.headers import AGEING_FIELDS, FIELDS, SET_FIELDS
from fieldkit.tables.sheet import Sheet
from fieldkit.wording import say

_EXAMPLES = {"sex": "M", "maturity": "mature", "fate": "kept", "mark": "clip", "purpose": "survey"}


def keep_unread(sheet: Sheet) -> None:
    """Gives the sheet its columns `unread` and `set_unread`, and a warning for each field."""
    texts: dict[str, dict[str, Column]] = {"unread": {}, "set_unread": {}}
    for field, rows in sheet.aside.items():
        name = "annuli_mm" if field == "annuli" else FIELDS[field].name
        cells = sheet.cells_of.get(field) or sheet.column(field)
        rows = rows & ~sheet.bad() & cells.present()
        if rows.any():
            own = texts["set_unread" if field in (*SET_FIELDS, "nights") else "unread"]
            own[field if field in AGEING_FIELDS else name] = cells.blanked(~rows)
            _warn(sheet, field, cells.take(rows), int(rows.sum()))
    for field, columns in texts.items():
        if columns:
            names = list(columns)

            def as_stored(row: tuple[Value, ...], names: list[str] = names) -> str | None:
                kept = unread_text(row[0]) | {
                    k: str(v) for k, v in zip(names, row[1:], strict=True) if v is not None
                }
                return json.dumps(kept, ensure_ascii=False, sort_keys=True) if kept else None

            sheet.fields[field] = combined([sheet.column(field), *columns.values()]).map(as_stored)
    sheet.fields.setdefault(
        "unread", Column.constant(None, len(sheet))
    )  # so that reading it anew clears them


def _warn(sheet: Sheet, field: str, cells: Column, n: int) -> None:
    commonest = np.argsort(-np.bincount(cells.codes), kind="stable")[:6].tolist()
    texts = [cells.values[code] for code in commonest]
    values = {
        "header": sheet.header_of.get(field, field),
        "n": n,
        "texts": listed((f"“{text}”" for text in texts), 5),
    }
    if field == "annuli":
        sheet.warn("unread/rule", **values)
    else:
        code = say(
            "import.code-for", field=field, text=texts[0], value=_EXAMPLES.get(field) or say("import.value")
        )
        sheet.warn("unread", code=code, text=texts[0], **values)
