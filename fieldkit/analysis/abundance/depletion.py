"""The size of a closed population, from the fall of the catch rate as fish are taken out."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from fieldkit.analysis.estimate import Z95, Estimate, Floats, floats, require_enough
from fieldkit.analysis.statistics import Line, chi_square_test, fit_line
from fieldkit.cautions import Caution, caution
from fieldkit.errors import DataError, InputError
from fieldkit.wording import say

LEAST_SHARE_TAKEN = 0.3
"""With less of the population taken, the line is carried far beyond its points."""
LARGEST_DELURY_STEP = 0.2
"""DeLury's N₀ is low by about half of q × the effort of a pass, so by a tenth at this."""
_MOST_FISH = 10**10


@dataclass(frozen=True)
class Pass:
    occasion: str
    catch: float
    effort: float
    catch_rate: float
    catch_before: float
    effort_before: float


@dataclass(frozen=True)
class Depletion:
    """Each estimate is of the population before the first pass, in `unit`: fish or kg."""

    unit: str
    caught: float
    leslie: Estimate | None
    leslie_q: Estimate | None
    delury: Estimate | None
    delury_q: Estimate | None
    carle_strub: Estimate | None
    capture_probability: Estimate | None
    passes: list[Pass]
    warnings: list[Caution]


def depletion(
    catch: ArrayLike, effort: ArrayLike | None = None, names: Sequence[str] | None = None, unit: str = "fish"
) -> Depletion:
    """One catch for each pass, in order. Without `effort` the passes are taken as equal."""
    caught = floats(catch)
    spent = np.ones(len(caught)) if effort is None else floats(effort)
    names = [str(n + 1) for n in range(len(caught))] if names is None else names
    require_enough(len(caught), 2, say("needed.passes"))
    if not len(caught) == len(spent) == len(names) or not np.all(
        (caught >= 0) & (spent > 0) & np.isfinite(caught + spent)
    ):
        raise InputError(say("error.pass-values"))
    total, rate = float(caught.sum()), caught / spent
    catch_before, effort_before = np.cumsum(caught) - caught, np.cumsum(spent) - spent
    line = fit_line(catch_before, rate) if np.ptp(catch_before) else None
    if line is None or line.slope.value * total > -1e-9 * rate.max():
        raise DataError(say("error.no-depletion"))
    removal = unit == "fish" and np.allclose(spent, spent[0]) and not np.any(caught % 1)
    require_enough(len(caught), 2 if removal else 3, say("needed.unequal-passes"))

    warnings = []
    leslie = leslie_q = delury = delury_q = None
    if len(caught) > 2:
        leslie, leslie_q = _leslie(line, catch_before, total), _catchability(line)
        if not caught.all():
            warnings.append(caution("delury-zero-catch"))
        elif (logs := fit_line(effort_before, np.log(rate))).slope.value < 0:
            delury, delury_q = _delury(logs, effort_before, total), _catchability(logs)
    carle_strub, probability = _carle_strub(caught) if removal else (None, None)
    if carle_strub and probability and _uneven(caught, carle_strub.value, probability.value):
        warnings.append(caution("passes-uneven"))
    best = carle_strub or leslie
    assert best
    if total < LEAST_SHARE_TAKEN * best.value:
        warnings.append(caution("little-depletion", percent=100 * total / best.value))
    if leslie and leslie.lo is not None and leslie.hi is None:
        warnings.append(caution("depletion-unclear"))
    if delury_q and delury_q.value * spent.mean() > LARGEST_DELURY_STEP:
        warnings.append(caution("delury-runs-low"))
    if leslie and leslie.value < total * (1 - 1e-9):
        warnings.append(caution("below-the-catch"))
    columns = (caught, spent, rate, catch_before, effort_before)
    passes = [Pass(name, *(float(column[n]) for column in columns)) for n, name in enumerate(names)]
    return Depletion(
        unit, total, leslie, leslie_q, delury, delury_q, carle_strub, probability, passes, warnings
    )


def _catchability(line: Line) -> Estimate:
    return line.slope.through(lambda slope: -slope)


def _leslie(line: Line, x: Floats, total: float) -> Estimate:
    """Catch rate = q(N₀ − catch taken before)."""
    q = -line.slope.value
    size = line.intercept.value / q
    se = math.sqrt(line.rss / line.df * (1 / line.n + (size - x.mean()) ** 2 / (line.n * x.var()))) / q
    return _bounded(Estimate.symmetric(size, se, line.df), line, total)


def _delury(line: Line, x: Floats, total: float) -> Estimate:
    """ln catch rate = ln qN₀ − q × effort spent before. The error of ln N₀ is by the delta method."""
    q = -line.slope.value
    size = math.exp(line.intercept.value) / q
    se = size * math.sqrt(line.rss / line.df * (1 / line.n + (1 / q - x.mean()) ** 2 / (line.n * x.var())))
    return _bounded(Estimate.positive(size, se, line.df), line, total)


def _bounded(size: Estimate, line: Line, total: float) -> Estimate:
    """There were at least the fish that were taken; and a slope that may be zero sets no upper limit."""
    if size.lo is None or line.slope.hi is None:
        return size
    lo = max(size.lo, total if total <= size.value else 0.0)
    return replace(size, lo=lo, hi=size.hi if line.slope.hi < 0 else None)


def _carle_strub(caught: Floats) -> tuple[Estimate, Estimate]:
    """N and p for equal passes (Carle and Strub 1978), with the interval of N from the weighted likelihood."""
    k, total = len(caught), int(caught.sum())
    x = int(np.arange(k - 1, -1, -1) @ caught)

    def log_likelihood(n: int) -> float:
        ways = math.lgamma(n + 1) - math.lgamma(n - total + 1)
        return ways + math.lgamma(k * n - x - total + 1) - math.lgamma(k * n - x + 2)

    def past_the_top(n: int) -> bool:
        # L(N + 1)/L(N) as a product, since the difference of the log-gammas is lost in rounding at large N.
        step = sum(math.log1p(-(total + 1) / (k * n - x + 2 + i)) for i in range(k))
        return step - math.log1p(-total / (n + 1)) <= 0

    size = _first(past_the_top, total)
    if size is None:
        raise DataError(say("error.no-depletion"))
    level = log_likelihood(size) - Z95**2 / 2
    lo = _first(lambda n: n >= size or log_likelihood(n) >= level, total)
    hi = _first(lambda n: log_likelihood(n + 1) < level, size)
    p = total / (k * size - x)
    q = 1 - p
    spread = (1 - q**k) ** 2 - (p * k) ** 2 * q ** (k - 1)
    se = math.sqrt(size * (1 - q**k) * q**k / spread) if spread > 0 else None
    p_se = math.sqrt((q * p) ** 2 * (1 - q**k) / (size * q * spread)) if spread > 0 and q > 0 else None
    limits = (total / (k * hi - x) if hi else 0.0, total / (k * (lo or size) - x))
    return Estimate(size, se, lo, hi), Estimate(p, p_se, *limits)


def _uneven(caught: Floats, size: float, p: float) -> bool:
    """Whether χ² rejects that each pass took the same share of the fish left."""
    expected = size * p * (1 - p) ** np.arange(len(caught))
    filled = expected >= 1
    chi2 = float(((caught - expected)[filled] ** 2 / expected[filled]).sum())
    return bool(filled.sum() > 2) and chi_square_test(chi2, int(filled.sum()) - 2).p < 0.05


def _first(holds: Callable[[int], bool], start: int) -> int | None:
    """The least whole number from `start` on for which a test holds that, once true, stays so."""
    low, high = start - 1, start
    while not holds(high):
        low, high = high, 2 * high
        if high > _MOST_FISH:
            return None
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (low, middle) if holds(middle) else (middle, high)
    return high
