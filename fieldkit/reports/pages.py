"""Filling pages from top to bottom with strips, none of which is ever cut."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from pathlib import Path

from reportlab.lib import pagesizes
from reportlab.lib.colors import Color, black
from reportlab.pdfgen.canvas import Canvas

from fieldkit.files import replacing
from fieldkit.reports.drawing import FAINT, GREY
from fieldkit.reports.typesetting import REGULAR, Run, Style, register_fonts, width_of
from fieldkit.version import __version__
from fieldkit.wording import say

PAPERS = {"A4": pagesizes.A4, "Letter": pagesizes.LETTER}
MARGIN, FOOT = 50.0, 56.0
_LEAST_FILLED, _SQUEEZE = 0.22, 6
Draw = Callable[[Canvas, float, float], None]
"""Draws with its top left corner at x and y."""


@dataclass
class Strip:
    height: float
    draw: Draw | None = None
    """None for a gap, which is dropped at the top of a page."""
    keep_with_next: bool = False
    repeated: Sequence["Strip"] = field(default_factory=list)
    """A table's header, to be set again if this strip starts a page."""
    new_page: bool = False
    anchor: str = ""


def write_line(
    canvas: Canvas, line: Sequence[Run], size: float, x: float, baseline: float, colour: Color = black
) -> None:
    canvas.setFillColor(colour)
    for font, text in line:
        canvas.setFont(font, size)
        canvas.drawString(x, baseline, text)
        x += width_of([(font, text)], size)


def rule(
    canvas: Canvas, x: float, y: float, width: float, thickness: float = 0.5, colour: Color = black
) -> None:
    canvas.setStrokeColor(colour)
    canvas.setLineWidth(thickness)
    canvas.line(x, y, x + width, y)


def text_strips(
    text: str, style: Style, width: float, colour: Color = black, indent: float = 0, keep: bool = False
) -> list[Strip]:
    """One for each line, so that a paragraph can run on to the next page, though never by a single line."""
    lines = style.wrap(text, width - indent)

    def drawing(line: list[Run]) -> Draw:
        return lambda canvas, x, y: write_line(canvas, line, style.size, x + indent, y - style.size, colour)

    return [
        Strip(style.leading, drawing(line), keep or (n in (0, len(lines) - 2) and n < len(lines) - 1))
        for n, line in enumerate(lines)
    ]


def text_width(paper: str) -> float:
    return PAPERS[paper][0] - 2 * MARGIN


def text_height(paper: str) -> float:
    return PAPERS[paper][1] - MARGIN - FOOT


def paginate(strips: list[Strip], paper: str) -> list[list[Strip]]:
    """Each part that starts a page is laid out on its own. What follows a front page that spills runs on from it."""
    full = text_height(paper)
    starts = [0, *(n for n, strip in enumerate(strips) if n and strip.new_page), len(strips)]
    if len(starts) > 2 and len(_filled(_tight(strips[: starts[1]]), full + _SQUEEZE)) > 1:
        del starts[1]
    return [page for start, end in pairwise(starts) for page in _evenly(strips[start:end], full)]


def _tight(strips: list[Strip]) -> list[Strip]:
    return [
        strip if strip.draw or strip.keep_with_next else replace(strip, height=strip.height / 2)
        for strip in strips
    ]


def _evenly(strips: list[Strip], full: float) -> list[list[Strip]]:
    """With no page left nearly empty, if tighter gaps or shorter pages can avoid it."""
    tries = [
        (strips, full),
        (_tight(strips), full + _SQUEEZE),
        *((strips, full - less) for less in range(15, 150, 15)),
    ]

    def emptiest(pages: list[list[Strip]]) -> float:
        return min(min(sum(strip.height for strip in page) / full for page in pages), _LEAST_FILLED)

    return max(
        (_filled(*one) for one in tries),
        key=lambda pages: emptiest(pages) if len(pages) > 1 else _LEAST_FILLED,
    )


def _filled(strips: list[Strip], full: float) -> list[list[Strip]]:
    pages: list[list[Strip]] = [[]]
    room = full
    for n, strip in enumerate(strips):
        needed, last = strip.height, n
        while (
            (n == 0 or not strips[n - 1].keep_with_next)
            and strips[last].keep_with_next
            and last + 1 < len(strips)
        ):
            last += 1
            needed += strips[last].height
        if strip.draw is None and (not pages[-1] or (needed > room and not strip.keep_with_next)):
            continue
        if pages[-1] and (needed if needed <= full else strip.height) > room:
            pages.append(list(strip.repeated))
            room = full - sum(header.height for header in strip.repeated)
        pages[-1].append(strip)
        room -= strip.height
    return pages


def write_pdf(path: Path, pages: list[list[Strip]], paper: str, title: str, footer: str) -> None:
    """The same pages give the same bytes. A file at `path` is replaced only by a complete one."""
    register_fonts()
    style, width = Style(7), text_width(paper)
    with replacing(path) as scratch, scratch.open("wb") as file:
        canvas = Canvas(file, pagesize=PAPERS[paper], invariant=1, pageCompression=1, initialFontName=REGULAR)  # type: ignore[arg-type]
        canvas.setTitle(title)
        canvas.setCreator(f"fieldkit {__version__}")
        for number, page in enumerate(pages, 1):
            y = PAPERS[paper][1] - MARGIN
            for strip in page:
                if strip.draw:
                    strip.draw(canvas, MARGIN, y)
                y -= strip.height
            rule(canvas, MARGIN, FOOT - 12, width, colour=FAINT)
            for n, line in enumerate(style.wrap(footer, width - 90)[:2]):
                write_line(canvas, line, style.size, MARGIN, FOOT - 23 - 9 * n, GREY)
            for line in style.wrap(say("report.page", page=number, pages=len(pages)), 90)[:1]:
                write_line(
                    canvas, line, style.size, MARGIN + width - width_of(line, style.size), FOOT - 23, GREY
                )
            canvas.showPage()
        canvas.save()
