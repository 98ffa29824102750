"""Columns that were not used, and that could be a count, a species, a set, a length or a weight."""

import re
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from fieldkit.errors import InputError, listed
from fieldkit.records import dates
from fieldkit.records.numbers import UNITS, parse_number, unit_in
from fieldkit.records.vocabulary import fold, words
from fieldkit.tables.column import Column, combined
from fieldkit.tables.headers import FIELDS, field_of
from fieldkit.tables.sheet import Sheet
from fieldkit.wording import joined, say

_OF_THE_CATCH = (
    "length",
    "lower",
    "weight",
    "count",
    "total",
    "catch",
    "tag",
    "age",
    "fish_no",
    "eggs",
    "radius",
)
_PLACE = ("water", "station", "date", "gear", "set", "crew", "set_time", "lift_time")
_MOST_NAMED = 8
_VALUES_LOOKED_AT = 2000


@dataclass(frozen=True)
class Unused:
    header: str
    cells: Column
    numbers: NDArray[np.float64] | None
    """None unless nearly all its cells are numbers."""

    def hints_at(self, field: str) -> bool:
        spaced = fold(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", self.header))
        return any(
            word in spaced.split() or (len(word) > 3 and word in spaced) for word in words(f"like_{field}")
        )

    @property
    def is_id(self) -> bool:
        return fold(self.header).split()[-1:] in (["id"], ["uuid"], ["index"])

    @property
    def whole(self) -> bool:
        return self.numbers is not None and not np.any((self.numbers % 1 > 0) | (self.numbers < 0))

    @property
    def counts_rows(self) -> bool:
        return (
            self.numbers is not None and len(self.numbers) > 2 and np.mean(np.diff(self.numbers) == 1) > 0.7
        )


def _numbers(cells: Column) -> NDArray[np.float64] | None:
    def number(text: str) -> float | None:
        try:
            return parse_number(text)
        except InputError:
            return None

    texts = [text for text in cells.values[:_VALUES_LOOKED_AT] if text is not None]
    if sum(number(text) is None for text in texts) > len(texts) // 5 + (len(texts) > 2):
        return None
    return (
        cells.map(number).floats()
        if len(cells.values) <= 20 * _VALUES_LOOKED_AT
        else np.full(len(cells), 0.5)
    )


def find(sheet: Sheet, taken: Collection[int]) -> list[Unused]:
    """Those that hold something, and whose headers mean nothing."""
    grid = sheet.grid
    return [
        Unused(header if header and grid.headers.count(header) == 1 else f"#{n + 1}", cells, _numbers(cells))
        for n, (header, cells) in enumerate(zip(grid.headers, grid.columns, strict=True))
        if n not in taken and not field_of(header) and header != "rejected_because" and any(cells.values)
    ]


def look_over(sheet: Sheet, unused: list[Unused], wanted: Collection[str], declined: Collection[str]) -> None:
    """Asks where leaving a column out is likely to give a wrong number, and names the others in a warning.

    The user has `declined` some fields, by mapping them to nothing.
    """
    found: dict[str, tuple[Unused, str]] = {}
    for field, could_be in (
        ("species", _species),
        ("length", _size),
        ("weight", _size),
        ("count", _count),
        ("set", _set),
    ):
        for column in unused if field in wanted and field not in declined else ():
            if column.header in found or (field in ("length", "weight", "count") and column.is_id):
                continue
            if could_be(sheet, column, field):
                found[column.header] = (column, field)
    for column, field in sorted(found.values(), key=lambda entry: not entry[0].hints_at(entry[1])):
        sheet.guesses.setdefault(field, column.header)
        if field == "count" and _counts_for_sure(sheet, column):
            raise InputError(say("error.may-be-the-count", header=column.header))
        if field == "set" and column.hints_at("set") and _tells_counts_apart(sheet, column):
            raise InputError(say("error.may-be-the-set", header=column.header))
    for column in unused:
        texts = [text for text in column.cells.values[:20] if text]
        if column.numbers is None and sum(bool(dates.readings(text)) for text in texts) > len(texts) / 4:
            sheet.guesses.setdefault("date", column.header)
    tallies = [
        column.header for column in unused if column.whole and re.fullmatch(r"[\d.,]+\+?", column.header)
    ]
    if len(tallies) > 2 and "length" in wanted and "length" not in declined:
        sheet.warn("unused-columns/tallies", headers=listed(tallies, 4))
    if found:
        parts = [
            say(f"import.could-be-{field}", header=header, field=_with_unit(field, header))
            for header, (_, field) in list(found.items())[:_MOST_NAMED]
        ]
        rest = list(found)[_MOST_NAMED:]
        sheet.warn(
            "unused-columns",
            columns=joined([*parts, say("import.could-be-too", headers=", ".join(rest)) if rest else None]),
        )


def _with_unit(field: str, header: str) -> str:
    units = [
        unit for word in fold(header).split() if (unit := unit_in(word)) in UNITS.get(FIELDS[field].unit, ())
    ]
    return f"{field}_{units[0]}" if units else field


def _species(sheet: Sheet, column: Unused, field: str) -> bool:
    if "species" in sheet.fields and "species" not in sheet.constants:
        return False
    names = column.cells.distinct()
    like_names = (
        column.numbers is None
        and 1 < len(names) <= 200
        and all(re.fullmatch(r"[^\d]{3,60}", n) for n in names)
    )
    return column.hints_at(field) or (
        like_names and "species" not in sheet.fields and column.cells.present().mean() > 0.8
    )


def _size(sheet: Sheet, column: Unused, field: str) -> bool:
    """By its name; or, where the table has none, by rising and falling with the other measure."""
    if column.numbers is None or column.counts_rows or "sample" in column.header.lower():
        return False
    if column.hints_at(field):
        return True
    if field in sheet.fields or (field == "length" and "lower" in sheet.fields):
        return False
    partner = sheet.column("weight" if field == "length" else "length").floats()
    both = (partner > 0) & (column.numbers > 0)
    if both.sum() < 3:
        return (
            field == "length"
            and not column.whole
            and sheet.fields.keys().isdisjoint(_OF_THE_CATCH)
            and "species" in sheet.fields
        )
    x, y = np.log(partner[both]), np.log(column.numbers[both])
    return bool(x.std() and y.std() and np.corrcoef(x, y)[0, 1] > 0.8)


def _count(sheet: Sheet, column: Unused, field: str) -> bool:
    if not column.whole or column.counts_rows or not np.any(np.nan_to_num(column.numbers) > 1):  # type: ignore[arg-type]
        return False
    if column.hints_at(field):
        return True
    if not sheet.fields.keys().isdisjoint(("count", "total", "catch")) or column.hints_at("set"):
        return False
    return "lower" in sheet.fields or _one_row_each(sheet, ("species", "length", "age", "sex", "mesh"))


def _one_row_each(sheet: Sheet, fields: Collection[str]) -> bool:
    """Whether the table is laid out as a tally: no two rows of a set are alike."""
    present = [sheet.fields[field] for field in (*_PLACE, *fields) if field in sheet.fields]
    tallied = not sheet.fields.keys().isdisjoint(("species", "length", "age"))
    return (
        tallied
        and len(combined(present).values) >= 0.95 * len(sheet)
        and not {"tag", "fish_no"} & sheet.fields.keys()
    )


def _counts_for_sure(sheet: Sheet, column: Unused) -> bool:
    if not sheet.fields.keys().isdisjoint(("count", "total", "catch", "fish_no")):
        return False
    unmeasured = "species" in sheet.fields and sheet.fields.keys().isdisjoint(_OF_THE_CATCH)
    return (
        unmeasured
        or "lower" in sheet.fields
        or (column.hints_at("count") and _one_row_each(sheet, ("species", "length", "age", "sex", "mesh")))
    )


def _set(sheet: Sheet, column: Unused, field: str) -> bool:
    if "set" in sheet.fields or "set_id" in sheet.fields or (column.counts_rows and "length" in sheet.fields):
        return False
    places = [sheet.fields[name] for name in _PLACE if name in sheet.fields] or [
        Column.constant(None, len(sheet))
    ]
    sets, split = (len(combined(own).values) for own in (places, [*places, column.cells]))
    per_fish = "length" in sheet.fields and split > 0.7 * len(sheet) > 7
    return split > sets and not per_fish and column.hints_at(field)


def _tells_counts_apart(sheet: Sheet, column: Unused) -> bool:
    """Whether species are counted twice in a set, and no longer once this column is part of it."""
    if "count" not in sheet.fields or "length" in sheet.fields:
        return False
    key = [
        sheet.fields[name]
        for name in (*_PLACE, "species", "mesh", "lower", "sex", "age")
        if name in sheet.fields
    ]
    before, after = (
        (len(sheet) - len(combined(own).values) for own in (key, [*key, column.cells])) if key else (0, 0)
    )
    return before > 0 and after <= before // 10 and not column.counts_rows
