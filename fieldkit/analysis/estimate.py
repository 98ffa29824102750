"""A number with how sure it is, and the checks that every method makes of its inputs."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fieldkit.errors import DataError, InputError
from fieldkit.wording import say

Floats = NDArray[np.float64]
Z95 = 1.959963984540054


@dataclass(frozen=True)
class Estimate:
    """`lo` and `hi` bound a 95% interval. Each of `se`, `lo` and `hi` is None where there is none."""

    value: float
    se: float | None = None
    lo: float | None = None
    hi: float | None = None

    @classmethod
    def symmetric(cls, value: float, se: float, df: float | None = None) -> "Estimate":
        """Student's interval on `df` degrees of freedom, or the normal one.

        A few values that happen to be equal show no spread, and get no interval rather than a false certainty.
        """
        if not 0 < se < math.inf or (df is not None and df < 1):
            return cls(float(value))
        half = t_quantile(df) * se
        return cls(float(value), float(se), float(value - half), float(value + half))

    @classmethod
    def positive(cls, value: float, se: float, df: float | None = None) -> "Estimate":
        """An interval that is symmetric on the log scale, for what cannot be negative."""
        if value <= 0 or not 0 < se < math.inf or (df is not None and df < 1):
            return cls(float(value))
        factor = math.exp(min(t_quantile(df) * se / value, 50))
        return cls(float(value), float(se), float(value / factor), float(value * factor))

    @classmethod
    def from_draws(cls, value: float, draws: ArrayLike) -> "Estimate":
        """The percentile interval, stretched if need be to hold the value itself."""
        finite = np.asarray(draws, dtype=float)
        finite = finite[np.isfinite(finite)]
        if len(finite) < 2:
            return cls(float(value))
        lo, hi = np.percentile(finite, [2.5, 97.5])
        return cls(float(value), float(finite.std(ddof=1)), float(min(lo, value)), float(max(hi, value)))

    @classmethod
    def median_of(cls, draws: Floats) -> "Estimate":
        """Of a posterior's draws. One that does not vary is exact."""
        middle = float(np.median(draws))
        return (
            cls.from_draws(middle, draws)
            if np.ptp(draws) > 1e-9 * abs(middle)
            else cls(float(f"{middle:.12g}"))
        )

    def through(self, function: Callable[[float], float]) -> "Estimate":
        """The estimate of a monotonic function of this one."""
        if self.lo is None or self.hi is None:
            return Estimate(float(function(self.value)))
        lo, hi = sorted((float(function(self.lo)), float(function(self.hi))))
        step = 1e-4 * (self.se or 0)
        se = abs(function(self.value + step) - function(self.value - step)) / 2e-4
        return Estimate(float(function(self.value)), None if self.se is None else float(se), lo, hi)


def t_quantile(df: float | None) -> float:
    from scipy import special

    return Z95 if df is None else float(special.stdtrit(df, 0.975))


def mean_of(values: Floats) -> Estimate:
    """Student's interval; on the log scale where that would take a size below zero."""
    n = len(values)
    parts = float(values.mean()), values.std(ddof=1) / math.sqrt(n) if n > 1 else math.nan, n - 1
    plain = Estimate.symmetric(*parts)
    return Estimate.positive(*parts) if (plain.lo or 0) < 0 <= values.min() else plain


def share_of(part: float, n: float) -> Estimate:
    """A proportion with Wilson's interval."""
    share = part / n
    centre = (share + Z95**2 / (2 * n)) / (1 + Z95**2 / n)
    half = Z95 * math.sqrt(max(share * (1 - share), 0) / n + Z95**2 / (4 * n**2)) / (1 + Z95**2 / n)
    se = math.sqrt(max(share * (1 - share), 0) / n)
    return Estimate(share, se, max(0.0, centre - half), min(1.0, centre + half))


def floats(values: ArrayLike | Sequence[float | None]) -> Floats:
    """None becomes NaN."""
    return np.atleast_1d(np.asarray(values, dtype=float))


def labels(values: ArrayLike | None, n: int) -> NDArray[np.str_]:
    """Group labels as text; all blank when there are none."""
    return np.full(n, "") if values is None else np.asarray(values).astype(str)


def require_positive(**values: float | None) -> None:
    """Refuse any given value that no fish could have. The names are those of the options."""
    for name, value in values.items():
        if value is not None and not 1e-9 < value < 1e12:
            raise InputError(say("error.above-zero", name=name, value=value))


def require_rates(**values: float | None) -> None:
    require_positive(**values)
    for name, value in values.items():
        if value is not None and not 0.001 <= value <= 50:
            raise InputError(say("error.rate-range", name=name, value=value))


def require_enough(n: int, least: int, what: str) -> None:
    if n < least:
        raise DataError(say("error.too-few" if n else "error.none-of", least=least, what=what, n=n))
