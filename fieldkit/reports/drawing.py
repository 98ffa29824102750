"""The inks and strokes that charts and maps share."""

import math
from collections.abc import Sequence

from reportlab.graphics.shapes import Drawing, Group, Path, String
from reportlab.lib.colors import HexColor

from fieldkit.reports.typesetting import Style, width_of

INK, GREY, FAINT = HexColor(0x17405C), HexColor(0x66727A), HexColor(0xE2E6E9)
TEXT = Style(7)
Outline = list[tuple[float, float]]


def write(
    drawing: Drawing | Group, text: str, x: float, y: float, align: float = 0, style: Style = TEXT
) -> None:
    """`align` is the share of the text that lies left of x."""
    line = next(iter(style.wrap(text, math.inf)), [])
    x -= align * width_of(line, style.size)
    for run in line:
        drawing.add(String(x, y, run[1], fontName=run[0], fontSize=style.size))
        x += width_of([run], style.size)


def path(outlines: Sequence[Outline], closed: bool, **paint: object) -> Path:
    drawn = Path(**{"fillColor": None, "strokeWidth": 0.6, "fillMode": 1, **paint})  # type: ignore[arg-type]
    for outline in outlines:
        drawn.moveTo(*outline[0])
        for corner in outline[1:]:
            drawn.lineTo(*corner)
        if closed:
            drawn.closePath()
    return drawn


def pieces(x: Sequence[float], y: Sequence[float]) -> list[Outline]:
    """The runs of corners between NaNs."""
    found: list[Outline] = [[]]
    for corner in zip(x, y, strict=True):
        if math.isnan(sum(corner)):
            found.append([])
        elif found[-1][-1:] != [corner]:
            found[-1].append(corner)
    return [piece for piece in found if len(piece) > 1]


def polygon(x: float, y: float, radius: float, corners: int) -> Outline:
    turns = (math.tau * n / corners for n in range(corners))
    return [(round(x + radius * math.sin(turn), 2), round(y + radius * math.cos(turn), 2)) for turn in turns]
