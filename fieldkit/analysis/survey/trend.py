"""A yearly index of the catch that allows for where, when and with what the crew fished, and its trend."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import product

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fieldkit.analysis.estimate import Estimate, Floats, floats, require_enough
from fieldkit.cautions import Caution, caution
from fieldkit.errors import DataError
from fieldkit.wording import say

LEAST_YEARS, FEW_YEARS = 3, 6
LEAST_FISH = 10
_RIDGE = 1e-4
"""It holds the effect of a station that caught nothing, and of any that the data cannot tell from a year's."""
_HOPELESS_SE = 5.0
_MOST_STREAK = 0.7


@dataclass(frozen=True)
class IndexedYear:
    sets: int
    fish: float
    plain_mean: float
    index: Estimate | None
    """Fish for one unit of effort, had the year been fished at the usual places, months and gears."""


@dataclass(frozen=True)
class Trend:
    pct_per_year: Estimate
    direction: str
    """falling, rising, or unclear where the interval holds zero."""
    dispersion: float
    by_year: dict[str, IndexedYear]
    warnings: list[Caution]


def _log_linear(
    fish: Floats, effort: Floats, factors: list[NDArray[np.intp]]
) -> tuple[Floats, Floats, Floats]:
    """Poisson regression by Newton's method: the effects, their covariance and the expected catches."""
    starts = np.cumsum([0, *(codes.max() + 1 for codes in factors)])
    columns, size = [codes + start for codes, start in zip(factors, starts, strict=False)], int(starts[-1])
    effects, base = np.zeros(size), effort * fish.sum() / effort.sum()
    for _ in range(40):
        expected = base * np.exp(sum(effects[own] for own in columns))
        slope = sum(np.bincount(own, fish - expected, size) for own in columns) - _RIDGE * effects
        pairs = sum(np.bincount(a * size + b, expected, size * size) for a, b in product(columns, repeat=2))
        information = np.reshape(pairs, (size, size)) + _RIDGE * np.eye(size)
        step = np.linalg.solve(information, slope)
        effects += step / max(np.abs(step).max() / 2, 1)
        if step @ slope < 1e-6:
            break
    return effects, floats(np.linalg.inv(information)), floats(expected)


def _slope(years: Floats, logs: Floats, variances: Floats) -> Estimate:
    """The years are the unit, since catchability moves from one to the next, and often in streaks."""
    n, weights = len(years), np.ones(len(years))
    for _ in range(3):
        x = years - np.average(years, weights=weights)
        slope = float((weights * x) @ logs / ((weights * x) @ x))
        off = logs - np.average(logs, weights=weights) - slope * x
        wander = max(float(off @ off) / (n - 2) - variances.mean(), 0)
        used, weights = weights, 1 / (wander + variances + 1e-12)
    off *= np.sqrt(used)
    variance = max(float(off @ off) / (n - 2), float(used @ variances) / n) / float((used * x) @ x)
    # A line's residuals understate a streak by about (2 + 4r)/n, and a few years hide it further.
    streak = min(max(float(off[1:] @ off[:-1]) / (float(off @ off) + 1e-300) + 4 / n, 0), _MOST_STREAK)
    return Estimate.symmetric(slope, math.sqrt(variance * (1 + streak) / (1 - streak)), n - 2)


def trend(
    fish: ArrayLike,
    year: ArrayLike,
    effort: ArrayLike | None = None,
    factors: Mapping[str, ArrayLike] | None = None,
) -> Trend:
    """One value of each for each set, empty ones too. `factors` are such as station, calendar month and gear."""
    caught = floats(fish)
    fished = np.ones(len(caught)) if effort is None else floats(effort)
    years, of_year = np.unique(floats(year), return_inverse=True)
    require_enough(len(years), LEAST_YEARS, say("needed.years-with-sets"))
    require_enough(round(caught.sum()), LEAST_FISH, say("needed.counted-fish"))
    totals, efforts = np.bincount(of_year, caught), np.bincount(of_year, fished)
    codes = [
        of_year,
        *(np.unique(np.asarray(own), return_inverse=True)[1] for own in (factors or {}).values()),
    ]
    # A year with no fish has no logarithm, so it is given half of one.
    padded = caught + np.where(totals == 0, 0.5 / efforts, 0)[of_year] * fished
    effects, covariance, expected = _log_linear(padded, fished, codes)
    df = len(caught) - sum(own.max() for own in codes) - 1
    dispersion = (
        max(float(((padded - expected) ** 2 / np.maximum(expected, 0.1)).sum()) / df, 1) if df > 0 else 1.0
    )
    n = len(years)
    centring = np.eye(n) - (totals + 0.5) / (totals + 0.5).sum()
    variances = dispersion * np.diag(centring @ covariance[:n, :n] @ centring.T)
    if np.any(variances > _HOPELESS_SE**2):
        raise DataError(say("error.years-not-comparable"))
    index = np.exp(effects[:n]) * float((expected / np.exp(effects[of_year])).sum() / fished.sum())
    change = _slope(years, effects[:n], variances).through(lambda slope: 100 * math.expm1(min(slope, 50)))
    by_year = {
        f"{years[y]:.0f}": IndexedYear(
            int(np.sum(of_year == y)),
            float(totals[y]),
            float(totals[y] / efforts[y]),
            Estimate.positive(index[y], index[y] * math.sqrt(variances[y])) if totals[y] else Estimate(0.0),
        )
        for y in range(n)
    }
    direction = "falling" if (change.hi or 0) < 0 else "rising" if (change.lo or 0) > 0 else "unclear"
    return Trend(change, direction, dispersion, by_year, [caution("few-years", n=n)] * (n < FEW_YEARS))
