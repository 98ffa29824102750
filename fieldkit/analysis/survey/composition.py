"""What is in the catch: each species' shares, and the diversity of the whole, with the set as the unit."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from fieldkit.analysis.estimate import Estimate, Floats, floats, require_enough, share_of
from fieldkit.cautions import Caution, caution
from fieldkit.wording import say

LEAST_SETS = 3
LEAST_RAREFIED = 20
"""A group with fewer fish would drag every other group's comparison down to its own."""
GROUPS = ("station", "season", "year", "gear")


@dataclass(frozen=True)
class SpeciesShare:
    fish: float | None
    """None for a species that was only weighed."""
    kg: float | None
    pct_number: Estimate | None
    pct_weight: Estimate | None
    pct_sets: Estimate
    iri: float | None
    pct_iri: float | None


@dataclass(frozen=True)
class Community:
    sets: int
    fish: float
    richness: int
    rarefied_richness: float | None
    """The species expected among `rarefied_to` fish: as many as the smallest group of this kind has."""
    rarefied_to: int
    shannon: Estimate | None
    pielou: Estimate | None
    simpson: Estimate | None
    pct_number: dict[str, float]


@dataclass(frozen=True)
class Composition(Community):
    by_species: dict[str, SpeciesShare]
    by_station: dict[str, Community]
    by_season: dict[str, Community]
    by_year: dict[str, Community]
    by_gear: dict[str, Community]
    warnings: list[Caution]


def _shares(totals: Floats) -> Floats:
    return floats(totals / np.maximum(totals.sum(axis=-1, keepdims=True), 1e-300))


def _shannon(totals: Floats) -> Floats:
    shares = _shares(totals)
    return floats(-(shares * np.log(np.where(shares > 0, shares, 1))).sum(axis=-1))


def _by_jackknife(figure: Callable[[Floats], Floats], catch: Floats, most: float) -> list[Estimate]:
    """Each set is left out in turn. The figures lie between 0 and `most`."""
    n, totals = len(catch), catch.sum(axis=0)
    values = np.ravel(figure(totals))
    if np.sum(catch.sum(axis=1) > 0) < LEAST_SETS:
        return [Estimate(value) for value in values.tolist()]
    errors = np.ravel(np.sqrt((n - 1) * figure(np.maximum(totals - catch, 0)).var(axis=0)))
    found = [Estimate.symmetric(value, se, n - 1) for value, se in zip(values, errors, strict=True)]
    return [
        one
        if one.lo is None or one.hi is None
        else Estimate(one.value, one.se, max(one.lo, 0), min(one.hi, most))
        for one in found
    ]


def rarefied(totals: Floats, n: int) -> float | None:
    """Σ[1 − C(N − Nᵢ, n)/C(N, n)] (Hurlbert 1971)."""
    counts = np.round(totals).tolist()
    whole = sum(counts)
    if not 0 < n <= whole:
        return None

    def ways(among: float) -> float:
        return math.lgamma(among + 1) - math.lgamma(among - n + 1)

    return sum(1 - (math.exp(ways(whole - own) - ways(whole)) if whole - own >= n else 0) for own in counts)


def _community(fish: Floats, names: Sequence[str], rarefied_to: int) -> Community:
    """A species that was only weighed counts in the richness alone."""
    present, fish = int(np.sum(fish.any(axis=0))), np.nan_to_num(fish)
    totals = fish.sum(axis=0)
    richness = int(np.sum(totals > 0))
    shannon = simpson = pielou = None
    if richness:
        (shannon,) = _by_jackknife(_shannon, fish, math.inf)
        (simpson,) = _by_jackknife(lambda own: 1 - (_shares(own) ** 2).sum(axis=-1), fish, 1)
    if richness > 1:
        (pielou,) = _by_jackknife(lambda own: _shannon(own) / math.log(richness), fish, 1)
    shares = {name: 100 * share for name, share in zip(names, _shares(totals).tolist(), strict=True) if share}
    size = rarefied(totals, rarefied_to)
    return Community(
        len(fish), float(totals.sum()), present, size, rarefied_to, shannon, pielou, simpson, shares
    )


def _by_group(fish: Floats, names: Sequence[str], levels: ArrayLike) -> dict[str, Community]:
    labels = np.asarray(levels, dtype=str)
    parts = {str(level): fish[labels == level] for level in np.unique(labels) if level}
    sizes = [int(np.round(np.nansum(part, axis=0)).sum()) for part in parts.values()]
    smallest = min((size for size in sizes if size >= LEAST_RAREFIED), default=max(sizes, default=0))
    return {level: _community(part, names, smallest) for level, part in parts.items()}


def _by_species(
    fish: Floats, kg: Floats | None, present: Floats, names: Sequence[str]
) -> dict[str, SpeciesShare]:
    number = _by_jackknife(lambda own: 100 * _shares(own), fish, 100)
    sets = [share_of(n, len(fish)).through(lambda share: 100 * share) for n in present.tolist()]
    found = {}
    if kg is not None:
        weight = _by_jackknife(lambda own: 100 * _shares(own), kg, 100)
        iri = floats([(a.value + b.value) * c.value for a, b, c in zip(number, weight, sets, strict=True)])
    for n in np.argsort(-fish.sum(axis=0), kind="stable").tolist():
        uncounted = present[n] and not fish[:, n].any()
        found[names[n]] = SpeciesShare(
            None if uncounted else float(fish[:, n].sum()),
            None if kg is None else float(kg[:, n].sum()),
            None if uncounted else number[n],
            None if kg is None else weight[n],
            sets[n],
            None if kg is None else float(iri[n]),
            None if kg is None else float(100 * iri[n] / iri.sum()),
        )
    return found


def composition(
    fish: ArrayLike,
    species: Sequence[str],
    kg: ArrayLike | None = None,
    groups: Mapping[str, ArrayLike] | None = None,
) -> Composition:
    """`fish` and `kg` have a row for each set, empty ones too, and a column for each species.

    `groups` may give each set's `station`, `season`, `year` and `gear`.
    """
    numbers, weights = np.atleast_2d(floats(fish)), None if kg is None else np.atleast_2d(floats(kg))
    warnings = [caution("weighed-not-counted")] * bool(np.isnan(numbers).any())
    present, counted = floats(((numbers > 0) | np.isnan(numbers)).sum(axis=0)), np.nan_to_num(numbers)
    require_enough(round(counted.sum()), 1, say("needed.counted-fish"))
    if weights is None or np.isnan(weights).any() or not weights.sum():
        weights, warnings = None, [*warnings, caution("no-weight-shares")]
    whole = _community(numbers, species, min(100, int(np.round(counted.sum(axis=0)).sum())))
    station, season, year, gear = (
        _by_group(numbers, species, (groups or {}).get(name, [])) for name in GROUPS
    )
    return Composition(
        **vars(whole),
        by_species=_by_species(counted, weights, present, species),
        by_station=station,
        by_season=season,
        by_year=year,
        by_gear=gear,
        warnings=warnings,
    )
