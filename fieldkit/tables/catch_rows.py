"""Sorting a sheet's rows into fish, bulk counts, length classes and sets with no catch."""

from dataclasses import dataclass
from operator import methodcaller

import numpy as np
from numpy.typing import NDArray

from fieldkit.errors import InputError
from fieldkit.records import kinds
from fieldkit.records.doubts import LONGEST_LIKELY_CM, ROUNDEST, THINNEST, size_doubt
from fieldkit.records.fields import Value
from fieldkit.records.kinds import Kind
from fieldkit.records.numbers import plain
from fieldkit.records.rules import check_record
from fieldkit.tables.column import Column, combined
from fieldkit.tables.headers import AGEING_FIELDS, CATCH_FIELDS, SIDE_FIELDS
from fieldkit.tables.options import MOST_ROWS
from fieldkit.tables.rings import gather_annuli
from fieldkit.tables.sheet import Sheet
from fieldkit.tables.side_cells import keep_unread
from fieldkit.wording import say

MOST_COPIES = 10_000
"""Of one measured row. More identical fish are a raised count, which is a length class."""
_OF_ONE_FISH = (
    "length",
    "sex",
    "maturity",
    "gonad",
    "age",
    "envelope",
    "tag",
    "tag2",
    "mark",
    "radius",
    "annuli",
    "fish_no",
    "eggs",
    "gutted",
    "length2",
    *AGEING_FIELDS,
)


@dataclass(frozen=True)
class RowKinds:
    """For each row of a sheet, what it holds."""

    masks: dict[Kind, NDArray[np.bool_]]
    copies: NDArray[np.int64]
    """How many identical fish a row of fish stands for."""

    def rows(self, kind: Kind, good: NDArray[np.bool_]) -> NDArray[np.int64]:
        rows = np.flatnonzero(self.masks[kind] & good)
        return np.repeat(rows, self.copies[rows]) if kind is kinds.FISH else rows

    def any_catch(self) -> NDArray[np.bool_]:
        return np.asarray(np.any(list(self.masks.values()), axis=0))


def sort_rows(sheet: Sheet) -> RowKinds:
    """Decide what each row is, and reject those that are impossible as that."""
    gather_annuli(sheet)
    in_bulk = _gather_bulk(sheet)
    count = sheet.column("count").floats()
    species = sheet.column("species")
    named = species.where(bool) & ("species" not in sheet.constants)
    measured = sheet.has(*(field for field in _OF_ONE_FISH if field not in sheet.constants))
    measured |= np.any(
        [measured, *(rows for field, rows in sheet.aside.items() if field in _OF_ONE_FISH)], axis=0
    )
    said = {
        kind: sheet.column("id").where(methodcaller("startswith", f"{kind.name}-"))
        for kind in kinds.CATCH_KINDS
    }
    is_class = sheet.has("lower")
    if "lower" in sheet.fields and "length" not in sheet.fields:
        sheet.reject(
            ~is_class & (count > 0), sheet.header_of.get("count", ""), say("fault.count-without-class")
        )
    if "count" in sheet.fields and "age" in sheet.fields and "length" not in sheet.fields:
        unknown = sheet.has("age") & np.isnan(count)
        measured, named = measured & ~unknown, named & ~unknown
        if unknown.any():
            sheet.warn("unknown-counts", n=int(unknown.sum()))
    weighed = sheet.has("weight")
    measured &= ~in_bulk
    is_bulk = (
        said[kinds.COUNT]
        | in_bulk
        | (~is_class & ~measured & (count > 0) & ~((count == 1) & weighed) & ~said[kinds.FISH])
    )
    if (
        "count" in sheet.fields and not measured.any()
    ):  # a table of counts, where a weight alone is a bulk weight
        is_bulk |= ~is_class & weighed & np.isnan(count) & ~said[kinds.FISH]
    is_fish = ~is_class & ~is_bulk & (count != 0) & (measured | named | weighed)
    sheet.reject(
        (is_fish | is_bulk) & (count % 1 > 0),
        sheet.header_of.get("count", ""),
        say("fault.count-not-whole", header=sheet.header_of.get("count", "")),
    )
    sheet.reject(is_bulk & (count > 1e9), sheet.header_of.get("count", ""), say("fault.count-too-large"))
    sheet.reject(is_bulk & np.isnan(count) & ~weighed, "", say("fault.empty-count"))
    if (many := is_fish & (count > MOST_COPIES)).any():
        values = {
            "header": sheet.header_of.get("length", ""),
            "unit": sheet.length_unit or "cm",
            "n": int(count[many][0]),
        }
        sheet.reject(many, sheet.header_of["count"], say("fault.too-many-copies", **values))
    copies = np.where(is_fish & ~sheet.bad(), np.nan_to_num(count, nan=1), 1).astype(np.int64)
    sheet.reject(
        (copies > 1) & sheet.has("tag", "tag2"), sheet.header_of.get("tag", ""), say("fault.tag-on-several")
    )
    if copies.sum() > MOST_ROWS:
        raise InputError(say("error.too-many-copies", source=sheet.grid.source, most_rows=MOST_ROWS))
    _set_aside_group_weights(sheet, (copies > 1) & weighed)
    _check_rules(sheet, is_fish, is_class)
    keep_unread(sheet)
    _warn_of_likely_misreadings(sheet, is_fish, ~(is_fish | is_bulk | is_class) & np.isnan(count))
    return RowKinds(
        {
            kinds.FISH: is_fish,
            kinds.COUNT: is_bulk | _totals_beside_fish(sheet, is_fish),
            kinds.CLASS: is_class,
        },
        copies,
    )


def _sets_and_species(sheet: Sheet, by_mesh: bool = True) -> Column:
    names = ("date", "station", "gear", "set", "crew", "species", *["mesh"] * by_mesh)
    return combined([sheet.column(name) for name in names])


def _warn_of_likely_misreadings(sheet: Sheet, is_fish: NDArray[np.bool_], empty: NDArray[np.bool_]) -> None:
    if "species" in sheet.constants and "length" in sheet.fields and empty.any():
        sheet.warn("empty-rows", n=int(empty.sum()))
    if "count" in sheet.fields and is_fish.any() and not sheet.has(*_OF_ONE_FISH, "id").any():
        blank = is_fish & ~sheet.has("count", "weight") & ~sheet.bad()
        if blank.any():
            sheet.warn("blank-counts", n=int(blank.sum()), row=int(sheet.grid.row_numbers[blank][0]))
    lone = is_fish & sheet.has("weight") & ~sheet.has(*_OF_ONE_FISH, "count", "id") & ~sheet.bad()
    if lone.any() and (sheet.column("count").floats() > 1).any():
        sheet.warn("blank-counts/weighed", n=int(lone.sum()), row=int(sheet.grid.row_numbers[lone][0]))
    only_weighed = (
        is_fish.any() and "weight" in sheet.fields and not sheet.has(*_OF_ONE_FISH, "count", "id").any()
    )
    if only_weighed and len(_sets_and_species(sheet).values) >= 0.9 * len(sheet):
        sheet.warn("weights-may-be-catches", header=sheet.header_of["weight"])


def _totals_beside_fish(sheet: Sheet, is_fish: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """A total or a weighed catch that stands on each measured fish is stored once, by its first row."""
    beside = (
        is_fish
        & (sheet.column("total").where(bool) | sheet.column("catch").where(bool))
        & sheet.has("length")
    )
    if not beside.any():
        return beside
    rows, first = np.flatnonzero(beside), np.zeros(len(sheet), dtype=bool)
    for by_mesh in (False, True):
        groups = _sets_and_species(sheet, by_mesh).take(beside)
        said = combined([groups, *(sheet.column(name).take(beside) for name in ("total", "catch"))])
        # One figure on all of a set's meshes is the set's, unless it is less than the fish measured there.
        too_few = sheet.column("total").take(beside).floats() < np.bincount(groups.codes)[groups.codes]
        if len(set(said.values)) == len(set(groups.values)) and (by_mesh or not too_few.any()):
            break
    else:
        sheet.warn("total-not-used", header=sheet.header_of.get("total") or sheet.header_of["catch"])
        return first
    first[rows[np.unique(groups.codes, return_index=True)[1]]] = True
    # What the row says of its own fish is not said of the whole catch.
    for name, own in (("count", "total"), ("weight", "catch"), ("notes", ""), ("fate", ""), ("unread", "")):
        sheet.fields[f"bulk {name}"] = sheet.column(name).replaced(first, sheet.column(own))
    if len(set(groups.values)) < len(set(_sets_and_species(sheet).take(beside).values)):
        sheet.fields["bulk mesh"] = sheet.column("mesh").blanked(first)
        sheet.warn("total-of-all-meshes", header=sheet.header_of.get("total") or sheet.header_of["catch"])
    sheet.fields["is_total"] = sheet.column("is_total").replaced(first, Column.constant(1, len(sheet)))
    return first


def check_fish(sheet: Sheet) -> None:
    """For a table whose every row is about one stored fish."""
    gather_annuli(sheet)
    _check_rules(sheet, np.ones(len(sheet), dtype=bool), np.zeros(len(sheet), dtype=bool))
    keep_unread(sheet)


def _gather_bulk(sheet: Sheet) -> NDArray[np.bool_]:
    """Turn totals and weighed catches into counts and weights, and return their rows."""
    fields, alone = sheet.fields, ~sheet.has("length", "lower")
    totals = sheet.column("total").where(bool) & alone & ~sheet.has("count")
    catches = sheet.column("catch").where(bool) & alone
    if "total" in fields:
        fields["count"] = sheet.column("count").replaced(
            sheet.has("total") & alone & ~sheet.has("count"), fields["total"]
        )
        fields["is_total"] = Column([None, 1], totals.astype(np.int32))
    if "catch" in fields:
        nothing = sheet.has("catch") & ~catches & alone & ~sheet.has("count")
        fields["weight"] = sheet.column("weight").replaced(catches, fields["catch"])
        fields["count"] = sheet.column("count").replaced(nothing, Column.constant(0.0, len(sheet)))
    return np.asarray(totals | catches)


def _set_aside_group_weights(sheet: Sheet, groups: NDArray[np.bool_]) -> None:
    """A weight beside a count of 5 may be each fish's or their total, so it goes into the notes."""
    if groups.any():
        notes = combined([sheet.column(field) for field in ("notes", "weight", "count")]).map(
            lambda row: (
                f"{row[0] or ''} ({plain(row[1] or 0)} g written for {plain(row[2] or 0)} fish)".strip()
            )
        )
        sheet.fields["notes"] = sheet.column("notes").replaced(groups, notes)
        sheet.fields["weight"] = sheet.fields["weight"].blanked(groups)
        sheet.warn("group-weights", n=int(groups.sum()))


def _check_rules(sheet: Sheet, is_fish: NDArray[np.bool_], is_class: NDArray[np.bool_]) -> None:
    for own, other in (("latitude", "longitude"), ("longitude", "latitude")):
        sheet.set_aside(own, sheet.has(own) & ~sheet.has(other))
    rules = [
        (kinds.FISH, {"gonad": "gonad_g", "weight": "weight_g"}, is_fish),
        (kinds.FISH, {"gutted": "gutted_g", "weight": "weight_g"}, is_fish),
        (kinds.SET, {"set_date": "set_date", "date": "date"}, True),
        (kinds.READING, {"annuli": "annuli_mm", "radius": "radius_mm"}, is_fish),
        (kinds.CLASS, {"lower": "lower_cm", "upper": "upper_cm"}, is_class),
        (
            kinds.SET,
            {"set_time": "set_time", "lift_time": "lift_time", "date": "date", "set_date": "set_date"},
            True,
        ),
    ]
    for kind, names, among in rules:

        def rule(row: dict[str, Value], kind: Kind = kind, names: dict[str, str] = names) -> None:
            if None not in list(row.values())[:2]:
                check_record(kind, {names[field]: value for field, value in row.items()})

        if sheet.has(next(iter(names))).any():
            first = next(iter(names))
            sheet.check(names, rule, among, first * (first in SIDE_FIELDS))


def stored_columns(sheet: Sheet, kind: Kind, rows: NDArray[np.int64]) -> dict[str, Column]:
    """The sheet's values for these rows, by the name of their column in the store."""
    found = {
        definition.name: sheet.fields[own].take(rows)
        for field, definition in CATCH_FIELDS.items()
        if (own := f"bulk {field}" if kind is kinds.COUNT and f"bulk {field}" in sheet.fields else field)
        in sheet.fields
        and definition.name in kind.fields
    }
    if kind is kinds.COUNT and "count" in found:
        found["count"] = found["count"].map(int)
    if kind is kinds.COUNT and "is_total" in sheet.fields:
        found["total"] = sheet.fields["is_total"].take(rows)
    return found


def flags(columns: dict[str, Column], rows: int) -> Column:
    """Each fish's query by the broad limits, which are the same on every laptop."""
    names = ("length_cm", "weight_g", "gonad_g")
    own = [columns.get(name, Column.constant(None, rows)) for name in names]
    length, weight, gonad = (column.floats() for column in own)
    # A quick sieve, so that the rule runs on few fish.
    with np.errstate(all="ignore"):
        condition = 100 * weight / length**3
    suspect = (condition < THINNEST) | (condition > ROUNDEST) | (length > LONGEST_LIKELY_CM) | (gonad > 0)
    sizes = combined([column.take(suspect) for column in own])
    doubts = sizes.map(lambda size: size_doubt(dict(zip(names, size, strict=True))))
    codes = np.zeros(rows, dtype=np.int32)
    codes[suspect] = doubts.codes + 1
    return Column([None, *doubts.values], codes).map(
        lambda doubt: kinds.FISH.fields["flag"].read(doubt.message)
    )
