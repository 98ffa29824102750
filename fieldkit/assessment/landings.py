"""A stock's sampled boat-days and fishery activity, as the inputs of an annual catch."""

import math
from dataclasses import replace
from datetime import date, timedelta

import numpy as np

from fieldkit.analysis.estimate import Estimate, Floats, floats
from fieldkit.analysis.survey.annual_catch import AnnualCatch, Period, annual_catch
from fieldkit.assessment.effort import per_set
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
        if share > 0 and row["landings_kg"] is not None:
            periods.append(Period(first, last, landings_kg=row["landings_kg"] * share))
        elif share > 0:
            periods.append(Period(first, last, boat_days=row["boats"] * row["days"] * share))
    known = [period for period in periods if period.landings_kg is not None]
    worked = [period for period in periods if period.landings_kg is None]
    for other in known:
        worked = [part for period in worked for part in _outside(period, other)]
    return known + worked


def _outside(period: Period, other: Period) -> list[Period]:
    """The parts of a period of boat-days before and after `other`, each with its share of them."""
    day = timedelta(days=1)
    per_day = (period.boat_days or 0) / (period.last - period.first + day).days
    spans = (
        (period.first, min(period.last, other.first - day)),
        (max(period.first, other.last + day), period.last),
    )
    return [
        Period(first, last, per_day * (last - first + day).days) for first, last in spans if first <= last
    ]


def raised_landings(
    stock: Stock, width: float | None = None, boat_days: float | None = None, landings_kg: float | None = None
) -> AnnualCatch:
    """`boat_days` or `landings_kg` is a year's total, and takes the place of the stored activity."""
    told = boat_days is not None or landings_kg is not None
    if boat_days is not None and landings_kg is not None:
        raise InputError(say("error.boat-days-or-landings"))
    if stock.narrowed:
        raise DataError(say("error.landings-of-a-part", narrowed=stock.narrowed[0]))
    commercial = (stock.sets["purpose"] == "commercial") & ~stock.sets["spoiled"]
    if not commercial.any() and not told:
        raise DataError(say("error.needs-boat-days"))
    stock = stock.in_sets(commercial if commercial.any() else ~stock.sets["spoiled"])
    days: list[date] = [day or date(2001, 7, 1) for day in stock.sets["date"].tolist()]
    periods = periods_of(stock)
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
    lengths = Lengths(stock, width)
    lengths.frequency().complete()  # refuses unknown counts
    by_set = lengths.table(lengths.column("set"), len(days))
    weights = lengths.class_weights_g(estimated_too=True)
    fish, kg = per_set(stock, "number"), per_set(stock, "total_g") / 1000
    return annual_catch(
        days, fish, kg, by_set, lengths.edges, periods, None if weights is None else np.nan_to_num(weights)
    )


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
    covered = (
        1.0 if kg or boat_days else min(sum((one.last - one.first).days + 1 for one in periods) / 365, 1)
    )
    if kg and not boat_days:
        return Estimate(kg), covered, []
    if boat_days or any(period.landings_kg is None for period in periods):
        raised = raised_landings(stock, None, boat_days, kg)
        return raised.kg, covered, raised.warnings
    total = sum(period.landings_kg or 0 for period in periods)
    return Estimate(total), covered, [caution("part-year", months=12 * covered)] * (0 < covered < 0.95)


def yearly_landings(
    stock: Stock, years: Floats, boat_days: float | None, kg: float | None
) -> tuple[Floats, Estimate | None, list[Caution]]:
    """The rows of `Observations.landings`, the last year's kg, and warnings. What is told is of the last year."""
    if stock.narrowed:
        raise DataError(say("error.landings-of-a-part", narrowed=stock.narrowed[0]))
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
