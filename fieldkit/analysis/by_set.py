"""The set as the sampling unit: fish of one net are alike, and tell less than as many fish taken apart.

A fit is given as its `design` (the slopes of each fish's fitted value) and its `residuals`, both weighted.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fieldkit.analysis.estimate import Estimate, Floats, mean_of

LEAST_SETS = 5
"""With fewer, the spread between sets is too poorly known to use."""

Sets = NDArray[np.intp]


@dataclass(frozen=True)
class Spread:
    covariance: Floats
    df: int
    design_effect: float
    """How many times the variance of independent fish, on average over the parameters."""


def set_codes(sets: ArrayLike | None, n: int) -> Sets:
    """A number for each fish's set; all in one when there are none."""
    return np.zeros(n, dtype=np.intp) if sets is None else np.unique(sets, return_inverse=True)[1]


def spread_by_set(
    design: Floats, residuals: Floats, variance: float, sets: Sets | None, last: int | None = None
) -> Spread | None:
    """The jackknife over sets, of all the parameters or the `last` few. None where it does not apply.

    `variance` is that of one residual. In no direction is the result below the covariance of independent fish.
    """
    if sets is None or not variance > 1e-20:
        return None
    names, own = np.unique(sets, return_inverse=True)
    n, size = len(names), design.shape[1]
    if n < LEAST_SETS or len(residuals) <= size:
        return None
    # In the orthonormal basis q, independent fish have the covariance `variance` × I.
    q, r = np.linalg.qr(design)
    if np.any(np.abs(np.diag(r)) <= 1e-10 * np.linalg.norm(design, axis=0)):
        return None
    scores = np.array([np.bincount(own, column * residuals) for column in q.T]).T
    leverage = np.array([[np.bincount(own, a * b) for a in q.T] for b in q.T]).T
    # How far the estimates move without each set. The small ridge serves a set that alone fixes a parameter.
    moves = np.linalg.solve((1 + 1e-8) * np.eye(size) - leverage, scores[:, :, None])[:, :, 0]
    kept = slice(size - (last or size), size)
    effects, directions = np.linalg.eigh(moves[:, kept].T @ moves[:, kept] * (n - 1) / n / variance)
    root = np.linalg.solve(r[kept, kept], directions)
    return Spread(
        variance * (root * np.maximum(effects, 1)) @ root.T,
        min(n - 1, len(residuals) - size),
        max(float(effects.mean()), 1.0),
    )


def mean_by_set(values: Floats, sets: Sets) -> Estimate:
    plain = mean_of(values)
    n = len(values)
    own = np.unique(sets, return_inverse=True)[1]
    sizes = np.bincount(own)
    if len(sizes) < LEAST_SETS or not n * (plain.se or 0) ** 2 > 1e-20:
        return plain
    moves = np.bincount(own, values - plain.value) / (n - sizes)  # as in `spread_by_set`, for one parameter
    error = math.sqrt(float(moves @ moves) * (len(sizes) - 1) / len(sizes))
    parts = plain.value, max(error, plain.se or 0), len(sizes) - 1
    wide = Estimate.symmetric(*parts)
    if (wide.lo or 0) < 0 <= values.min():
        wide = Estimate.positive(*parts)
    # The log scale moves an interval up, which must not lift its lower limit above the plain one.
    return Estimate(wide.value, wide.se, min(wide.lo or 0, plain.lo or 0), wide.hi)
