"""Fish school by size, so each set leans to small or to large fish, and a sample of few sets leans too."""

import numpy as np

from fieldkit.analysis.estimate import Floats, floats
from fieldkit.analysis.population.observations import Observations

USUAL_LEAN = 0.25
"""The SD between sets of the slope of ln catch on length, with length in SDs of the whole catch."""
_WORTH_SETS = 4


def lean_sds(data: Observations) -> tuple[Floats, Floats]:
    """For each sample the SD of its lean, and for each class its length in SDs from the mean."""
    lengths = data.counts.sum(axis=1)
    mean = np.average(data.mid, weights=lengths.sum(axis=0))
    size = (data.mid - mean) / np.sqrt(np.average((data.mid - mean) ** 2, weights=lengths.sum(axis=0)))
    fish = lengths.sum(axis=1) + 1e-9
    centre = lengths @ size / fish
    variance = np.maximum(lengths @ size**2 / fish - centre**2, 0.05)
    if not len(data.sets):
        return np.full(len(fish), USUAL_LEAN / 2), size
    _, first, of_row = np.unique(data.sets[:, 0], return_index=True, return_inverse=True)
    sample, n = data.sets[first, 1].astype(np.intp), np.bincount(of_row, data.sets[:, 3])
    own = np.bincount(of_row, data.sets[:, 3] * size[data.sets[:, 2].astype(np.intp) % len(size)]) / n
    share = n / fish[sample]
    crowding = np.bincount(sample, share**2, len(fish))  # one over the number of sets, if they are equal
    sds = np.zeros(len(fish))
    for fleet in (data.landed, ~data.landed):
        sets = fleet[sample]
        # The moments of a one-way analysis of variance, drawn towards the usual where sets are few.
        between = (n * (own - centre[sample]) ** 2 / variance[sample])[sets].sum()
        df, weight = sets.sum() - fleet.sum(), (fish * variance * (1 - crowding))[fleet].sum()
        found = max(between - df, 0) / weight if df > 0 and weight > 1e-6 else 0
        sds[fleet] = (max(df, 0) * found + _WORTH_SETS * USUAL_LEAN**2) / (max(df, 0) + _WORTH_SETS)
    return floats(np.sqrt(sds * np.where(crowding > 0, crowding, 1))), size
