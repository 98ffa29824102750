"""Which field each header means: by --map or --set, then by a clean header, then by a synonym."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import cache

from fieldkit.errors import InputError, listed
from fieldkit.records import kinds
from fieldkit.records.fields import Field
from fieldkit.records.numbers import UNITS, unit_in
from fieldkit.records.vocabulary import fold, meanings, vocabulary
from fieldkit.tables.column import Column
from fieldkit.tables.options import ReadOptions
from fieldkit.wording import joined, option, say

MOST_ANNULI = 100
_FISH, _SET, _CLASS = kinds.FISH.fields, kinds.SET.fields, kinds.CLASS.fields


def _named(name: str, kind: str = "name") -> Field:
    return Field(name, name, kind)


def _tally(name: str) -> Field:
    return Field(name, name, "int", least=0)


# A table's fields, by the name that they have without a unit.
DATE_PARTS = {name: _named(name) for name in ("year", "month", "day", "week", "weekday")}
_AS_SET = ("notes", "unread", "confirmed")
SET_FIELDS = {
    f"set_{f.name}" if f.name in _AS_SET else f.name.removesuffix(f"_{f.unit}").removesuffix("_hours"): f
    for f in kinds.SET.own_fields
    if f.type != "ref" and f.name not in ("date", "label")
}
AGEING_FIELDS = {
    f"{name}_{n}": kinds.AGEING.fields[name]
    for n in range(1, kinds.MOST_AGEINGS + 1)
    for name in ("age", "reader", "structure")
}
CATCH_FIELDS = {
    **{f.name.removesuffix(f"_{f.unit}"): f for f in kinds.FISH.own_fields if f.type != "ref"},
    "species": _named("species"),
    "count": _CLASS["count"],
    "total": replace(_CLASS["count"], name="total_count"),
    "catch": replace(kinds.COUNT.fields["weight_g"], name="catch_g", least=0),
    **{name: kinds.COUNT.fields[name] for name in ("checked", "price_per_kg")},
    "lower": _CLASS["lower_cm"],
    "upper": _CLASS["upper_cm"],
    "mid": replace(_CLASS["upper_cm"], name="mid_cm", wording="class-midpoint"),
    "class": Field("class_cm", "length-class", "name", unit="cm"),
    "plus_group": _CLASS["plus_group"],
    "radius": kinds.READING.fields["radius_mm"],
    **{
        f"annulus_{n}": Field(f"annulus_{n}", "annulus", "real", least=0, unit="mm")
        for n in range(1, MOST_ANNULI + 1)
    },
}
RECORD_FIELDS = {
    "date": _SET["date"],
    **DATE_PARTS,
    **{name: _named(name) for name in ("water", "station", "gear", "set", "id", "set_id", "row_hash")},
    **SET_FIELDS,
    "nights": Field("nights", "nights-in-the-water", "int", least=0, most=366),
    **CATCH_FIELDS,
    **AGEING_FIELDS,
}
MARK_FIELDS = {
    "occasion": _named("occasion"),
    **{name: _tally(name) for name in ("caught", "recaptured", "newly_marked", "removed")},
}
INCREMENT_FIELDS = {
    **{
        name: replace(_FISH["length_cm"], name=f"{name}_cm")
        for name in ("length_marked", "length_recaptured")
    },
    **{name: Field(name, name, "real", least=0) for name in ("years", "days")},
    **{name: _named(name, "date") for name in ("date_marked", "date_recaptured")},
}
SERIES_FIELDS = {"cpue": Field("cpue", "index-of-biomass", "real", least=0)}
FIELDS = RECORD_FIELDS | MARK_FIELDS | INCREMENT_FIELDS | SERIES_FIELDS
_NEEDED = (
    "date year month day week weekday water station gear set id set_id species length lower upper mid class weight "
    "count total catch"
)
SIDE_FIELDS = {"annuli", *RECORD_FIELDS} - set(_NEEDED.split())
"""A cell of one of these that cannot be read never costs the fish."""

# Headers that say more than their field: the field, and the variety. Among ties, the earlier variety wins.
_VARIETIES = {
    "total_length": ("length", "TL"),
    "fork_length": ("length", "FL"),
    "standard_length": ("length", "SL"),
    "lift_date": ("date", "lift"),
    "bar_mesh": ("mesh", "bar"),
}
_ONLY_A_UNIT = {"mm": "length", "cm": "length", "in": "length", "g": "weight", "kg": "weight", "lb": "weight"}
TOLD, CLEAN, SYNONYM, GUESS = range(4)


@dataclass(frozen=True)
class Meaning:
    field: str
    unit: str = ""
    variety: str = ""
    rank: int = SYNONYM
    language: str = ""
    column: int | None = None


@cache
def _spellings() -> dict[str, list[Meaning]]:
    found: dict[str, list[Meaning]] = {}
    entries = [(name, name, "") for name in [*FIELDS, *_VARIETIES] if name != "catch"]
    entries += [
        (f"{word}{n}", f"annulus_{n}", "") for word in ("annulus", "anu", "rad", "ann") for n in range(1, 41)
    ]
    for language, headers in vocabulary()["headers"].items():
        entries += [(word, name, language) for name, synonyms in headers.items() for word in synonyms]
    entries.append(("catch", "catch", ""))  # with no unit of weight, it is a count
    for word, name, language in entries:
        field, variety = _VARIETIES.get(name, (name, ""))
        rank = CLEAN if word == field else SYNONYM
        found.setdefault(fold(word).replace(" ", ""), []).append(Meaning(field, "", variety, rank, language))
    return found


def field_of(header: str) -> str | None:
    meaning = meaning_of(header)
    return meaning.field if meaning else None


def meaning_of(header: str) -> Meaning | None:
    """What a header means by itself: `TL (cm)`, `Poids [g]`, `LengthMM`, `Total length (TL, mm)`."""
    if len(header) > 100:
        return None
    outside = fold(re.sub(r"[(\[].*?[)\]]", " ", header)).split()
    inside = fold(" ".join(re.findall(r"[(\[](.*?)[)\]]", header))).split()
    if (
        len(outside + inside) == 1
        and (bare := unit_in((outside + inside)[0])) in _ONLY_A_UNIT
        and header.lower() != "in"
    ):
        return Meaning(_ONLY_A_UNIT[bare or ""], bare or "", rank=GUESS)
    stems = [("".join(outside), "")]
    stems += [
        (stems[0][0].removesuffix(unit), unit) for unit in meanings("unit") if stems[0][0].endswith(unit)
    ]
    stems += [
        (stem.removesuffix(link), unit)
        for stem, unit in stems[1:]
        for link in ("in", "en")
        if stem.endswith(link)
    ]
    for stem, suffix in stems:
        for meaning in _spellings().get(stem, []):
            stored = FIELDS[meaning.field].unit
            units = [
                unit
                for word in [suffix, *inside]
                if (unit := unit_in(word)) and unit in UNITS.get(stored, ())
            ]
            if suffix and unit_in(suffix) not in UNITS.get(stored, ()):
                continue
            if meaning.field in ("count", "total") and any(unit_in(word) in UNITS["kg"] for word in inside):
                meaning, units = (
                    Meaning("catch"),
                    [unit_in(word) or "" for word in inside if unit_in(word) in UNITS["kg"]],
                )
            hints = [
                m.variety for word in inside for m in _spellings().get(word, []) if m.field == meaning.field
            ]
            variety = meaning.variety or next(filter(None, hints), "")
            rank = (
                SYNONYM if stored and not units and not meaning.field.startswith("annulus") else meaning.rank
            )
            return replace(meaning, unit=units[0] if units else "", variety=variety, rank=rank)
    return None


def told(name: str, given: str) -> Meaning:
    """The field named in --map or --set, such as `length_mm`."""
    meaning = meaning_of(name)
    if meaning is None:
        known = [f"{key}_{f.unit}".rstrip("_") for key, f in FIELDS.items() if not key.startswith("annulus")]
        raise InputError(
            say("error.unknown-table-field", given=option(given), name=name, known=", ".join(known))
        )
    return replace(meaning, rank=TOLD)


def position_of(header: str, headers: Sequence[str], given: str) -> int:
    if re.fullmatch(r"#[1-9]\d{0,3}", header) and header not in headers and int(header[1:]) <= len(headers):
        return int(header[1:]) - 1
    for spelling in (str.strip, fold):
        found = [n for n, candidate in enumerate(headers) if spelling(candidate) == spelling(header)]
        if len(found) > 1:
            raise InputError(
                say("error.header-twice", given=given, n=len(found), header=header, found=found[0] + 1)
            )
        if found:
            return found[0]
    raise InputError(
        say("error.unknown-header", given=given, header=header, value=listed(filter(None, headers), 40))
    )


def assign(
    headers: Sequence[str], columns: Sequence[Column], options: ReadOptions, wanted: Collection[str]
) -> tuple[dict[str, Meaning], list[tuple[Meaning, Meaning]]]:
    """Each wanted field's column (None for --set), and the (chosen, passed over) pairs that a rule decided."""
    chosen: dict[str, Meaning] = {}
    left_out = set()
    for name, header in options.map.items():
        meaning = told(name, "map")
        if not header:
            left_out.add(meaning.field)
            continue
        column = position_of(header, headers, option("map", f"{name}={header}"))
        own = meaning_of(headers[column])
        if own and FIELDS[own.field].unit == FIELDS[meaning.field].unit:
            variety = meaning.variety or (own.variety if own.field == meaning.field else "")
            meaning = replace(meaning, unit=meaning.unit or own.unit, variety=variety)
        chosen[meaning.field] = replace(meaning, column=column)
    chosen |= {meaning.field: meaning for meaning in (told(name, "set") for name in options.set)}
    taken = {meaning.column for meaning in chosen.values()}
    taken |= {position_of(header, headers, option("keep", header)) for header in options.keep}
    candidates: dict[str, list[Meaning]] = {}
    for column, header in enumerate(headers):
        found = meaning_of(header)
        if (
            found
            and column not in taken
            and found.field in wanted
            and found.field not in {*chosen, *left_out}
        ):
            candidates.setdefault(found.field, []).append(replace(found, column=column))
    ruled = []
    for field, rivals in candidates.items():
        filled = [m for m in rivals if columns[m.column or 0].present().any()] or rivals[:1]
        chosen[field] = _best(filled, headers, columns)
        ruled += [(chosen[field], other) for other in filled if other is not chosen[field]]
    return {field: meaning for field, meaning in chosen.items() if field in wanted}, ruled


def _best(rivals: list[Meaning], headers: Sequence[str], columns: Sequence[Column]) -> Meaning:
    tied = [meaning for meaning in rivals if meaning.rank == min(m.rank for m in rivals)]
    varieties = [variety for _, variety in _VARIETIES.values()]
    if all(meaning.variety for meaning in tied):
        first = min(varieties.index(meaning.variety) for meaning in tied)
        tied = [meaning for meaning in tied if meaning.variety == varieties[first]]
    cells = [columns[meaning.column or 0] for meaning in tied]
    if (
        all((other.objects() == cells[0].objects()).all() for other in cells[1:])
        and len({m.unit for m in tied}) == 1
    ):
        return tied[0]
    if tied[0].field in SIDE_FIELDS:
        return tied[0]
    names = joined(
        (say("import.nth-column", header=headers[m.column or 0], n=(m.column or 0) + 1) for m in tied), "and"
    )
    field = f"{tied[0].field}_{tied[0].unit}".rstrip("_")
    raise InputError(
        say(
            "error.rival-columns",
            names=names,
            field=tied[0].field,
            with_unit=field,
            column=(tied[0].column or 0) + 1,
        )
    )


def known_cells(cells: Sequence[str], options: ReadOptions) -> list[Meaning]:
    """The different fields that a row would name if it were the header row."""
    mapped = {fold(header) for header in options.map.values() if header}
    found = (Meaning(cell) if fold(cell[:200]) in mapped else meaning_of(cell) for cell in cells if cell)
    known = {meaning.field: meaning for meaning in found if meaning}
    return list(known.values())
