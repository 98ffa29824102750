"""Numbers in words, with as many digits as their uncertainty supports."""

import math
import re

from fieldkit.analysis.estimate import Estimate
from fieldkit.present.blocks import Cell, Table, label
from fieldkit.wording import day, figures, say

BLANK = "–"
WIDEST_FACTOR = 10
"""An interval that reaches further than this many times its value, both ways, says nothing."""
_FIGURE = re.compile(r"(< )?%?[\d.,\s]+( mm|%)?")


def rounded(value: float, decimals: int) -> str:
    if value and not 1e-7 < abs(value) < 1e13:
        return "0" if abs(value) < 1e-12 else f"{value:.2e}"
    text = f"{round(value, decimals) + 0.0:,.{max(decimals, 0)}f}"
    return figures(text)


def _decimals(size: float, digits: int) -> int:
    return digits - 1 - math.floor(math.log10(size)) if size > 0 else 0


def number(value: float) -> str:
    """Whole numbers in full, and others to three significant digits."""
    return rounded(value, 0 if float(value).is_integer() else max(_decimals(abs(value), 3), 0))


def _unbounded(value: float, lo: float, hi: float) -> bool:
    """A small figure is not unbounded merely for being near zero, so the upper limit must be large too."""
    if lo > 0:
        return lo < value / WIDEST_FACTOR and hi > max(WIDEST_FACTOR * value, 1)
    reach = WIDEST_FACTOR if lo == 0 and value > 0 else WIDEST_FACTOR**2
    return hi > reach * max(abs(value), 1)


def value_and_interval(estimate: Estimate) -> tuple[str, str]:
    """The half-width of the interval keeps one significant digit, or two if the first is 1 or 2."""
    value, lo, hi = estimate.value, estimate.lo, estimate.hi
    if lo is None or lo == hi:
        return number(value), ""
    if not math.isfinite(lo) or (hi is not None and _unbounded(value, lo, hi)):
        return number(value), say("text.unbounded")
    if hi is not None and lo > 0 and hi > max(WIDEST_FACTOR**2 * value, 1):
        hi = None  # only the lower limit tells anything
    half = (value - lo) / 3 if hi is None else (hi - lo) / 2
    size = max(abs(value), half)
    decimals = min(
        _decimals(half / 3, 1), max(_decimals(size, 4), min(_decimals(half, 1), _decimals(size, 5)))
    )

    positive = lo >= 0 and value > 0
    # However wide a skewed interval is, it must not round the value or its lower limit away.
    if positive:
        decimals = max(decimals, min(_decimals(value / 5, 1), max(decimals + 1, 0)), _decimals(value, 1))
    low = rounded(lo, max(decimals, _decimals(lo, 1)) if positive and lo > 1e-4 * value else decimals)
    limits = (
        say("text.at-least", lo=low) if hi is None else say("text.interval", lo=low, hi=rounded(hi, decimals))
    )
    return rounded(value, decimals), limits


def with_interval(estimate: Estimate) -> str:
    value, limits = value_and_interval(estimate)
    return f"{value} ({limits})" if limits else value


def percent(share: float) -> str:
    return say("text.percent", value=rounded(100 * share, 0))


def p_value(p: float) -> str:
    return f"< {rounded(0.001, 3)}" if p < 0.001 else rounded(p, 3 if p < 0.1 else 2)


def p_is(p: float) -> str:
    return f"p {'' if p < 0.001 else '= '}{p_value(p)}".replace(" ", "\N{NO-BREAK SPACE}")


def _column(cells: list[Cell]) -> list[str]:
    """A column's plain numbers share their decimals, set by the largest."""
    plain = [cell for cell in cells if isinstance(cell, float | int) and math.isfinite(cell)]
    decimals = max(_decimals(max(map(abs, plain), default=0), 3), 0)
    while decimals and all(abs(round(cell, decimals - 1) - cell) < 1e-9 for cell in plain):
        decimals -= 1
    return [rounded(cell, decimals) if cell in plain else written(cell) for cell in cells]


def written(cell: Cell) -> str:
    if isinstance(cell, Estimate):
        return with_interval(cell)
    if cell is None or isinstance(cell, str):
        return BLANK if cell is None else day(cell)
    return number(cell) if math.isfinite(cell) else BLANK


def as_text(table: Table) -> tuple[list[str], list[list[str]], list[bool]]:
    """The headers, the rows as text, and which columns hold numbers."""
    if not table.figures:
        columns = [list(cells) for cells in zip(*table.rows, strict=True)]
        numeric = [
            not any(isinstance(cell, str) and not _FIGURE.fullmatch(cell) for cell in cells)
            for cells in columns
        ]
        return table.headers, [list(row) for row in zip(*map(_column, columns), strict=True)], numeric
    rows = [
        [
            str(name),
            *(value_and_interval(value) if isinstance(value, Estimate) else (written(value), "")),
            *map(written, rest),
        ]
        for name, value, *rest in table.rows
    ]
    headers = [*table.headers[:2], label("interval"), *table.headers[2:]]
    kept = [n for n in range(len(headers)) if n != 2 or any(row[2] for row in rows)]
    return [headers[n] for n in kept], [[row[n] for n in kept] for row in rows], [n in (1, 2) for n in kept]
