"""Catch per unit of effort, with the set as the sampling unit. A set with no fish counts as a zero."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from fieldkit.analysis.estimate import Estimate, Floats, floats, require_enough
from fieldkit.analysis.survey.strata import Stratified
from fieldkit.cautions import Caution, caution
from fieldkit.wording import say

LEAST_SETS = 3
"""Two sets give an interval so wide that it only misleads."""


@dataclass(frozen=True)
class Catches:
    """One value for each set; NaN where it is not known."""

    fish: Floats
    kg: Floats
    effort: Floats
    """In units of 100 m² of net for 12 hours."""
    counted: Floats | None = None
    """The part of `fish` that is known, even where the whole is not."""

    def take(self, rows: ArrayLike) -> "Catches":
        own = np.asarray(rows)
        counted = None if self.counted is None else self.counted[own]
        return Catches(self.fish[own], self.kg[own], self.effort[own], counted)


@dataclass(frozen=True)
class CatchRate:
    sets: int
    fish: float
    kg: float | None
    fish_per_set: Estimate | None
    kg_per_set: Estimate | None
    fish_per_100m2_12h: Estimate | None
    kg_per_100m2_12h: Estimate | None


@dataclass(frozen=True)
class OwnRate:
    """For one unit of another effort, such as a hook or a minute of electrofishing."""

    fish_per_own: Estimate | None
    kg_per_own: Estimate | None


@dataclass(frozen=True)
class Cpue(CatchRate):
    by_station: dict[str, CatchRate]
    by_month: dict[str, CatchRate]
    by_gear: dict[str, CatchRate]
    by_mesh: dict[str, CatchRate]
    by_species: dict[str, CatchRate]
    warnings: list[Caution]
    by_season: dict[str, CatchRate] = field(default_factory=dict)
    by_year: dict[str, CatchRate] = field(default_factory=dict)
    by_depth: dict[str, CatchRate] = field(default_factory=dict)
    stratified: Stratified | None = None
    by_effort_unit: dict[str, OwnRate] = field(default_factory=dict)


def ratio(catch: Floats, effort: Floats) -> Estimate | None:
    """Σ catch / Σ effort over the sets with an effort. Catches are skewed, so the interval is on the log scale.

    None if a catch is unknown: only sets with fish can be, so leaving them out would bias the rate down.
    """
    catch, effort = catch[effort > 0], effort[effort > 0]
    n = len(catch)
    if n == 0 or np.isnan(catch).any():
        return None
    rate = float(catch.sum() / effort.sum())
    variance = float(((catch - rate * effort) ** 2).sum()) / (n * (n - 1)) if n >= LEAST_SETS else math.nan
    return Estimate.positive(rate, math.sqrt(variance) / effort.mean(), n - 1)


def catch_rate(catches: Catches) -> CatchRate:
    each = np.ones(len(catches.fish))
    kg = None if np.isnan(catches.kg).any() else float(catches.kg.sum())
    rates = [
        ratio(catch, effort) for effort in (each, catches.effort) for catch in (catches.fish, catches.kg)
    ]
    counted = catches.fish if catches.counted is None else catches.counted
    return CatchRate(len(each), float(np.nansum(counted)), kg, *rates)


def cpue(
    fish: ArrayLike,
    kg: ArrayLike | None = None,
    effort: ArrayLike | None = None,
    groups: Mapping[str, ArrayLike] | None = None,
    by_mesh: Mapping[str, Catches] | None = None,
    by_species: Mapping[str, Catches] | None = None,
    counted: Floats | None = None,
) -> Cpue:
    """`groups` may give each set's `station`, `month`, `season`, `year` and `gear`."""
    unknown = np.full(len(floats(fish)), np.nan)
    weights, efforts = (unknown if values is None else floats(values) for values in (kg, effort))
    catches = Catches(floats(fish), weights, efforts, counted)
    require_enough(len(unknown), 1, say("needed.sound-sets"))

    def by(name: str) -> dict[str, CatchRate]:
        levels = np.asarray((groups or {}).get(name, []), dtype=str)
        return {str(level): catch_rate(catches.take(levels == level)) for level in np.unique(levels) if level}

    warnings = []
    if without := int((~(catches.effort > 0)).sum()):
        warnings.append(caution("no-effort", n=without))
    if len(by("gear")) > 1:
        warnings.append(caution("several-gears"))
    if np.isnan(catches.fish).any():
        warnings.append(caution("weighed-not-counted"))
    return Cpue(
        **vars(catch_rate(catches)),
        by_station=by("station"),
        by_month=by("month"),
        by_gear=by("gear"),
        by_season=by("season"),
        by_year=by("year"),
        by_mesh={name: catch_rate(part) for name, part in (by_mesh or {}).items()},
        by_species={name: catch_rate(part) for name, part in (by_species or {}).items()},
        warnings=warnings,
    )
