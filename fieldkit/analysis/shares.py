"""A share of the fish, with Wilson's interval on the number of independent fish that the sample is worth."""

import numpy as np

from fieldkit.analysis.by_set import LEAST_SETS
from fieldkit.analysis.estimate import Z95, Estimate, Floats, share_of, t_quantile


def variance_between_sets(moves: Floats) -> Floats:
    """`moves` has a row for each set with fish: what that set adds to the estimates' errors. Zero with few sets.

    It is widened by (t/z)², so that a normal interval on it is Student's on the sets' degrees of freedom.
    """
    n = len(moves)
    if n < LEAST_SETS:
        return np.zeros(moves.shape[1:])
    return np.asarray((moves**2).sum(axis=0) * n / (n - 1) * (t_quantile(n - 1) / Z95) ** 2)


def share_with_variance(share: float, variance: float, most_fish: float) -> Estimate:
    """Never narrower than the interval of `most_fish` independent fish."""
    share = min(max(float(share), 0.0), 1.0)
    spread = share * (1 - share)
    n = float(min(spread / variance, most_fish) if variance > 0 and spread > 1e-12 else most_fish)
    found = share_of(share * n, n)
    return Estimate(share, found.se, min(found.lo or 0.0, share), max(found.hi or 0.0, share))


def share_by_set(part: Floats, whole: Floats, fish: float) -> Estimate:
    """`part` of `whole` in each set, where `fish` were examined in all."""
    share = float(part.sum() / whole.sum())
    moves = (part - share * whole)[whole > 0] / whole.sum()
    return share_with_variance(share, float(variance_between_sets(moves)), fish)
