"""The lengths in the water: the catch of each class over the share of it that the gang of meshes retains."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from fieldkit.analysis.estimate import Estimate, Floats, floats, require_enough
from fieldkit.analysis.frequency import Frequency
from fieldkit.analysis.shares import share_with_variance, variance_between_sets
from fieldkit.analysis.statistics import slopes
from fieldkit.analysis.survey.selectivity import Selectivity, log_retention
from fieldkit.wording import say

LEAST_RETENTION = 0.1
"""Below this a stray tangled fish would be multiplied into a peak, so the class is left out."""


@dataclass(frozen=True)
class CorrectedClass:
    lower_cm: float
    upper_cm: float
    retention: float
    """Of the whole gang, with 1 at its best length."""
    count: float | None
    share: Estimate | None


@dataclass(frozen=True)
class CorrectedLengths:
    curve: str
    mean_length_cm: Estimate
    classes: list[CorrectedClass]
    fish_left_out: float


def corrected_lengths(
    frequency: Frequency, gang: Selectivity, by_set: ArrayLike | None = None
) -> CorrectedLengths:
    """Intervals hold the error of the catch, by set where `by_set` has each set's counts, and of the curve."""
    classes = frequency.complete()
    meshes, effort = floats([m.mesh_mm for m in gang.meshes]), floats([m.effort for m in gang.meshes])
    fitted = np.log([gang.mode_cm.value, gang.spread])

    def retained(logs: Floats, lengths: Floats) -> Floats:
        mode, spread = np.exp(logs)
        return floats(effort @ np.exp(log_retention(gang.curve, lengths, meshes / meshes[0], mode, spread)))

    best = retained(fitted, np.linspace(gang.meshes[0].mode_cm, gang.meshes[-1].mode_cm, 400)).max()
    retention = np.minimum(retained(fitted, classes.mid) / best, 1)
    kept = retention >= LEAST_RETENTION
    kept[-1] &= not classes.plus_group
    counts, mid = classes.counts[kept], classes.mid[kept]
    require_enough(int((counts > 0).sum()), 2, say("needed.retained-classes"))
    # The figures are each class's share and then the mean length, all of them linear in the shares.
    figures = np.vstack([np.eye(len(mid)), mid])

    def estimated(logs: Floats) -> Floats:
        there = counts / retained(logs, mid)
        return floats(figures @ there / there.sum())

    value, corrected = estimated(fitted), counts / retention[kept]
    per_fish = (figures - value[:, None]) / retention[kept] / corrected.sum()
    variance = per_fish**2 @ counts * classes.total / classes.sample_size
    if by_set is not None:
        sets = np.atleast_2d(floats(by_set))[:, frequency.occupied()][:, kept]
        variance = np.maximum(variance, variance_between_sets(sets[sets.any(axis=1)] @ per_fish.T))
    if gang.covariance is not None:
        gradient = slopes(estimated, fitted)
        variance = variance + ((gradient @ gang.covariance) * gradient).sum(axis=1)
    place = np.cumsum(kept) - 1
    rows = [
        CorrectedClass(
            float(classes.lower[n]),
            float(classes.upper[n]),
            float(retention[n]),
            float(corrected[m]) if kept[n] else None,
            share_with_variance(
                value[m], variance[m], classes.sample_size * (1 if counts[m] else retention[n])
            )
            if kept[n]
            else None,
        )
        for n, m in enumerate(place)
    ]
    mean = Estimate.symmetric(value[-1], np.sqrt(variance[-1]))
    return CorrectedLengths(gang.curve, mean, rows, float(classes.counts[~kept].sum()))
