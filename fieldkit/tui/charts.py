"""A chart in colour, drawn by textual-plot."""

from collections.abc import Sequence

import numpy as np
from textual.content import Content
from textual_plot import AxisFormatter, HiResMode, PlotWidget

from fieldkit.present.axes import Axis, axes_of, thinned
from fieldkit.present.blocks import Chart, Series
from fieldkit.tui.text import styled

_COLOURS = {
    "line": ("accent", "success", "secondary", "error", "quiet"),
    "points": ("primary", "error", "secondary", "success", "quiet"),
}
_FILLS = ("accent", "primary", "quiet")
_MARKERS = "●○▲◆·"


def _colour_name(series: Series) -> str:
    return _COLOURS.get(series.kind, _FILLS)[series.style]


def legend(chart: Chart) -> Content:
    signs = {"line": "──", "bars": "██"}
    parts = [
        styled((signs.get(one.kind, _MARKERS[one.style]), f"${_colour_name(one)}"), f" {one.label}   ")
        for one in chart.series
        if one.label and one.kind != "note"
    ]
    return styled(*parts)


class _Ticks(AxisFormatter):
    def __init__(self, axis: Axis, most: int) -> None:
        self._names = thinned(axis.ticks, most)

    def get_ticks(self, min_: float, max_: float, max_ticks: int = 8) -> list[float]:
        return list(self._names)

    def get_labels_for_ticks(self, ticks: Sequence[float]) -> list[str]:
        return [self._names[tick].replace("[", "(") for tick in ticks]


class Plot(PlotWidget, can_focus=False):
    def __init__(self, chart: Chart) -> None:
        super().__init__(allow_pan_and_zoom=False)
        self._chart = chart

    def on_mount(self) -> None:
        self.margin_left = 9
        self.call_later(self.draw)  # the widget's own handler, which clears it, comes after this one
        self.app.theme_changed_signal.subscribe(self, lambda theme: self.draw())

    def draw(self) -> None:
        chart, width = self._chart, self.app.size.width - 14
        x, y = axes_of(chart, max(width // 12, 2), 4)
        self.clear()
        self.set_xlimits(x.low, x.high)
        self.set_ylimits(y.low, y.high)
        self.set_x_formatter(_Ticks(x, max(width // (max(map(len, x.ticks.values())) + 3), 1)))
        self.set_y_formatter(_Ticks(y, 12))
        self.set_xlabel(chart.x_label)
        self.set_ylabel(chart.y_label)
        # Stacked bars all start from zero here, so the tallest go first.
        boxes = [one for one in chart.series if one.kind == "bars"]
        for series in [*reversed(boxes), *(one for one in chart.series if one.kind != "bars")]:
            self._add(series, self.app.theme_variables[_colour_name(series)], y)

    def _add(self, series: Series, colour: str, y: Axis) -> None:
        low, high = series.low, series.high
        if series.kind == "bars" and low is not None and high is not None:
            if series.base is None or not self._chart.x_names:
                self.bar(series.x, series.y, high - low, colour)
                return
            for left, right, level in zip(low, high, (series.base + series.y) / 2, strict=True):
                self.plot([left, right], [level, level], colour, HiResMode.BRAILLE)
        elif series.kind == "points":
            if low is not None and high is not None:
                for across, *ends in np.column_stack(
                    [series.x, np.clip(low, y.low, y.high), np.clip(high, y.low, y.high)]
                ):
                    self.plot([across, across], ends, colour, HiResMode.BRAILLE)
            self.scatter(
                series.x,
                series.y,
                _MARKERS[series.style],
                colour,
                HiResMode.BRAILLE if len(series.x) > 80 else None,
            )
        elif series.kind != "note":
            known = np.isfinite(series.x + series.y)
            for run in np.split(np.arange(len(known)), np.flatnonzero(~known)):
                if len(run := run[known[run]]) > 1:
                    self.plot(series.x[run], series.y[run], colour, HiResMode.BRAILLE)
