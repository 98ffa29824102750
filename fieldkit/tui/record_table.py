"""A page of records as the headings and cells of a table."""

from fieldkit.present.records_in_words import shown
from fieldkit.records import kinds
from fieldkit.records.fields import Field, Record
from fieldkit.records.kinds import Kind
from fieldkit.tui.days import Days
from fieldkit.tui.record_forms import label_of, typed_form
from fieldkit.wording import choice, has_words, say

_NEVER = {"id", "row_id", "fish_id", "set_id", "mapping", "unread"}
_FIRST = ("date", "name", "station", "set", "species", "mesh_mm", "length_cm", "weight_g", "sex")
_ALWAYS = {
    "fish": ("mesh_mm", "length_cm", "weight_g", "sex"),
    "station": ("plan_days",),
    "species": ("code",),
}
_ONLY_IF_THEY_DIFFER = ("water", "gear", "length_type")


def field_of(kind: Kind, column: str) -> Field | None:
    """None for a column that belongs to a parent."""
    return kind.fields.get(column) or kind.fields.get(f"{column}_id") if column != "set" else None


def columns_of(kind: Kind, rows: list[Record]) -> list[str]:
    """Those that hold anything, the most used first."""
    names = [name for name in dict.fromkeys(name for row in rows for name in row) if name not in _NEVER]
    held = [
        name
        for name in names
        if name in _ALWAYS.get(kind.name, ()) or any(row.get(name) is not None for row in rows)
    ]
    if kind in kinds.CATCH_KINDS or kind.of_a_fish:
        held = [
            name
            for name in held
            if name not in _ONLY_IF_THEY_DIFFER or len({row.get(name) for row in rows}) > 1
        ]
    return sorted(held, key=lambda name: _FIRST.index(name) if name in _FIRST else len(_FIRST))


def heading_of(kind: Kind, column: str) -> str:
    if has_words(f"column.{column}") and kind is kinds.FISH:
        return say(f"column.{column}")
    field = field_of(kind, column)
    return label_of(field) if field else say(f"field.{column}")


def text_of(kind: Kind, column: str, value: object, days: Days) -> str:
    field = kind.fields.get(column)
    if column == "date":
        return days.written(shown(value))
    if column == "at":
        return f"{days.written(shown(value)[:10])} {shown(value)[11:16]}"
    if field is None or field.type == "flag":
        return shown(value)
    text = typed_form(field, value, days)
    worded = field.type in ("bool", "choice", "maturity") or column == "action"
    return choice(text) if worded and field.topic not in ("sex", "length_type") else text
