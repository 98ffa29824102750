"""A year's landings, raised from sampled boat-days by the fishery's activity or to its known landings."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from itertools import pairwise

import numpy as np

from fieldkit.analysis.estimate import Estimate, Floats, floats, require_enough
from fieldkit.analysis.frequency import Frequency
from fieldkit.cautions import Caution, caution
from fieldkit.errors import DataError, listed
from fieldkit.wording import say


@dataclass(frozen=True)
class Period:
    """Known landings, where there are any, take the place of boat-days."""

    first: date
    last: date
    boat_days: float | None = None
    landings_kg: float | None = None


@dataclass(frozen=True)
class Landed:
    boat_days_sampled: int
    fish: float
    kg: float | None


@dataclass(frozen=True)
class LandedClass:
    lower_cm: float
    upper_cm: float
    count: float
    kg: float | None


@dataclass(frozen=True)
class AnnualCatch:
    boat_days_sampled: int
    years: float
    fish: Estimate
    kg: Estimate | None
    by_month: dict[str, Landed]
    classes: list[LandedClass]
    warnings: list[Caution]
    frequency: Frequency = field(repr=False)
    mean_length_cm: float | None = None
    mean_weight_g: float | None = None
    kg_per_ha: Estimate | None = None


def annual_catch(
    days: Sequence[date],
    fish: Floats,
    kg: Floats,
    lengths: Floats,
    edges: Floats,
    periods: Sequence[Period],
    class_weights_g: Floats | None = None,
) -> AnnualCatch:
    """One entry of `days`, `fish`, `kg` and `lengths` (a row of class counts) for each sampled boat-day.

    Each period is a stratum. One with no samples takes the mean of all of them.
    """
    require_enough(len(periods), 1, say("needed.activity-periods"))
    periods = sorted(periods, key=lambda period: period.first)
    for earlier, later in pairwise(periods):
        if later.first <= earlier.last:
            raise DataError(say("error.activity-overlaps", first=later.first))
    when = np.array(days, dtype="datetime64[D]")
    inside = [
        (when >= np.datetime64(period.first)) & (when <= np.datetime64(period.last)) for period in periods
    ]
    sampled = np.any(inside, axis=0)
    require_enough(int(sampled.sum()), 1, say("needed.sampled-boat-days"))
    if not lengths[sampled].any() or np.isnan(fish[sampled]).any():
        raise DataError(say("error.boat-days-uncounted"))
    span = ((periods[-1].last - periods[0].first).days + 1) / 365.25
    years = span if span > 1.01 else 1.0
    totals, variances, numbers = np.zeros(2), np.zeros(2), np.zeros(len(edges) - 1)
    months: dict[str, Floats] = {}
    for period, own in zip(periods, inside, strict=True):
        rows = own if own.any() else sampled
        factor, variance = _raise(
            period, np.column_stack([fish[rows], kg[rows]]), np.column_stack([fish, kg])[sampled]
        )
        raised = factor * floats([fish[rows].sum(), kg[rows].sum()])
        totals, variances = totals + raised, variances + variance
        shape = lengths[rows if lengths[rows].any() else sampled].sum(axis=0)
        numbers += raised[0] * shape / shape.sum()
        for day, part in (
            (when[n], floats([1, factor * fish[n], factor * kg[n]])) for n in np.flatnonzero(own)
        ):
            months[str(day)[:7]] = months.get(str(day)[:7], np.zeros(3)) + part
        if not own.any():
            months[f"{period.first:%Y-%m}"] = months.get(f"{period.first:%Y-%m}", np.zeros(3)) + np.append(
                0, raised
            )
    warnings = []
    if unsampled := [f"{period.first}" for period, own in zip(periods, inside, strict=True) if not own.any()]:
        warnings.append(caution("unsampled-periods", periods=listed(unsampled)))
    covered = sum((period.last - period.first).days + 1 for period in periods) / 365.25 / years
    if covered < 0.95:
        warnings.append(caution("part-year", months=12 * covered))
    if years > 1:
        warnings.append(caution("years-averaged", years=years))
    df = max(int(sampled.sum()) - len(periods), int(sampled.sum() > 1))
    number, weight = (
        Estimate.positive(t / years, math.sqrt(v) / years, df) for t, v in zip(totals, variances, strict=True)
    )
    frequency = Frequency(edges, numbers / years)
    class_kg = (
        [None] * len(numbers)
        if class_weights_g is None
        else (frequency.counts * class_weights_g / 1000).tolist()
    )
    columns = (frequency.lower.tolist(), frequency.upper.tolist(), frequency.counts.tolist(), class_kg)
    return AnnualCatch(
        boat_days_sampled=int(sampled.sum()),
        years=years,
        fish=number,
        kg=None if math.isnan(weight.value) else weight,
        by_month={
            m: Landed(int(n), float(f), None if math.isnan(w) else float(w))
            for m, (n, f, w) in sorted(months.items())
        },
        classes=[LandedClass(*row) for row in zip(*columns, strict=True)],
        warnings=warnings,
        frequency=frequency,
        mean_length_cm=float(np.average(frequency.mid, weights=numbers)) if numbers.any() else None,
        mean_weight_g=1000 * weight.value / number.value if number.value and weight.value > 0 else None,
    )


def _raise(period: Period, own: Floats, everyone: Floats) -> tuple[float, Floats]:
    """The raising factor, and the variances of the raised number and weight. Columns are fish and kg."""
    if period.landings_kg is None:
        factor, centre = (period.boat_days or 0) / len(own), np.zeros(2)
    elif own[:, 1].sum() > 0:
        factor, centre = period.landings_kg / own[:, 1].sum(), own.sum(axis=0) / own[:, 1].sum()
    else:
        raise DataError(say("error.raising-needs-weights", first=period.first))
    # One boat-day shows no spread of its own, so it borrows that of all of them.
    spread = own if len(own) > 1 else everyone
    if len(spread) < 2:
        return factor, np.full(2, np.nan)
    residuals = spread if period.landings_kg is None else spread - spread[:, 1:] * centre
    return factor, factor**2 * len(own) * residuals.var(axis=0, ddof=1)
