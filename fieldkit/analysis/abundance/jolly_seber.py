"""Abundance and survival of an open population, from the capture histories of tagged fish (Seber 1982)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fieldkit.analysis.estimate import Estimate, Floats, floats, require_enough
from fieldkit.cautions import Caution, caution
from fieldkit.errors import DataError, InputError, listed
from fieldkit.wording import say

FEW_RECAPTURES = 10
"""With m or r under this, an occasion's estimates are biased and their variances rough."""


@dataclass(frozen=True)
class OpenOccasion:
    occasion: str
    caught: int
    recaptured: int
    released: int
    seen_again: int
    missed: int
    """Tagged fish that were seen before and after this occasion, but not on it."""
    at_large: float | None
    abundance: Estimate | None
    survival: Estimate | None
    """From this occasion to the next. A fish that leaves or sheds its tag counts as dead."""


@dataclass(frozen=True)
class JollySeber:
    tagged: int
    recaptures: int
    annual_survival: Estimate | None
    occasions: list[OpenOccasion]
    warnings: list[Caution]
    occasions_from: str = "table"


def jolly_seber(
    seen: ArrayLike,
    kept: ArrayLike | None = None,
    untagged: ArrayLike | None = None,
    names: Sequence[str] | None = None,
    years: ArrayLike | None = None,
) -> JollySeber:
    """`seen` has a row for each tagged fish and a column for each occasion.

    `kept` marks the fish that were not let go at their last capture, `untagged` counts each occasion's other fish,
    and `years` gives its time.
    """
    history = np.atleast_2d(np.asarray(seen, dtype=bool))
    fish, k = history.shape
    require_enough(k, 3, say("needed.open-occasions"))
    lost = np.zeros(fish, bool) if kept is None else np.asarray(kept, dtype=bool)
    others = np.zeros(k) if untagged is None else floats(untagged)
    names = [str(i + 1) for i in range(k)] if names is None else list(names)
    times = None if years is None else floats(years)
    ordered = times is None or (len(times) == k and np.all(np.diff(times) > 0))
    if lost.shape != (fish,) or len(others) != k or len(names) != k or not (np.all(others >= 0) and ordered):
        raise InputError(say("error.histories-mismatch"))
    n, m, released, r, z = _tallies(history, lost)
    n = n + others
    if not m.any():
        raise DataError(say("error.no-open-recaptures"))

    with np.errstate(divide="ignore", invalid="ignore"):
        # The marks at large can be had only where some of the occasion's releases came back.
        marks = np.where(r > 0, m + (released + 1) * z / (r + 1), np.nan)
        marks[0] = 0
        unseen, after = marks - m, marks - m + released
        g = np.where(r > 0, 1 / r - 1 / released, 0)
        size = np.where(m > 0, (n + 1) * marks / (m + 1), np.nan)
        size_variance = size * (size - n) * (after * g / marks + (size - marks) / (size * m))
        phi = np.where(marks[1:] > 0, marks[1:] / after[:-1], np.nan)
        phi_variance = (
            phi**2 * ((unseen * after * g / marks**2)[1:] + (unseen * g / after)[:-1])
            + phi * (1 - phi) / after[:-1]
        )
        shared = unseen * g / marks
    if np.isnan(size).all() and np.isnan(phi).all():
        raise DataError(say("error.too-few-open-recaptures", n=int(m.sum())))

    survival = [*map(_estimate, phi, phi_variance), None]
    rows = [
        OpenOccasion(
            names[i],
            int(n[i]),
            int(m[i]),
            int(released[i]),
            int(r[i]),
            int(z[i]),
            None if math.isnan(marks[i]) else float(marks[i]),
            _estimate(size[i], size_variance[i], least=n[i]),
            survival[i],
        )
        for i in range(k)
    ]
    annual = None if times is None else _annual_survival(phi, phi_variance, shared, np.diff(times))
    tagged = int((history.sum(axis=1) > lost).sum())
    return JollySeber(tagged, int(m.sum()), annual, rows, _warnings(rows))


def _tallies(history: NDArray[np.bool_], lost: NDArray[np.bool_]) -> list[Floats]:
    """n, m, R, r and z of each occasion, among the tagged fish."""
    before = np.zeros_like(history)
    later = np.zeros_like(history)
    before[:, 1:] = np.logical_or.accumulate(history, axis=1)[:, :-1]
    later[:, :-1] = np.logical_or.accumulate(history[:, ::-1], axis=1)[:, -2::-1]
    let_go = history & (later | ~lost[:, None])
    counted = (history, history & before, let_go, history & later, ~history & before & later)
    return [floats(one.sum(axis=0)) for one in counted]


def _estimate(value: float, variance: float, least: float = 0) -> Estimate | None:
    if not math.isfinite(value):
        return None
    found = Estimate.positive(value, math.sqrt(variance) if variance > 0 else math.nan)
    return found if found.lo is None else replace(found, lo=float(max(found.lo, min(least, value))))


def _annual_survival(phi: Floats, variance: Floats, shared: Floats, years: Floats) -> Estimate | None:
    """The product of the intervals' survivals, brought to a year.

    An occasion's M ends one interval and starts the next, so their logs have the covariance −`shared`.
    """
    known = np.isfinite(phi)
    if not known.any():
        return None
    spread = (variance / phi**2)[known].sum() - 2 * shared[1:-1][known[:-1] & known[1:]].sum()
    span = years[known].sum()
    rate = Estimate.symmetric(np.log(phi[known]).sum() / span, math.sqrt(max(spread, 0)) / span)
    return rate.through(lambda log: math.exp(min(log, 50)))


def _warnings(rows: list[OpenOccasion]) -> list[Caution]:
    inner = rows[1:-1]
    found = []
    if blank := [row.occasion for row in inner if not row.abundance]:
        found.append(caution("open-no-estimate", occasions=listed(blank, 4)))
    thin = [row.occasion for row in inner if 0 < min(row.recaptured, row.seen_again) < FEW_RECAPTURES]
    if thin:
        found.append(caution("open-few-recaptures", least=FEW_RECAPTURES, occasions=listed(thin, 4)))
    if over := [row.occasion for row in rows if row.survival and row.survival.value > 1]:
        found.append(caution("survival-over-one", occasions=listed(over, 4)))
    return found
