"""Charts as vector drawings that can be read from a black-and-white printer."""

import math
from dataclasses import dataclass, replace

import numpy as np
from reportlab.graphics.shapes import Drawing, Group
from reportlab.lib.colors import Color, HexColor, black, white

from fieldkit.analysis.estimate import Floats
from fieldkit.present.axes import Axis, axes_of, thinned
from fieldkit.present.blocks import Chart, Series
from fieldkit.reports.drawing import FAINT, GREY, INK, TEXT, path, pieces, polygon, write
from fieldkit.reports.maps import draw_map
from fieldkit.reports.typesetting import Style

_LINES: list[tuple[Color, float, list[float] | None]] = [
    (black, 1.3, None),
    (INK, 1.2, [4.5, 2.2]),
    (INK, 1.3, [1.2, 1.8]),
    (black, 0.7, None),
    (GREY, 0.7, None),
]
# The fill, the edge, the radius and the number of corners of each style of point.
_POINTS: list[tuple[Color, Color | None, float, int]] = [
    (INK, None, 2.5, 12),
    (white, INK, 2.2, 12),
    (white, black, 3.2, 3),
    (white, black, 2.9, 4),
    (GREY, None, 1.1, 8),
]
_BARS = [HexColor(0x3C6480), HexColor(0xB4C5D1), white]
_KEY_WIDTH = 18


@dataclass(frozen=True)
class _Frame:
    x_axis: Axis
    y_axis: Axis
    left: float
    bottom: float
    width: float
    height: float

    def x(self, values: Floats) -> list[float]:
        return list(np.round(self.left + self.width * np.clip(self.x_axis.share(values), 0, 1), 2).tolist())

    def y(self, values: Floats) -> list[float]:
        return list(
            np.round(self.bottom + self.height * np.clip(self.y_axis.share(values), 0, 1), 2).tolist()
        )


def _draw_series(drawing: Drawing, series: Series, frame: _Frame) -> None:
    x, y = frame.x(series.x), frame.y(series.y)
    low, high = (np.full(len(x), np.nan) if limit is None else limit for limit in (series.low, series.high))
    if series.kind == "line":
        colour, thickness, dashes = _LINES[series.style]
        if outlines := pieces(x, y):
            drawing.add(
                path(outlines, False, strokeColor=colour, strokeWidth=thickness, strokeDashArray=dashes)
            )
    elif series.kind == "area":
        drawing.add(path(pieces(x, y), True, fillColor=_BARS[1], strokeColor=GREY, strokeWidth=0.3))
    elif series.kind == "bars":
        base = frame.y(np.zeros(len(x)) if series.base is None else series.base)
        boxes = [
            [(a, c), (b, c), (b, d), (a, d)]
            for a, b, c, d in zip(frame.x(low), frame.x(high), base, y, strict=True)
            if c != d
        ]
        if boxes:
            drawing.add(path(boxes, True, fillColor=_BARS[series.style], strokeColor=INK, strokeWidth=0.25))
    elif series.kind == "note":
        half = TEXT.width(series.label) / 2 + 1
        centre = min(max(x[0], frame.left + half + 1), frame.left + frame.width - half)
        ground = [(centre + dx * half, y[0] + dy * 3.7) for dx, dy in ((-1, -1), (1, -1), (1, 1), (-1, 1))]
        drawing.add(path([ground], True, fillColor=white, strokeColor=None))
        write(drawing, series.label, centre, y[0] - 2.3, 0.5)
    else:
        if whiskers := [
            [(a, b), (a, c)]
            for a, b, c in zip(x, frame.y(low), frame.y(high), strict=True)
            if not math.isnan(b + c)
        ]:
            drawing.add(path(whiskers, False, strokeColor=INK))
        fill, edge, radius, corners = _POINTS[series.style]
        marks = [polygon(a, b, radius, corners) for a, b in zip(x, y, strict=True)]
        drawing.add(path(marks, True, fillColor=fill, strokeColor=edge))


def _legend(chart: Chart, left: float, width: float) -> list[list[tuple[Series, float]]]:
    """Rows of labelled series, each with where it starts."""
    rows: list[list[tuple[Series, float]]] = []
    x = math.inf
    for series in (one for one in chart.series if one.label and one.kind != "note"):
        own = _KEY_WIDTH + 4 + TEXT.width(series.label)
        if x + own > width:
            rows.append([])
            x = left
        rows[-1].append((series, x))
        x += own + 10
    return rows


def _draw_key(drawing: Drawing, series: Series, x: float, y: float, style: Style) -> None:
    unit = Axis(0, 1, {})
    across = np.array([0.0, 1] if series.kind == "line" else [0.5])
    zeros, ones = np.zeros(len(across)), np.ones(len(across))
    limits = (zeros + 0.3, ones) if series.kind == "bars" else (None, None)
    key = Series(series.kind, across, ones if series.kind == "bars" else ones / 2, "", series.style, *limits)
    _draw_series(drawing, key, _Frame(unit, unit, x, y - 1, _KEY_WIDTH, 7))
    write(drawing, series.label, x + _KEY_WIDTH + 4, y, style=style)


def _cut_to(text: str, width: float) -> str:
    while TEXT.width(text) > width:
        text = text[:-2] + "…"
    return text


def draw_chart(chart: Chart, width: float, height: float, names: tuple[str, ...] = ()) -> Drawing:
    if chart.is_map:
        return draw_map(chart, width, height)
    named = Style(TEXT.size, names=names)
    across = width / 2 if chart.y_names and any(chart.y_names.values()) else width
    x_axis, y_axis = axes_of(chart, max(int(across / 42), 3), max(int(height / 21), 3))
    y_axis = replace(y_axis, ticks={y: _cut_to(name, 0.55 * width) for y, name in y_axis.ticks.items()})
    y_label = TEXT.wrap(chart.y_label, height - 20)
    left = 10 * len(y_label) + 9 + max(map(TEXT.width, y_axis.ticks.values()))
    widest = max(map(TEXT.width, x_axis.ticks.values()))
    legend = _legend(chart, left, width)
    frame = _Frame(
        x_axis, y_axis, left, 26, width - left - max(widest / 2, 4), height - 32 - 11 * len(legend)
    )
    drawing = Drawing(width, height)
    right, top = frame.left + frame.width, frame.bottom + frame.height
    levels = frame.y(np.array(list(y_axis.ticks)))
    drawing.add(path([[(left, y), (right, y)] for y in levels], False, strokeColor=FAINT, strokeWidth=0.4))
    for series in chart.series:
        _draw_series(drawing, series, frame)
    ticks = thinned(x_axis.ticks, max(int(frame.width / (widest + 5)), 1))
    places = frame.x(np.array(list(ticks)))
    marks = [[(x, frame.bottom), (x, frame.bottom - 3)] for x in places] + [
        [(left - 3, y), (left, y)] for y in levels
    ]
    drawing.add(
        path([[(left, top), (left, frame.bottom), (right, frame.bottom)], *marks], False, strokeColor=black)
    )
    for x, name in zip(places, ticks.values(), strict=True):
        write(drawing, name, x, frame.bottom - 11, 0.5)
    for y, name in zip(levels, y_axis.ticks.values(), strict=True):
        write(drawing, name, left - 5, y - 2.4, 1, named)
    write(drawing, chart.x_label, left + frame.width / 2, 3, 0.5)
    for n, line in enumerate(y_label):
        upright = Group(transform=(0, 1, -1, 0, 7 + 9 * n, frame.bottom + frame.height / 2))
        write(upright, "".join(text for _, text in line), 0, 0, 0.5)
        drawing.add(upright)
    for n, row in enumerate(legend):
        for series, x in row:
            _draw_key(drawing, series, x, height - 8 - 11 * n, named)
    return drawing
