"""Sampling events, found from the gaps between the days fished."""

import numpy as np
from numpy.typing import NDArray

GAP_RATIO = 3
LONGEST_EVENT_DAYS = 45
LEAST_GAP_DAYS = 5
FORTNIGHT_DAYS = 14


def find_events(days: NDArray[np.int64], last_marking: int) -> list[tuple[int, int]]:
    """The first and last day of each event, from distinct days in order. There are none in steady sampling."""
    gaps = np.diff(days)
    for gap in np.unique(gaps[gaps >= LEAST_GAP_DAYS]):
        parts = gaps >= gap
        first, last = days[np.append(True, parts)], days[np.append(parts, True)]
        longest = (last - first).max()
        stands_out = gap > GAP_RATIO * gaps[~parts].max(initial=1)
        # A run of trips a week or a fortnight apart is a routine, and so is one with a short break in it.
        routine = (len(first) > 2 and gap <= FORTNIGHT_DAYS) or (gap < longest / 2 and last_marking > last[0])
        if stands_out and not routine and longest <= LONGEST_EVENT_DAYS:
            return list(zip(first.tolist(), last.tolist(), strict=True))
    return []
