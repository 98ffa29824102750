"""A stock's growth and shape among those that other studies found for its species."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from fieldkit.analysis.estimate import Floats, floats, require_positive, t_quantile
from fieldkit.cautions import Caution
from fieldkit.errors import DataError
from fieldkit.wording import say

QUANTITIES = ("linf", "k", "phi_prime", "b")
LEAST_STUDIES = 3
"""Fewer show no spread to judge by."""


@dataclass(frozen=True)
class Study:
    place: str
    citation: str
    sex: str | None = None
    linf: float | None = None
    k: float | None = None
    b: float | None = None
    phi_prime: float | None = field(init=False, default=None)
    """Always from L∞ and K, since papers print it with either logarithm."""

    def __post_init__(self) -> None:
        require_positive(linf=self.linf, k=self.k, b=self.b)
        if self.linf and self.k:
            object.__setattr__(self, "phi_prime", math.log10(self.k) + 2 * math.log10(self.linf))


@dataclass(frozen=True)
class Standing:
    """One quantity of this stock among the studies that give it."""

    value: float | None
    studies: int
    median: float | None = None
    lowest: float | None = None
    highest: float | None = None
    studies_below: int | None = None
    expected_lo: float | None = None
    """With `expected_hi`, the 95% prediction interval for one more study."""
    expected_hi: float | None = None
    unusual: bool | None = None


@dataclass(frozen=True)
class Comparison:
    linf: Standing
    k: Standing
    phi_prime: Standing
    b: Standing
    published: list[Study]
    warnings: list[Caution]


def compare(
    published: Sequence[Study], linf: float | None = None, k: float | None = None, b: float | None = None
) -> Comparison:
    """A study of one place counts once: by its value for both sexes, or else by the mean of those that it gives."""
    own = Study("", "", None, linf, k, b)
    found = {
        name: _standing(getattr(own, name), _by_study(published, name), in_logs=name in ("linf", "k"))
        for name in QUANTITIES
    }
    if all(one.studies_below is None for one in found.values()):
        raise DataError(say("error.nothing-to-compare"))
    return Comparison(**found, published=list(published), warnings=[])


def _by_study(published: Sequence[Study], name: str) -> Floats:
    studies: dict[tuple[str, str], list[Study]] = {}
    for row in published:
        if getattr(row, name) is not None:
            studies.setdefault((row.place, row.citation), []).append(row)
    chosen = ([row for row in rows if row.sex not in ("F", "M")] or rows for rows in studies.values())
    return floats([float(np.mean([getattr(row, name) for row in rows])) for rows in chosen])


def _standing(value: float | None, others: Floats, in_logs: bool) -> Standing:
    n = len(others)
    if not n:
        return Standing(value, 0)
    lo = hi = unusual = None
    if n >= LEAST_STUDIES and np.ptp(others):
        scaled = np.log(others) if in_logs else others
        half = t_quantile(n - 1) * scaled.std(ddof=1) * math.sqrt(1 + 1 / n)
        lo, hi = (math.exp(end) if in_logs else float(end) for end in scaled.mean() + floats([-half, half]))
        unusual = None if value is None else not lo <= value <= hi
    below = None if value is None else int((others < value).sum())
    return Standing(
        value, n, float(np.median(others)), float(others.min()), float(others.max()), below, lo, hi, unusual
    )
