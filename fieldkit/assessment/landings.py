"""A stock's sampled boat-days and fishery activity, as the inputs of an annual catch."""

import math
from dataclasses import replace
from datetime import date, timedelta

import numpy as np

from fieldkit.analysis.estimate import Estimate, Floats, floats
from fieldkit.analysis.survey.annual_catch import (
    AnnualCatch,
    Period,
    annual_catch,
    days_covered,
    refuse_overlaps,
)
from fieldkit.assessment.effort import catch_column, per_set
from fieldkit.assessment.lengths import Lengths
from fieldkit.assessment.stock import Stock
from fieldkit.cautions import Caution, caution
from fieldkit.errors import DataError, InputError
from fieldkit.records import kinds
from fieldkit.records.rules import fault_of
from fieldkit.wording import say

UNRECORDED_SD = 0.15
"""The log-scale error of any total of landings, beyond that of sampling."""


def periods_of(stock: Stock) -> list[Period]:
    """The activity within the chosen dates. Known landings take the place of boat-days that they overlap."""
    since, until = (date.fromisoformat(day) if day else None for day in stock.period)
    periods = []
    for row in (row for row in stock.activity if not fault_of(kinds.ACTIVITY, row)):
        whole = date.fromisoformat(row["first_date"]), date.fromisoformat(row["last_date"])
        first, last = max(whole[0], since or whole[0]), min(whole[1], until or whole[1])
        share = ((last - first).days + 1) / ((whole[1] - whole[0]).days + 1)
        if share > 0:
            known = row["landings_kg"]
            worked_days, kg = (
                (row["boats"] * row["days"] * share, None) if known is None else (None, known * share)
            )
            periods.append(
                Period(first, last, worked_days, kg, row["gear"], row["site"], row["price_per_kg"])
            )
    totals = [period for period in periods if period.landings_kg is not None]
    worked = [period for period in periods if period.landings_kg is None]
    for other in totals:
        worked = [part for period in worked for part in _outside(period, other)]
    return totals + worked


def species_landed(stock: Stock) -> list[str]:
    """Those of the sampled boat-days, or else of any set, and those with known landings."""
    sampled = stock.only("commercial") if np.any(stock.sets["purpose"] == "commercial") else stock
    own_ids = np.unique(catch_column(sampled, "species_id")).tolist()
    own_ids += [row["species_id"] for row in stock.activity if row["species_id"]]
    return sorted({stock.species_names[own] for own in own_ids})


def _outside(period: Period, other: Period) -> list[Period]:
    """The parts of a period of boat-days before and after `other`, each with its share of them."""
    if other.last < period.first or other.first > period.last or not other.covers_fleet(period):
        return [period]
    day = timedelta(days=1)
    per_day = (period.boat_days or 0) / (period.last - period.first + day).days
    spans = (
        (period.first, min(period.last, other.first - day)),
        (max(period.first, other.last + day), period.last),
    )
    return [
        replace(period, first=first, last=last, boat_days=per_day * (last - first + day).days)
        for first, last in spans
        if first <= last
    ]


def raised_landings(
    stock: Stock, width: float | None = None, boat_days: float | None = None, landings_kg: float | None = None
) -> AnnualCatch:
    """`boat_days` or `landings_kg` is a year's total, and takes the place of the stored activity."""
    told = boat_days is not None or landings_kg is not None
    if boat_days is not None and landings_kg is not None:
        raise InputError(say("error.boat-days-or-landings"))
    if stock.narrowed:
        raise DataError(say("error.landings-of-a-part", narrowed=say(f"setting.{stock.narrowed[0]}")))
    commercial = (stock.sets["purpose"] == "commercial") & ~stock.sets["spoiled"]
    periods = periods_of(stock)
    if not (commercial.any() or told or (periods and all(one.landings_kg is not None for one in periods))):
        raise DataError(say("error.needs-boat-days"))
    stock = stock.in_sets(commercial if commercial.any() or not told else ~stock.sets["spoiled"])
    days: list[date] = [day or date(2001, 7, 1) for day in stock.sets["date"].tolist()]
    if told:
        # The total is a year's, however long the sampling ran.
        span = max((max(days) - min(days)).days + 1, 365)
        years = span / 365.25 if span / 365.25 > 1.01 else 1.0
        last = date.fromordinal(min(days).toordinal() + span - 1)
        periods = [
            Period(min(days), last, boat_days and boat_days * years, landings_kg and landings_kg * years)
        ]
    if not periods:
        raise DataError(say("error.needs-activity"))
    by_set, edges, weights = _lengths_by_set(stock, width)
    fish, kg = per_set(stock, "number"), per_set(stock, "total_g") / 1000
    fleets = stock.sets["gear"].tolist(), stock.sets["station"].tolist()
    found = annual_catch(days, fish, kg, by_set, edges, periods, weights, *fleets, _prices(stock))
    if not (found.fish or found.kg):
        raise DataError(say("error.boat-days-uncounted"))
    return found


def _lengths_by_set(stock: Stock, width: float | None) -> tuple[Floats, Floats, Floats | None]:
    """The counts, the classes' edges, and their mean weights."""
    if stock.length_fault or not (np.any(stock.fish["raised"] > 0) or np.any(stock.classes["count"] > 0)):
        return np.zeros((len(stock.sets["id"]), 1)), floats([0, 1]), None
    lengths = Lengths(stock, width)
    lengths.frequency().complete()  # refuses unknown counts
    weights = lengths.class_weights_g(estimated_too=True)
    by_set = lengths.table(lengths.column("set"), len(stock.sets["id"]))
    return by_set, lengths.edges, None if weights is None else np.nan_to_num(weights)


def _prices(stock: Stock) -> Floats:
    """The mean price of a kg in each set, or NaN."""
    counts, sets = stock.counts, len(stock.sets["id"])
    priced = counts["price_per_kg"] >= 0
    weights = np.nan_to_num(counts["total_g"][priced]) + 1e-9
    paid, weighed = (
        np.bincount(counts["set"][priced], weights * by, sets) for by in (counts["price_per_kg"][priced], 1)
    )
    return floats(paid / np.where(weighed > 0, weighed, np.nan))


def _in_year(stock: Stock, middle: float) -> Stock:
    start = date(int(middle - 0.5), min(1 + round((middle - 0.5) % 1 * 12), 12), 1)
    first, last = str(start), str(start.replace(year=start.year + 1) - timedelta(days=1))
    days = stock.sets["date"]
    within = stock.in_sets(np.isnat(days) | ((days >= np.datetime64(first)) & (days <= np.datetime64(last))))
    return replace(within, period=(max(first, stock.period[0] or first), min(last, stock.period[1] or last)))


def _landed_in(
    stock: Stock, boat_days: float | None, kg: float | None
) -> tuple[Estimate | None, float, list[Caution]]:
    """A year's kg, the share of the year that is covered, and warnings."""
    periods = periods_of(stock)
    covered = 1.0 if kg or boat_days else min(days_covered(periods) / 365, 1)
    if kg and not boat_days:
        return Estimate(kg), covered, []
    if boat_days or any(period.landings_kg is None for period in periods):
        raised = raised_landings(stock, None, boat_days, kg)
        return raised.kg, covered, raised.warnings
    refuse_overlaps(periods)
    total = sum(period.landings_kg or 0 for period in periods)
    return Estimate(total), covered, [caution("part-year", months=12 * covered)] * (0 < covered < 0.95)


def yearly_landings(
    stock: Stock, years: Floats, boat_days: float | None, kg: float | None
) -> tuple[Floats, Estimate | None, list[Caution]]:
    """The rows of `Observations.landings`, the last year's kg, and warnings. What is told is of the last year."""
    if stock.narrowed:
        raise DataError(say("error.landings-of-a-part", narrowed=say(f"setting.{stock.narrowed[0]}")))
    warnings: list[Caution] = []
    rows, landed, failure = [], None, DataError(say("error.needs-activity"))
    for middle in years.tolist():
        told = (boat_days, kg) if middle == years[-1] else (None, None)
        try:
            landed, covered, warnings = _landed_in(_in_year(stock, middle), *told)
        except DataError as error:
            landed, failure = None, error
            continue
        if landed and landed.value > 0:
            error_of_total = math.hypot(UNRECORDED_SD, (landed.se or 0) / landed.value, 1 - covered)
            rows.append((middle, landed.value, error_of_total))
    if not rows:
        raise failure
    return floats(rows), landed if landed and landed.value > 0 else None, warnings
