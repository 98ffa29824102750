"""A year's landings, raised from sampled boat-days by the fishery's activity or to its known landings."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from functools import reduce
from operator import add

import numpy as np
from numpy.typing import NDArray

from fieldkit.analysis.estimate import Estimate, Floats, floats, labels, require_enough
from fieldkit.analysis.frequency import Frequency
from fieldkit.analysis.survey.raised_totals import Totals, raised
from fieldkit.cautions import Caution, caution
from fieldkit.errors import DataError, listed
from fieldkit.wording import say

Rows = NDArray[np.intp]
Domain = tuple[str, str]
"""The whole catch, or `gear` or `site` with its name."""
_WHOLE: Domain = ("", "")


@dataclass(frozen=True)
class Period:
    """Known landings, where there are any, take the place of boat-days. A blank gear or site means all."""

    first: date
    last: date
    boat_days: float | None = None
    landings_kg: float | None = None
    gear: str = ""
    site: str = ""
    price_per_kg: float | None = None

    def covers_fleet(self, other: "Period") -> bool:
        return self.gear in ("", other.gear) and self.site in ("", other.site)

    def shares_boats(self, other: "Period") -> bool:
        pairs = ((self.gear, other.gear), (self.site, other.site))
        return all(mine == theirs or not (mine and theirs) for mine, theirs in pairs)


@dataclass(frozen=True)
class Landed:
    boat_days_sampled: int
    fish: float | None
    kg: float | None


@dataclass(frozen=True)
class LandedClass:
    lower_cm: float
    upper_cm: float
    count: float
    kg: float | None


@dataclass(frozen=True)
class LandedPart:
    fish: Estimate | None
    kg: Estimate | None
    value: Estimate | None


@dataclass(frozen=True)
class LandedSpecies(LandedPart):
    mean_length_cm: float | None
    mean_weight_g: float | None
    kg_per_ha: Estimate | None


@dataclass(frozen=True)
class AnnualCatch:
    boat_days_sampled: int
    years: float
    fish: Estimate | None
    kg: Estimate | None
    by_month: dict[str, Landed]
    classes: list[LandedClass]
    warnings: list[Caution]
    frequency: Frequency = field(repr=False)
    mean_length_cm: float | None = None
    mean_weight_g: float | None = None
    kg_per_ha: Estimate | None = None
    value: Estimate | None = None
    by_gear: dict[str, LandedPart] = field(default_factory=dict)
    by_site: dict[str, LandedPart] = field(default_factory=dict)
    by_species: dict[str, LandedSpecies] = field(default_factory=dict)
    totals: dict[Domain, Totals] = field(default_factory=dict, repr=False)
    """Of fish, kg and value, for a mean year."""
    df: int = field(default=0, repr=False)


@dataclass(frozen=True)
class _BoatDays:
    when: NDArray[np.datetime64]
    fish: Floats
    kg: Floats
    prices: Floats
    gear: NDArray[np.str_]
    site: NDArray[np.str_]

    def within(self, period: Period) -> Rows:
        chosen = (self.when >= np.datetime64(period.first)) & (self.when <= np.datetime64(period.last))
        for own, wanted in ((self.gear, period.gear), (self.site, period.site)):
            chosen &= own == wanted if wanted else True
        return np.flatnonzero(chosen)

    def mean_price(self, rows: Rows) -> float:
        rows = rows[(self.prices[rows] >= 0) & (self.kg[rows] > 0)]
        return float(np.average(self.prices[rows], weights=self.kg[rows])) if len(rows) else math.nan

    def quantities(self, rows: Rows, usual_price: float) -> Floats:
        prices = np.where(np.isnan(self.prices[rows]), usual_price, self.prices[rows])
        return np.column_stack([self.fish[rows], self.kg[rows], self.kg[rows] * prices])


def days_covered(periods: Sequence[Period]) -> int:
    spans = {(period.first.toordinal(), period.last.toordinal() + 1) for period in periods}
    return len({day for span in spans for day in range(*span)})


def refuse_overlaps(periods: Sequence[Period]) -> None:
    running: list[Period] = []
    for period in sorted(periods, key=lambda period: period.first):
        running = [earlier for earlier in running if earlier.last >= period.first]
        if any(earlier.shares_boats(period) for earlier in running):
            raise DataError(say("error.activity-overlaps", first=period.first))
        running.append(period)


def annual_catch(
    days: Sequence[date],
    fish: Floats,
    kg: Floats,
    lengths: Floats,
    edges: Floats,
    periods: Sequence[Period],
    class_weights_g: Floats | None = None,
    gears: Sequence[str] | None = None,
    sites: Sequence[str] | None = None,
    prices: Floats | None = None,
) -> AnnualCatch:
    """One entry of `days`, `fish`, `kg` and `lengths` (a row of class counts) for each sampled boat-day.

    Each period is a stratum. One with no samples takes the mean of those of its gear, or else of all of them.
    """
    require_enough(len(periods), 1, say("needed.activity-periods"))
    periods, n = sorted(periods, key=lambda period: period.first), len(days)
    refuse_overlaps(periods)
    prices = np.full(n, np.nan) if prices is None else prices
    boats = _BoatDays(np.array(days, "datetime64[D]"), fish, kg, prices, labels(gears, n), labels(sites, n))
    inside = [boats.within(period) for period in periods]
    sampled = np.sort(np.concatenate(inside))
    if any(period.landings_kg is None for period in periods):
        require_enough(len(sampled), 1, say("needed.sampled-boat-days"))
    span = ((max(period.last for period in periods) - periods[0].first).days + 1) / 365.25
    years = span if span > 1.01 else 1.0
    stated = [period.price_per_kg for period in periods if period.price_per_kg is not None]
    usual_price = _first_known(boats.mean_price(sampled), float(np.mean(stated)) if stated else None)
    parts: dict[Domain, list[Totals]] = defaultdict(list)
    months: dict[str, Floats] = defaultdict(lambda: np.zeros(3))
    numbers, unpriced = np.zeros(len(edges) - 1), False
    for period, own in zip(periods, inside, strict=True):
        like = _like(period, boats, sampled)
        rows = own if len(own) and (period.landings_kg is None or kg[own].sum() > 0) else like
        price = _first_known(period.price_per_kg, boats.mean_price(own))
        unpriced |= math.isnan(price)
        factor, found = _raise(period, boats, rows, like, _first_known(price, usual_price))
        for domain, totals in found.items():
            parts[domain].append(
                Totals(totals.values / years, {k: e / years for k, e in totals.errors.items()})
            )
        shape = lengths[next((some for some in (rows, like) if lengths[some].any()), sampled)].sum(axis=0)
        numbers += found[_WHOLE].values[0] * shape / (shape.sum() or np.nan) / years
        for row in own.tolist():
            months[str(boats.when[row])[:7]] += [1, *(factor * floats([fish[row], kg[row]]) * (rows is own))]
        if rows is not own:
            months[f"{period.first:%Y-%m}"] += [0, *found[_WHOLE].values[:2]]
    warnings = _about_coverage(periods, inside, years)
    if any(period.landings_kg for period in periods) and not kg[sampled].sum() > 0:
        warnings.append(caution("landings-unsampled"))
    warnings += [caution("prices-borrowed")] * (unpriced and not math.isnan(usual_price))
    if any(period.gear or period.site for period in periods) and len(sampled) < n:
        warnings.append(caution("boat-days-unraised", n=n - len(sampled)))
    by_month = {m: Landed(int(n), _known(f), _known(w)) for m, (n, f, w) in sorted(months.items())}
    df = max(len(sampled) - sum(len(own) > 0 for own in inside), int(len(sampled) > 1))
    summed = _summed(parts, df, len(sampled), years, by_month, warnings)
    return _with_lengths(summed, Frequency(edges, numbers), class_weights_g)


def whole_catch(by_species: Mapping[str, AnnualCatch]) -> AnnualCatch:
    """The sum over species that were raised from the same boat-days."""
    each = list(by_species.values())
    parts, months = defaultdict(list), defaultdict(list)
    for one in each:
        for domain, totals in one.totals.items():
            parts[domain].append(totals)
        for month, landed in one.by_month.items():
            months[month].append(floats([landed.boat_days_sampled, landed.fish, landed.kg]))
    by_month = {
        month: Landed(int(np.max(rows, axis=0)[0]), *map(_known, np.sum(rows, axis=0)[1:]))
        for month, rows in sorted(months.items())
    }
    sampled, years = max(one.boat_days_sampled for one in each), max(one.years for one in each)
    warnings = list(dict.fromkeys(warning for one in each for warning in one.warnings))
    for name, key in (("fish", "no-total/fish"), ("kg", "no-total/kg"), ("value", "no-total/value")):
        lacking = [species for species, one in by_species.items() if not getattr(one, name)]
        if 0 < len(lacking) < len(each):
            warnings.append(caution(key, species=listed(lacking)))
    return _summed(parts, max(one.df for one in each), sampled, years, by_month, warnings)


def _known(value: float) -> float | None:
    return None if math.isnan(value) else float(value)


def _first_known(*values: float | None) -> float:
    return next((value for value in values if value is not None and not math.isnan(value)), math.nan)


def _like(period: Period, boats: _BoatDays, sampled: Rows) -> Rows:
    """The boat-days that stand in where a period has too few of its own."""
    same_gear = sampled[boats.gear[sampled] == period.gear]
    usable = len(same_gear) > 1 and (period.landings_kg is None or boats.kg[same_gear].sum() > 0)
    return same_gear if period.gear and usable else sampled


def _raise(
    period: Period, boats: _BoatDays, rows: Rows, like: Rows, price: float
) -> tuple[float, dict[Domain, Totals]]:
    """The raising factor, and the totals of the whole period and of each gear and site in it."""
    known, weighed = period.landings_kg, float(boats.kg[rows].sum())
    if known is not None and not weighed > 0:
        alone = Totals(floats([math.nan if known else 0, known, known * price]))
        return 0, dict.fromkeys((_WHOLE, ("gear", period.gear), ("site", period.site)), alone)
    factor = (period.boat_days or 0) / len(rows) if known is None else known / weighed
    # One boat-day shows no spread of its own, so it borrows that of the others.
    spread = rows if len(rows) > 1 else like
    own, others = boats.quantities(rows, price), boats.quantities(spread, price)

    def totals(in_own: NDArray[np.bool_] | bool, in_others: NDArray[np.bool_] | bool) -> Totals:
        mine, residuals = np.where(in_own, own.T, 0).T, np.where(in_others, others.T, 0).T
        if known is not None:
            residuals = residuals - others[:, 1:2] * mine.sum(axis=0) / weighed
        return raised((period.first, period.gear, period.site, spread.tobytes()), mine, factor, residuals)

    found = {_WHOLE: totals(True, True)}
    for name, of_boats, stated in (("gear", boats.gear, period.gear), ("site", boats.site, period.site)):
        levels = [stated] if stated else np.unique(of_boats[rows]).tolist()
        for level in levels:
            whole = len(levels) == 1
            found[name, level] = (
                found[_WHOLE] if whole else totals(of_boats[rows] == level, of_boats[spread] == level)
            )
    return factor, found


def _about_coverage(periods: Sequence[Period], inside: list[Rows], years: float) -> list[Caution]:
    unsampled = [
        " ".join(filter(None, (str(period.first), period.gear, period.site)))
        for period, own in zip(periods, inside, strict=True)
        if not len(own)
    ]
    warnings = [caution("unsampled-periods", periods=listed(unsampled))] * (0 < len(unsampled) < len(periods))
    covered = days_covered(periods) / 365.25 / years
    warnings += [caution("part-year", months=12 * covered)] * (covered < 0.95)
    return warnings + [caution("years-averaged", years=years)] * (years > 1)


def _summed(
    parts: Mapping[Domain, list[Totals]],
    df: int,
    sampled: int,
    years: float,
    by_month: dict[str, Landed],
    warnings: list[Caution],
) -> AnnualCatch:
    totals = {domain: reduce(add, parts[domain]) for domain in sorted(parts)}
    landed = {domain: LandedPart(*own.estimates(df)) for domain, own in totals.items()}
    by_gear, by_site = (
        {level or "?": part for (name, level), part in landed.items() if name == wanted}
        for wanted in ("gear", "site")
    )
    fish, kg = landed[_WHOLE].fish, landed[_WHOLE].kg
    return AnnualCatch(
        boat_days_sampled=sampled,
        years=years,
        fish=fish,
        kg=kg,
        by_month=by_month,
        classes=[],
        warnings=warnings,
        frequency=Frequency(floats([0, 1]), floats([0])),
        mean_weight_g=1000 * kg.value / fish.value if fish and kg and fish.value and kg.value else None,
        value=landed[_WHOLE].value,
        by_gear=by_gear if by_gear.keys() - {"?"} else {},
        by_site=by_site if by_site.keys() - {"?"} else {},
        totals=totals,
        df=df,
    )


def _with_lengths(found: AnnualCatch, frequency: Frequency, weights_g: Floats | None) -> AnnualCatch:
    if not frequency.counts.sum() > 0:
        return found
    kg = (
        [None] * len(frequency.counts)
        if weights_g is None
        else (frequency.counts * weights_g / 1000).tolist()
    )
    columns = (frequency.lower.tolist(), frequency.upper.tolist(), frequency.counts.tolist(), kg)
    return replace(
        found,
        classes=[LandedClass(*row) for row in zip(*columns, strict=True)],
        frequency=frequency,
        mean_length_cm=float(np.average(frequency.mid, weights=frequency.counts)),
    )
