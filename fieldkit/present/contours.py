"""Lines of equal value over a grid, for response surfaces and yield isopleths."""

import numpy as np
from numpy.typing import ArrayLike

from fieldkit.analysis.estimate import floats
from fieldkit.analysis.survey.length_frequency import round_step
from fieldkit.present.blocks import Series, line, note


def contours(x: ArrayLike, y: ArrayLike, values: ArrayLike, levels: int = 7) -> list[Series]:
    """`values` has one row for each y. Each level is one broken line, with its value written on it."""
    grid = np.atleast_2d(floats(values))
    if min(grid.shape) < 2 or np.ptp(grid) == 0:
        return []
    across, up = np.meshgrid(floats(x), floats(y))
    corners = [np.s_[:-1, :-1], np.s_[:-1, 1:], np.s_[1:, 1:], np.s_[1:, :-1]]
    z, xs, ys = (
        np.stack([field[corner].ravel() for corner in corners], axis=1) for field in (grid, across, up)
    )
    step = round_step(float(np.ptp(grid)), levels)
    found = []
    for level in step * np.arange(np.floor(grid.min() / step) + 1, grid.max() / step):
        crossed = (z < level) != (np.roll(z, -1, axis=1) < level)
        share = (level - z[crossed]) / (np.roll(z, -1, axis=1) - z)[crossed]
        # A cell's edges are crossed an even number of times, so the crossings pair up into segments.
        ends = [(v[crossed] + share * (np.roll(v, -1, axis=1) - v)[crossed]).reshape(-1, 2) for v in (xs, ys)]
        if len(share):
            broken = [np.column_stack([pairs, np.full(len(pairs), np.nan)]).ravel() for pairs in ends]
            middle = np.argsort(ends[0][:, 0])[len(ends[0]) // 3]
            found += [
                line(broken[0], broken[1], style=4),
                note(ends[0][middle, 0], ends[1][middle, 0], f"{level:.3g}"),
            ]
    return sorted(found, key=lambda series: series.kind == "note")
