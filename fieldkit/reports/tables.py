"""A table as strips: fitted to the page's width, with its header on every page."""

from dataclasses import replace

from reportlab.pdfgen.canvas import Canvas

from fieldkit.present.blocks import Table
from fieldkit.present.digits import as_text
from fieldkit.reports.drawing import FAINT
from fieldkit.reports.pages import Strip, rule, write_line
from fieldkit.reports.typesetting import Style, width_of

_GAP = 9.0
_WIDEST_WORDS = 150.0
_MOST_LINES = 12
_SIZES = (8.0, 7.2, 6.5)


def _unbroken(cell: str) -> str:
    """An interval may go under its value, but stays in one piece."""
    value, bracket, interval = cell.partition(" (")
    return value.replace(" ", "\u00a0") + bracket + interval.replace(" ", "\u00a0")


def table_strips(table: Table, width: float, names: tuple[str, ...]) -> list[Strip]:
    headers, rows, numeric = as_text(table)
    rows = [
        [_unbroken(cell) if right else cell for cell, right in zip(row, numeric, strict=True)] for row in rows
    ]
    columns = list(zip(*rows, strict=True))
    for size in _SIZES:
        body, head = Style(size, names=names), Style(size, bold=True)
        words = [head.longest_word(header) for header in headers]
        least = [
            min(max(word, *map(body.longest_word, cells)), _WIDEST_WORDS) + _GAP
            for word, cells in zip(words, columns, strict=True)
        ]
        easy = [
            max(low, min(max(map(body.width, cells)) + _GAP, 2 * _WIDEST_WORDS))
            for low, cells in zip(least, columns, strict=True)
        ]
        if sum(easy) <= width or (sum(least) <= width and size < _SIZES[0]):
            break
    if sum(least) > width and len(headers) > 3:
        return _in_parts(table, width, names, least)
    whole = [max(own, head.width(header) + _GAP) for own, header in zip(easy, headers, strict=True)]
    widths = _stretched(least, easy, width) if sum(easy) > width else _stretched(easy, whole, width)
    widths = [own + min((width - sum(widths)) / len(widths), 22) for own in widths]
    header = _row(headers, head, widths, numeric, above=0.8, below=0.4)
    header.keep_with_next = True
    strips = [
        _row(
            row, body, widths, numeric, below=0.8 if n == len(rows) else 0, faint=n % 5 == 0 and len(rows) > 9
        )
        for n, row in enumerate(rows, 1)
    ]
    for n, strip in enumerate(strips):
        strip.repeated = [header]
        strip.keep_with_next = n < len(rows) - 1 and (len(rows) <= 12 or n < 3 or n >= len(rows) - 3)
    return [header, *strips]


def _stretched(low: list[float], high: list[float], width: float) -> list[float]:
    share = min(1.0, max(width - sum(low), 0) / max(sum(high) - sum(low), 1e-9))
    return [a + share * (b - a) for a, b in zip(low, high, strict=True)]


def _in_parts(table: Table, width: float, names: tuple[str, ...], least: list[float]) -> list[Strip]:
    """A table with too many columns, as two that both start with its first column."""
    cut = min(max(next(n for n in range(len(least) + 1) if sum(least[: n + 1]) > width), 2), len(least) - 1)
    parts = [
        replace(
            table,
            headers=[table.headers[n] for n in kept],
            rows=[[row[n] for n in kept] for row in table.rows],
        )
        for kept in (range(cut), [0, *range(cut, len(least))])
    ]
    return [*table_strips(parts[0], width, names), Strip(6), *table_strips(parts[1], width, names)]


def _row(
    cells: list[str],
    style: Style,
    widths: list[float],
    numeric: list[bool],
    above: float = 0,
    below: float = 0,
    faint: bool = False,
) -> Strip:
    wrapped = [style.wrap(cell, own - _GAP)[:_MOST_LINES] for cell, own in zip(cells, widths, strict=True)]
    depth = max(*map(len, wrapped), 1)
    height = depth * style.leading + (4 if above else 1.6)

    def draw(canvas: Canvas, x: float, y: float) -> None:
        left = x
        for lines, own, right in zip(wrapped, widths, numeric, strict=True):
            for n, line in enumerate(lines, depth - len(lines) if above else 0):
                start = left + (own - _GAP / 2 - width_of(line, style.size) if right else _GAP / 2)
                write_line(
                    canvas,
                    line,
                    style.size,
                    start,
                    y - style.size - (2 if above else 1.2) - n * style.leading,
                )
            left += own
        if above:
            rule(canvas, x, y, sum(widths), above)
        if below:
            rule(canvas, x, y - height, sum(widths), below)
        elif faint:
            rule(canvas, x, y - height, sum(widths), 0.4, FAINT)

    return Strip(height, draw)
