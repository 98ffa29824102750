"""All the species of a water together: their shares, and how each has changed over the years."""

from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fieldkit.analysis.by_set import mean_by_set
from fieldkit.analysis.estimate import Estimate, Floats, floats, mean_of
from fieldkit.analysis.survey.composition import Composition, composition
from fieldkit.analysis.survey.trend import Trend, trend
from fieldkit.assessment.effort import by_set_and_species, catch_column, rated_sets, seasons, standard_effort
from fieldkit.assessment.stock import Mask, Stock
from fieldkit.assessment.stock_from_file import WATER_READINGS
from fieldkit.cautions import Caution, caution
from fieldkit.errors import DataError
from fieldkit.records.fields import Record, is_mature
from fieldkit.records.length_types import conversion

MAIN_SPECIES = 8
"""The sizes and maturity of so many of the commonest species are given by year."""


@dataclass(frozen=True)
class FishOfYear:
    mean_length_cm: Estimate | None
    fulton: Estimate | None
    share_mature: Estimate | None


@dataclass(frozen=True)
class SpeciesTrend(Trend):
    fish_by_year: dict[str, FishOfYear]


@dataclass(frozen=True)
class Trends(Trend):
    """Its own figures are those of the whole catch."""

    effort_unit: str
    by_species: dict[str, SpeciesTrend]
    water_by_year: dict[str, dict[str, Estimate]]


def catch_composition(whole: Stock) -> tuple[Composition, list[Caution]]:
    stock, warnings = rated_sets(whole)
    names, fish, grams = by_set_and_species(stock)
    estimated = catch_column(stock, "estimated") & ~np.isnan(catch_column(stock, "total_g"))
    if estimated.any():
        warnings.append(caution("weights-estimated", n=catch_column(stock, "number")[estimated].sum()))
    groups = {name: stock.sets[name] for name in ("station", "year", "gear")} | {"season": seasons(stock)}
    return composition(fish, names, grams / 1000, groups), warnings


def _fullest_effort(stock: Stock) -> tuple[Floats, str]:
    """The fullest measure that every set has."""
    sets = stock.sets
    if np.all((standard := standard_effort(stock)) > 0):
        return standard, "100m2_12h"
    if np.all(sets["effort"] > 0) and len(set(sets["effort_unit"].tolist())) == 1:
        return sets["effort"], "own"
    if np.all(sets["soak_hours"] > 0):
        return sets["nets"] * sets["soak_hours"] / 12, "net_12h"
    return sets["nets"], "net"


def _as_one_type(lengths: Floats, types: NDArray[Any], species: Record) -> Floats:
    """NaN for those that cannot be converted to the species' own type."""
    stated = set(types.tolist()) - {""}
    target = species["length_type"] or max(stated, default="")
    for other in stated - {target}:
        intercept, slope = conversion(species, other, target) or (np.nan, np.nan)
        lengths = np.where(types == other, intercept + slope * lengths, lengths)
    return lengths


def _fish_by_year(stock: Stock, own: NDArray[np.intp], species: Record) -> dict[str, FishOfYear]:
    wanted = ("length_cm", "length_type", "weight_g", "maturity", "set", "raised")
    fish = {name: stock.fish[name][own] for name in wanted}
    if not stock.species:
        fish["length_cm"] = _as_one_type(fish["length_cm"], fish["length_type"], species)
    stages, of_fish = np.unique(fish["maturity"].astype(str), return_inverse=True)
    first = species.get("mature_stage") or (1 if set(stages.tolist()) - {""} == {"0", "1"} else None)
    mature = floats([is_mature(stage, first) if stage else None for stage in stages.tolist()])[of_fish]
    lengths = np.where(fish["raised"] > 0, fish["length_cm"], np.nan)
    columns, years = (
        (lengths, 100 * fish["weight_g"] / fish["length_cm"] ** 3, mature),
        stock.sets["year"][fish["set"]],
    )

    def mean(values: Floats, rows: Mask) -> Estimate | None:
        rows = rows & ~np.isnan(values)
        return mean_by_set(values[rows], fish["set"][rows]) if rows.any() else None

    return {
        year: FishOfYear(*(mean(values, years == year) for values in columns))
        for year in np.unique(years).tolist()
    }


def _water_by_year(stock: Stock) -> dict[str, dict[str, Estimate]]:
    found: dict[str, dict[str, Estimate]] = {}
    for year in np.unique(stock.sets["year"]).tolist():
        for name in WATER_READINGS:
            values = stock.sets[name][stock.sets["year"] == year]
            if len(values := values[~np.isnan(values)]):
                found.setdefault(year, {})[name] = mean_of(values)
    return found


def catch_trends(whole: Stock) -> tuple[Trends, list[Caution]]:
    stock, warnings = rated_sets(whole)
    stock = stock.in_sets(stock.sets["year"] != "")
    names, fish, _ = by_set_and_species(stock)
    if (uncounted := np.isnan(fish.sum(axis=0))).any():
        warnings.append(caution("trend-uncounted", species=", ".join(np.array(names)[uncounted])))
    fish, years = np.where(uncounted, 0, fish), stock.sets["year"].astype(int)
    effort, unit = _fullest_effort(stock)
    months = [month[5:] for month in stock.sets["month"].tolist()]
    factors = {
        name: np.unique(levels, return_inverse=True)[1]
        for name, levels in (
            ("station", stock.sets["station"]),
            ("gear", stock.sets["gear"]),
            ("month", months),
        )
    }
    overall, by_species, species = (
        trend(fish.sum(axis=1), years, effort, factors),
        {},
        stock.rows_by_species(stock.fish),
    )
    for rank, n in enumerate(np.argsort(-fish.sum(axis=0), kind="stable").tolist()):
        with suppress(DataError):
            own = trend(fish[:, n], years, effort, factors)
            record = stock.species or stock.every_species[names[n]]
            detailed = rank < MAIN_SPECIES and names[n] in species
            measured = _fish_by_year(stock, species[names[n]], record) if detailed else {}
            by_species[names[n]] = SpeciesTrend(**vars(own), fish_by_year=measured)
    if rare := [
        name for name, unknown in zip(names, uncounted, strict=True) if name not in by_species and not unknown
    ]:
        warnings.append(caution("trend-too-rare", species=", ".join(rare)))
    return Trends(
        **vars(overall), effort_unit=unit, by_species=by_species, water_by_year=_water_by_year(stock)
    ), warnings
