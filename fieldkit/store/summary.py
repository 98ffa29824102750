"""What a file holds, in figures."""

import math
from collections import Counter, defaultdict
from dataclasses import dataclass
from itertools import pairwise

from fieldkit.cautions import Caution, caution
from fieldkit.records import kinds
from fieldkit.records.fields import Record
from fieldkit.records.tags import is_recapture
from fieldkit.store import totals
from fieldkit.store.conflicts import open_conflicts
from fieldkit.store.file import Store
from fieldkit.store.names import canonical_ids, species_names
from fieldkit.store.review import findings
from fieldkit.store.selection import Selection, catch_condition, set_condition
from fieldkit.store.tagging import tag_histories

_Sums = tuple[float, ...]
"""Sets, fish, fish measured, and the sum of their lengths."""
# For each kind: its fish, those measured, and the sum of their lengths.
_TOTALS = {
    kinds.FISH: "count(*) AS fish, count(length_cm) AS measured, total(length_cm) AS cm",
    kinds.COUNT: "total(count) AS fish, 0 AS measured, 0 AS cm",
    kinds.CLASS: "total(count) AS fish, total(count) AS measured, total(count * (lower_cm + upper_cm) / 2) AS cm",
}


@dataclass(frozen=True)
class Tally:
    sets: int
    fish: int
    measured: int
    mean_length_cm: float | None


@dataclass(frozen=True)
class Summary:
    sets: int
    fish: int
    measured: int
    mean_length_cm: float | None
    first_date: str | None
    last_date: str | None
    tags: int
    recaptures: int
    conflicts: int
    simulated: bool
    waters: dict[str, Tally]
    stations: dict[str, Tally]
    species: dict[str, Tally]
    warnings: list[Caution]
    to_review: int = 0
    """The findings, flags and conflicts that wait, in the whole file."""


def summarise(store: Store, selection: Selection | None = None) -> Summary:
    with store.reading():
        chosen = (selection or Selection()).resolved(store)
        sets = store.tuples(
            f"SELECT id, date, water, station FROM live_sets WHERE {set_condition(chosen)}", chosen
        )
        by_set, by_species, length_types = _totals(store, chosen)
        tags, recaptures = _tags(store, chosen, {row[0] for row in sets})
        conflicts = len(open_conflicts(store))
        to_review = conflicts + len(findings(store))
    namesakes = Counter(station for _, station in {row[2:] for row in sets})
    waters: dict[str, list[_Sums]] = defaultdict(list)
    stations: dict[str, list[_Sums]] = defaultdict(list)
    for set_id, _, water, station in sets:
        sums = [(1.0, 0.0, 0.0, 0.0), *by_set[set_id]]
        waters[water] += sums
        stations[f"{station} ({water})" if namesakes[station] > 1 else station] += sums
    dates = [row[1] for row in sets if row[1]]
    mixed = (
        [caution("mixed-length-types", types=", ".join(sorted(length_types)))]
        if len(length_types) > 1
        else []
    )
    return Summary(
        **vars(_tally([sums for own in waters.values() for sums in own])),
        first_date=min(dates, default=None),
        last_date=max(dates, default=None),
        tags=tags,
        recaptures=recaptures,
        conflicts=conflicts,
        simulated=store.simulated,
        waters={name: _tally(waters[name]) for name in sorted(waters)},
        stations={name: _tally(stations[name]) for name in sorted(stations)},
        species={name: _tally(by_species[name]) for name in sorted(by_species)},
        warnings=mixed,
        to_review=to_review,
    )


def _tally(parts: list[_Sums]) -> Tally:
    sets, fish, measured, length_cm = (math.fsum(part[n] for part in parts) for n in range(4))
    return Tally(round(sets), round(fish), round(measured), length_cm / measured if measured else None)


def _totals(store: Store, chosen: Record) -> tuple[dict[int, list[_Sums]], dict[str, list[_Sums]], set[str]]:
    """Sums by set and by species, and the length types. Grouping by set first follows the index."""
    by_set: dict[int, list[_Sums]] = defaultdict(list)
    by_species: dict[str, list[_Sums]] = defaultdict(list)
    sets_with: dict[str, set[str]] = defaultdict(set)
    names, length_types = species_names(store), set()
    leaders = canonical_ids(store, kinds.SPECIES)
    for kind, sums_of in _TOTALS.items():
        rows = f"FROM {kind.table} WHERE {catch_condition(kind, chosen)} GROUP BY set_id"
        types = "min(length_type), max(length_type)" if "length_type" in kind.fields else "NULL, NULL"
        for set_id, first, last, *sums in store.tuples(f"SELECT set_id, {types}, {sums_of} {rows}", chosen):
            by_set[set_id].append((0, *sums))
            length_types |= {first, last}
        for species_id, set_ids, *sums in store.tuples(
            "SELECT species_id, group_concat(set_id), total(fish), total(measured), total(cm) "
            f"FROM (SELECT set_id, species_id, {sums_of} {rows}, species_id) GROUP BY 1",
            chosen,
        ):
            by_species[names[species_id]].append((0, *sums))
            sets_with[names[species_id]].update(set_ids.split(","))
    for rest in totals.rests(store).values() if "sex" not in chosen else ():
        if rest.set_id in by_set and chosen.get("species_id") in (None, leaders[rest.species_id]):
            measured = (0, -rest.included, 0, 0)
            by_set[rest.set_id].append(measured)
            by_species[names[rest.species_id]].append(measured)
    for name, own in sets_with.items():
        by_species[name].append((len(own), 0, 0, 0))
    return by_set, by_species, length_types - {None}


def _tags(store: Store, chosen: Record, set_ids: set[int]) -> tuple[int, int]:
    tags = recaptures = 0
    for history in tag_histories(store, chosen.get("water_id")):
        inside = [
            capture["set_id"] in set_ids
            and chosen.get("species_id") in (None, capture["species_id"])
            and chosen.get("sex") in (None, capture["sex"] or "U")
            for capture in history
        ]
        tags += any(inside)
        recaptures += sum(inside[n] and is_recapture(*pair) for n, pair in enumerate(pairwise(history), 1))
    return tags, recaptures
