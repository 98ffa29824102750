"""A map of stations: circles whose areas are their catch rates, with the shore, a scale and north."""

import math

import numpy as np
from reportlab.graphics.shapes import Drawing
from reportlab.lib.colors import black, white

from fieldkit.analysis.survey.length_frequency import round_step
from fieldkit.present.blocks import Chart
from fieldkit.present.digits import number
from fieldkit.reports.drawing import FAINT, GREY, INK, TEXT, path, pieces, polygon, write
from fieldkit.wording import say

_EDGE, _LARGEST_RADIUS, _LEAST_KM = 26.0, 10.0, 0.2
Box = tuple[float, float, float, float]


def _clear(box: Box, taken: list[Box], width: float, height: float) -> bool:
    inside = box[0] > 2 and box[2] < width - 2 and box[1] > 2 and box[3] < height - 2
    return inside and not any(
        box[0] < o[2] and o[0] < box[2] and box[1] < o[3] and o[1] < box[3] for o in taken
    )


def _name_circles(
    drawing: Drawing, circles: list[tuple[float, float, float]], names: list[str], taken: list[Box]
) -> None:
    """Each name goes on the first side where there is room. One with none is left to the table."""
    taken = taken + [(x - r, y - r, x + r, y + r) for x, y, r in circles]
    for (x, y, r), name in zip(circles, names, strict=True):
        wide = TEXT.width(name)
        corners = (
            (x + r + 2, y - 4),
            (x - r - 2 - wide, y - 4),
            (x - wide / 2, y + r + 1),
            (x - wide / 2, y - r - 9),
        )
        for left, bottom in corners:
            if _clear(box := (left, bottom, left + wide, bottom + 8), taken, drawing.width, drawing.height):
                write(drawing, name, left, bottom + 1.5)
                taken.append(box)
                break


def _scale_and_north(drawing: Drawing, per_km: float) -> list[Box]:
    km = round_step(drawing.width / per_km, 7)
    end, words = 10 + km * per_km, say("map.km", km=number(km))
    drawing.add(path([[(10, 12), (10, 8), (end, 8), (end, 12)]], False, strokeColor=black, strokeWidth=0.9))
    write(drawing, words, end + 4, 7)
    x, y = drawing.width - 13, drawing.height - 15
    drawing.add(path([[(x, y), (x + 4, y - 15), (x, y - 11), (x - 4, y - 15)]], True, fillColor=black))
    write(drawing, say("map.north"), x, y + 3, 0.5)
    return [(0, 0, end + 6 + TEXT.width(words), 15), (x - 6, y - 16, drawing.width, drawing.height)]


def draw_map(chart: Chart, width: float, height: float) -> Drawing:
    east, north = (np.concatenate([getattr(series, axis) for series in chart.series]) for axis in "xy")
    spans = [(np.nanmin(km), np.nanmax(km)) for km in (east, north)]
    per_km = min(
        (room - 2 * _EDGE) / max(hi - lo, _LEAST_KM)
        for room, (lo, hi) in zip((width, height), spans, strict=True)
    )
    drawing = Drawing(width, height)
    drawing.add(
        path([[(0, 0), (width, 0), (width, height), (0, height)]], True, strokeColor=GREY, strokeWidth=0.4)
    )
    taken = _scale_and_north(drawing, per_km)
    for series in chart.series:
        x, y = (
            (np.round(4 * (room / 2 + (km - sum(span) / 2) * per_km)) / 4).tolist()
            for room, km, span in zip((width, height), (series.x, series.y), spans, strict=True)
        )
        if series.size is None:
            shores = pieces(x, y)
            if rings := [shore for shore in shores if shore[0] == shore[-1]]:
                drawing.add(path(rings, True, fillColor=FAINT, strokeColor=None, fillMode=0))
            if shores:
                drawing.add(path(shores, False, strokeColor=GREY))
            continue
        radii = [
            max(_LARGEST_RADIUS * math.sqrt(size / (series.size.max() or 1)), 1.2) for size in series.size
        ]
        circles = list(zip(x, y, radii, strict=True))
        for circle in sorted(circles, key=lambda circle: -circle[2]):
            drawing.add(path([polygon(*circle, 28)], True, fillColor=INK, strokeColor=white))
        _name_circles(drawing, circles, list(series.names), taken)
    return drawing
