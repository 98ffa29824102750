"""The mean catch rate of a water, from sets in strata of known area."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from fieldkit.analysis.estimate import Estimate, Floats, floats


@dataclass(frozen=True)
class Stratified:
    fish_per_set: Estimate | None
    kg_per_set: Estimate | None
    fish_per_100m2_12h: Estimate | None
    kg_per_100m2_12h: Estimate | None
    share_of_area: float
    """That of the strata which were fished. The others are left out."""


def stratified_mean(rates: Floats, stratum: NDArray[np.intp], areas: Floats) -> Estimate | None:
    """ΣW·ȳ, with variance ΣW²s²/n. A stratum with one set borrows the others' coefficient of variation."""
    if not len(rates) or np.isnan(rates).any():
        return None
    fished, codes = np.unique(stratum, return_inverse=True)
    n, shares = np.bincount(codes), areas[fished] / areas[fished].sum()
    means = np.bincount(codes, rates) / n
    squares, df = np.bincount(codes, (rates - means[codes]) ** 2), len(rates) - len(n)
    usual = squares.sum() / max(float((n - 1) @ means**2), 1e-300)
    variances = floats(np.where(n > 1, squares / np.maximum(n - 1, 1), usual * means**2))
    return Estimate.positive(float(shares @ means), math.sqrt(shares**2 @ (variances / n)), df)
