"""A long report's list of contents, in two columns, each line a link."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from reportlab.pdfgen.canvas import Canvas

from fieldkit.reports.pages import Strip, write_line
from fieldkit.reports.typesetting import Style, width_of

_GAP, _INDENT, _NUMBER = 22.0, 10.0, 16.0


@dataclass(frozen=True)
class Heading:
    title: str
    level: int
    key: str


def contents_strips(
    headings: Sequence[Heading], page_of: Mapping[str, int], style: Style, width: float
) -> list[Strip]:
    """`page_of` is read only when the pages are drawn, so it may be filled in later."""
    column = (width - _GAP) / 2
    lines = [
        (heading, line, n == len(wrapped) - 1)
        for heading in headings
        for wrapped in [style.wrap(heading.title, column - _NUMBER - _INDENT * heading.level)]
        for n, line in enumerate(wrapped)
    ]
    depth = next(n for n in range(math.ceil(len(lines) / 2), len(lines) + 1) if lines[n - 1][2])

    def draw(canvas: Canvas, x: float, y: float) -> None:
        for n, (heading, line, is_last) in enumerate(lines):
            left, base = x + n // depth * (column + _GAP), y - style.size - n % depth * style.leading
            write_line(canvas, line, style.size, left + _INDENT * heading.level, base)
            if is_last:
                page = style.wrap(str(page_of[heading.key]), _NUMBER)[0]
                write_line(canvas, page, style.size, left + column - width_of(page, style.size), base)
            canvas.linkAbsolute(
                "", heading.key, (left, base - 2, left + column, base + style.size), thickness=0
            )

    return [Strip(depth * style.leading, draw), Strip(6)]
