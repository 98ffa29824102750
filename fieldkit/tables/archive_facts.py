"""The measurement-or-fact rows of an archive, as cells under fieldkit's headers."""

import re
from collections.abc import Iterable
from contextlib import suppress
from functools import lru_cache
from typing import NamedTuple

from fieldkit.records.numbers import UNITS, plain, unit_in
from fieldkit.records.vocabulary import fold
from fieldkit.tables import archive_terms as terms
from fieldkit.tables.headers import FIELDS, Meaning, meaning_of

Cells = dict[str, str]
WATER_READINGS = {"temp", "secchi", "oxygen_mg_l", "ph", "conductivity_us_cm", "water_level"}
_EFFORT = {"nets", "soak", "net_area", "net_length"}
OF_AN_EVENT = {*WATER_READINGS, *_EFFORT, "depth", "mesh"}
OF_AN_OCCURRENCE = {
    *WATER_READINGS,
    *_EFFORT,
    *("length", "lower", "upper", "weight", "gonad", "gutted", "eggs", "age", "mesh"),
    *("count", "sex", "maturity", "tag"),
}
_COUNTED = ("", "individuals", "individual", "ind", "number", "count", "n", "dimensionless", "fish")
# Units that the reader does not convert: what one of each is in the stored unit.
_FACTORS: dict[str, dict[str, float]] = {
    "age": {"year": 1, "yr": 1, "y": 1, "a": 1, "month": 1 / 12, "day": 1 / 365.25, "d": 1 / 365.25},
    "soak": {"hour": 1, "hr": 1, "h": 1, "minute": 1 / 60, "min": 1 / 60, "day": 24, "d": 24},
    "oxygen_mg_l": {"mg l": 1, "milligrams per litre": 1, "ppm": 1},
    "conductivity_us_cm": {fold("µS/cm"): 1, "us cm": 1, "ms cm": 1000, "ms m": 10},
    "count": dict.fromkeys(_COUNTED, 1),
}
_TYPES = {
    **{fold(what): name for name, (what, _) in (terms.SET_FACTS | terms.CATCH_FACTS).items()},
    **dict.fromkeys((*terms.WEIGHTS.values(), "biomass", "wet weight biomass"), "weight"),
    "soak duration": "soak_hours",
    "individual count": "count",
}


class Fact(NamedTuple):
    what: str
    value: str
    unit: str
    table: int
    number: int


@lru_cache(maxsize=4096)
def meaning_of_fact(what: str) -> Meaning | None:
    length, _, edge = what.partition(", ")
    edges = {terms.LOWER_EDGE: "lower", terms.OPEN_EDGE: "lower", terms.UPPER_EDGE: "upper"}
    if edge in edges and (found := meaning_of(length)):
        return Meaning(edges[edge], variety=found.variety)
    # The NERC vocabulary, which OBIS uses, has "Length (fork length) of biological entity specified elsewhere".
    what = re.sub(r" (\(in assayed sample\) )?of biological entity.*", "", what, flags=re.IGNORECASE)
    if inner := re.fullmatch(r"length \((\w+) length\)", what, re.IGNORECASE):
        what = f"{inner[1]} length"
    return meaning_of(_TYPES.get(fold(what), what))


@lru_cache(maxsize=4096)
def known_unit(text: str) -> str | None:
    words = re.sub(r"^degrees? ", "", fold(text))
    words = re.sub(r"^square met(re|er)s?$", "m2", words)
    return unit_in(words) or unit_in(f"{words}s")


def counts_fish(unit: str) -> bool:
    return fold(unit).removeprefix("number of ").replace(" ", "").removesuffix("count") in _COUNTED


def weighs_a_catch(facts: Iterable[Fact]) -> bool:
    """Whether a weight among them is said to be of many fish."""
    return any("biomass" in fold(fact.what) or fold(fact.what) == terms.WEIGHTS["count"] for fact in facts)


class FactReader:
    """A field to which no row gives a unit has a bare header, so the reader's own rules settle it or ask."""

    def __init__(self, facts: Iterable[Fact]) -> None:
        kinds = {(fact.what, fact.unit) for fact in facts}
        meanings = [(meaning, unit) for what, unit in kinds if (meaning := meaning_of_fact(what))]
        self._with_unit = {meaning.field for meaning, unit in meanings if unit or meaning.unit}
        self.assumed: set[tuple[str, str]] = set()

    def cells(self, facts: Iterable[Fact], allowed: set[str]) -> Cells:
        """A fact that is not used comes back under `fact:` and its type, where it can be mapped or kept."""
        cells: Cells = {}
        chosen: dict[str, list[tuple[Meaning, Fact]]] = {}
        spare = []
        for fact in facts:
            meaning = meaning_of_fact(fact.what)
            if meaning and meaning.field in allowed:
                chosen.setdefault(meaning.field, []).append((meaning, fact))
            else:
                spare.append(fact)
        for field, found in chosen.items():
            if field == "length":
                found.sort(key=lambda one: ("TL", "FL", "SL", "").index(one[0].variety))
            (meaning, fact), *others = found
            if fold(fact.what) == terms.WEIGHTS["class"] and "lower" not in chosen:
                spare += [fact for _, fact in found]  # beside a count it would be taken for their total
                continue
            cells |= self._cell(field, meaning, fact)
            if field in ("length", "lower") and meaning.variety:
                cells["length_type"] = meaning.variety
            if field == "length" and others and others[0][0].variety != meaning.variety:
                second, fact = others.pop(0)
                cells |= self._cell("length2", second, fact) | {"length2_type": second.variety}
            spare += [fact for _, fact in others]
        for fact in spare:
            header = f"fact:{fact.what}" + f" ({fact.unit})" * bool(fact.unit)
            cells[header] = f"{cells[header]}; {fact.value}" if header in cells else fact.value
        return cells

    def _cell(self, field: str, meaning: Meaning, fact: Fact) -> Cells:
        """A value whose unit is not understood keeps it in brackets, which makes a bad row of it."""
        header, stored, value = FIELDS[field].name, FIELDS[field].unit, fact.value
        factor: float | None = 2 if meaning.variety == "bar" else 1
        suffix = ""
        if field in _FACTORS:
            unit = fold(fact.unit)
            factor = _FACTORS[field].get(unit) or _FACTORS[field].get(unit.removesuffix("s"))
            if not unit and not factor:
                self.assumed.add((fact.what, next(iter(_FACTORS[field]))))
                factor = 1
        elif stored and meaning.field not in self._with_unit:
            header = field
        elif stored:
            own = known_unit(fact.unit) if fact.unit else meaning.unit
            factor = factor if own in UNITS[stored] else None
            suffix = f" {own}" * (own != stored)
        if factor == 1:
            return {header: value + suffix}
        with suppress(ValueError):
            if factor:
                return {header: plain(float(value) * factor) + suffix}
        return {header: f"{value} [{fact.unit or '?'}]"}
