"""The extent of a chart and its round ticks, shared by every way of drawing one."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import chain

import numpy as np

from fieldkit.analysis.estimate import Floats
from fieldkit.analysis.survey.length_frequency import round_step
from fieldkit.present.blocks import Chart
from fieldkit.present.digits import rounded


@dataclass(frozen=True)
class Axis:
    low: float
    high: float
    ticks: dict[float, str]

    def share(self, values: Floats) -> Floats:
        """Where values lie along the axis, from 0 to 1."""
        return (values - self.low) / (self.high - self.low)


def _extent(*groups: Iterable[Floats | None]) -> tuple[float, float]:
    values = np.concatenate([np.zeros(0), *(array for array in chain(*groups) if array is not None)])
    values = values[np.isfinite(values)]
    return (float(values.min()), float(values.max())) if len(values) else (0.0, 1.0)


def _round_axis(low: float, high: float, steps: int) -> Axis:
    if high - low < 1e-9 * max(abs(high), 1):
        low, high = (low - abs(low) / 10, high + abs(high) / 10) if low else (0, 1)
    step = round_step(high - low, steps)
    first, last = math.floor(low / step + 1e-9), math.ceil(high / step - 1e-9)
    decimals = max(0, -math.floor(math.log10(step)))
    names = {n * step: rounded(n * step, decimals) for n in range(first, last + 1)}
    return Axis(first * step, last * step, names)


def axes_of(chart: Chart, x_steps: int, y_steps: int) -> tuple[Axis, Axis]:
    boxes = [series for series in chart.series if series.kind == "bars"]
    others = [series for series in chart.series if series.kind != "bars"]
    left, right = _extent([s.x for s in chart.series], [edge for s in boxes for edge in (s.low, s.high)])
    bottom, top = _extent([s.y for s in chart.series], [s.base for s in boxes])
    # One wild interval must not flatten the whole chart, so it may run off the edge.
    reach = max(top - bottom, abs(top) / 4)
    lowest, highest = _extent(
        [s.y for s in chart.series], [limit for s in others for limit in (s.low, s.high)]
    )
    floor = 0 if chart.from_zero and bottom >= 0 else -math.inf
    bottom, top = max(min(bottom, lowest), bottom - reach, floor), min(max(top, highest), top + reach)
    counts_only = not others and all(np.all(series.y % 1 == 0) for series in boxes)
    y = _round_axis(
        min(bottom, 0) if chart.from_zero else bottom,
        top,
        max(min(y_steps, int(top)), 1) if counts_only else y_steps,
    )
    if chart.y_names:
        y = Axis(min(chart.y_names) - 0.6, max(chart.y_names) + 0.6, dict(chart.y_names))
    if chart.x_names is None:
        return _round_axis(left, right, x_steps), y
    places = sorted(chart.x_names)
    margin = (places[-1] - places[0]) / (len(places) - 1) / 2 if len(places) > 1 else 0.5
    return Axis(min(left, places[0] - margin), max(right, places[-1] + margin), dict(chart.x_names)), y


def thinned(ticks: dict[float, str], most: int) -> dict[float, str]:
    """Every n-th tick, with n such that months keep their place in the year."""
    every = next(
        (n for n in (1, 2, 3, 4, 6, 12) if len(ticks) <= n * most),
        12 * math.ceil(len(ticks) / 12 / max(most, 1)),
    )
    return dict(list(ticks.items())[::every])
