"""L(t) = L∞·(1 − e^(−K·(t − t₀))), and its inverse."""

import numpy as np
from numpy.typing import ArrayLike

from fieldkit.analysis.estimate import Floats, floats

K_GRID = np.geomspace(0.002, 20, 120)


def length_at(age: ArrayLike, linf: float, k: float, t0: float = 0.0) -> Floats:
    return floats(linf * (1 - np.exp(-k * (floats(age) - t0))))


def age_at(length_cm: ArrayLike, linf: float, k: float, t0: float = 0.0) -> Floats:
    """NaN at L∞ and beyond."""
    left = 1 - floats(length_cm) / linf
    return t0 - np.log(np.where(left > 0, left, np.nan)) / k
