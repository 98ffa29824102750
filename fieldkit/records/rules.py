"""What makes a whole record impossible, beyond the limits of its single fields."""

import json
from collections.abc import Mapping
from datetime import date
from functools import lru_cache

from fieldkit.errors import InputError, listed
from fieldkit.records import kinds
from fieldkit.records.dates import soak_hours
from fieldkit.records.doubts import size_doubt
from fieldkit.records.fields import Record, Value
from fieldkit.records.flags import worded_flag
from fieldkit.records.kinds import Kind
from fieldkit.records.numbers import UNITS, convert, parse_number, plain
from fieldkit.records.protocol import parse_fields
from fieldkit.wording import joined, say

# Pairs of fields of which the first cannot exceed the second.
_ORDERED = {
    "fish": [("gonad_g", "weight_g"), ("gutted_g", "weight_g")],
    "set": [("set_date", "date")],
    "species": [("min_length_cm", "max_length_cm"), ("stock_cm", "quality_cm")],
    "activity": [("first_date", "last_date")],
    "settings": [("from_cm", "to_cm")],
    "stratum": [("from_m", "to_m")],
}


def clean_values(kind: Kind, values: Mapping[str, Value]) -> Record:
    """Check each value, taking other units by suffix (`length_mm`) and doubling a `bar_mesh_mm`."""
    cleaned: Record = {}
    for name, value in values.items():
        if name in kind.fields:
            cleaned[name] = kind.fields[name].clean(value)
            continue
        stem, _, unit = name.replace("bar_mesh", "mesh").rpartition("_")
        field = next((f for f in kind.own_fields if f.name == f"{stem}_{f.unit}" and f.type == "real"), None)
        if field is None or unit not in UNITS[field.unit]:
            known = [field.name.removesuffix("_id") for field in kind.own_fields]
            raise InputError(
                say("error.unknown-field", kind=kind.in_words, name=name, known=listed(known, 30))
            )
        if value not in (None, ""):
            try:
                value = convert(parse_number(str(value)), unit, field.unit) * (2 if "bar_mesh" in name else 1)
            except InputError as error:
                raise InputError(say("error.field-value", label=field.label, cause=error)) from None
        cleaned[field.name] = field.clean(value)
    return cleaned


def check_record(kind: Kind, record: Mapping[str, Value]) -> None:
    """Raise InputError if the fields, each possible alone, are impossible together."""
    get = record.get
    for low, high in _ORDERED.get(kind.name, []):
        if get(low) is not None and get(high) is not None and record[low] > record[high]:
            first, second = (kind.fields[name].show(record[name]) for name in (low, high))
            raise InputError(say(f"error.order-{low}", low=first, high=second))
    if "latitude" in kind.fields and (get("latitude") is None) != (get("longitude") is None):
        raise InputError(say("error.half-a-position"))
    if kind is kinds.SET:
        hours = soak_hours(record)
        if hours is not None and hours <= 0:
            raise InputError(
                say("error.lift-before-set", lift_time=get("lift_time"), set_time=get("set_time"))
            )
    elif kind is kinds.COUNT and get("count") is None and get("weight_g") is None:
        raise InputError(say("error.empty-count"))
    elif kind is kinds.CLASS and record["lower_cm"] >= record["upper_cm"]:
        raise InputError(
            say(
                "error.class-backwards",
                lower_cm=plain(record["lower_cm"]),
                upper_cm=plain(record["upper_cm"]),
            )
        )
    elif kind is kinds.READING and get("radius_mm") and get("annuli_mm"):
        if json.loads(record["annuli_mm"])[-1] > record["radius_mm"]:
            raise InputError(say("error.annulus-beyond-edge", radius_mm=plain(record["radius_mm"])))
    elif kind is kinds.ACTIVITY:
        _check_activity(record)
    elif kind is kinds.PROTOCOL and get("fields"):
        parse_fields(record["fields"])


def _check_activity(record: Mapping[str, Value]) -> None:
    get = record.get
    if get("landings_kg") is None and (get("boats") is None or get("days") is None):
        raise InputError(say("error.activity-incomplete"))
    if get("landings_kg") is not None and get("species_id") is None:
        raise InputError(say("error.landings-need-species"))
    span = (date.fromisoformat(record["last_date"]) - date.fromisoformat(record["first_date"])).days + 1
    if (get("days") or 0) > span:
        raise InputError(say("error.too-many-days", days=plain(record["days"]), span=span))


def fault_of(kind: Kind, record: Mapping[str, Value]) -> str | None:
    """Why a stored record is impossible, as one can be after a merge or an outside change."""
    for name, field in kind.fields.items():
        if (record[name] is not None or field.required) and (fault := _field_fault(kind, name, record[name])):
            return fault
    try:
        check_record(kind, record)
    except InputError as error:
        return error.message
    return None


@lru_cache(maxsize=50_000)
def _field_fault(kind: Kind, name: str, value: Value) -> str | None:
    field = kind.fields[name]
    try:
        cleaned = field.clean(value)
    except InputError as error:
        return error.message
    respelled = field.type in ("date", "time", "choice", "maturity", "radii") and cleaned != value
    return say("error.respelled", label=field.label, value=value, cleaned=cleaned) if respelled else None


def fate_of(fish: Mapping[str, Value]) -> str:
    """Unless said, a tagged or newly clipped fish is released and any other is kept."""
    marked = fish.get("tag") or fish.get("tag2") or fish.get("mark") == "new-clip"
    return str(fish.get("fate") or ("released" if marked else "kept"))


def size_fault(fish: Mapping[str, Value], species: Mapping[str, Value] | None = None) -> str | None:
    """Why a stored fish's sizes are impossible, or unlikely for any species."""
    try:
        for name in ("length_cm", "weight_g"):
            kinds.FISH.fields[name].clean(fish[name])
    except InputError as error:
        return error.message
    return getattr(size_doubt(fish, species), "message", None)


def unread_text(stored: str | None) -> dict[str, str]:
    """The cells that could not be read, by field."""
    try:
        return dict(json.loads(stored or "{}"))
    except (ValueError, TypeError):
        return {"": str(stored)}


def query_on(kind: Kind, row: Mapping[str, Value], species: Mapping[str, Value] | None = None) -> str | None:
    """Why a stored row is flagged, until it is corrected or confirmed."""
    if row.get("confirmed"):
        return None
    own = worded_flag(row.get("flag")) or (size_fault(row, species) if kind is kinds.FISH else None)
    unread = [
        say("flag.unread", field=name, text=text) for name, text in unread_text(row.get("unread")).items()
    ]
    return joined([own, *unread]) or None
