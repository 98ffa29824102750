"""What a result is shown as: sentences, tables and charts, with nothing about how they are drawn."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from fieldkit.analysis.estimate import Estimate, Floats, floats
from fieldkit.cautions import Caution
from fieldkit.wording import say

MOST_POINTS = 1500


class Latin(str):
    """A scientific name, which print sets in italics."""


Cell = str | float | Estimate | None


@dataclass(frozen=True)
class Text:
    key: str
    text: str


@dataclass(frozen=True)
class Table:
    key: str
    caption: str
    headers: list[str]
    rows: list[list[Cell]]
    figures: bool = False
    """Whether each row is a named quantity, so that intervals get a column of their own."""


@dataclass(frozen=True)
class Series:
    kind: Literal["line", "points", "bars", "note", "area"]
    x: Floats
    y: Floats
    label: str = ""
    style: int = 0
    """Series that must be told apart have different styles; 0 is the strongest."""
    low: Floats | None = None
    """With `high`: a point's interval, or the left and right of bars."""
    high: Floats | None = None
    base: Floats | None = None
    """Where bars start, if not at zero."""
    size: Floats | None = None
    """On a map, what the area of each point stands for."""
    names: Sequence[str] = ()


@dataclass(frozen=True)
class Chart:
    key: str
    caption: str
    x_label: str
    y_label: str
    series: list[Series]
    x_names: Mapping[float, str] | None = None
    """Tick labels, where x is not a plain number."""
    from_zero: bool = True
    tall: bool = False
    y_names: Mapping[float, str] | None = None
    is_map: bool = False
    """Whether x and y are km east and north."""


Block = Text | Table | Chart


@dataclass(frozen=True)
class Section:
    title: str
    blocks: list[Block]
    warnings: list[Caution] = field(default_factory=list)


def label(key: str) -> str:
    return say(f"label.{key}")


def text(key: str, /, **values: object) -> Text:
    return Text(key, say(f"text.{key}", **values))


def table(key: str, columns: Sequence[str], rows: Iterable[Sequence[Cell]], /, **values: object) -> Table:
    """`columns` are keys of labels. A column with nothing in it is left out."""
    body = [list(row) for row in rows]
    kept = [n for n in range(len(columns)) if any(row[n] is not None for row in body)]
    headers = [columns[n][1:] if columns[n].startswith("=") else label(columns[n]) for n in kept]
    return Table(key, say(f"caption.{key}", **values), headers, [[row[n] for n in kept] for row in body])


def heading(words: str) -> str:
    """A column header that is itself data, such as an age."""
    return f"={words}"


def fields_table(key: str, first: str, named: Mapping[Any, Any], *names: str) -> Table:
    """One row for each named object, and one column for each of its attributes."""
    return table(
        key, [first, *names], ([name, *(getattr(row, n) for n in names)] for name, row in named.items())
    )


def rows_table(key: str, rows: Iterable[Any], *names: str) -> Table:
    return table(key, names, ([getattr(row, name) for name in names] for row in rows))


def figures(result: object, /, *names: str, **others: Cell) -> Table:
    """The headline figures of a result, by attribute. Those that are None are left out."""
    named = {name: getattr(result, name) for name in names} | others
    rows: list[list[Cell]] = [[label(name), value] for name, value in named.items() if value is not None]
    return Table("figures", "", [label("quantity"), label("estimate")], rows, figures=True)


def chart(
    key: str,
    x: str,
    y: str,
    *series: Series | None,
    values: Mapping[str, object] | None = None,
    **layout: Any,
) -> Chart:
    drawn = [one for one in series if one is not None and len(one.x)]
    return Chart(key, say(f"caption.{key}", **(values or {})), label(x), label(y), drawn, **layout)


def line(x: ArrayLike, y: ArrayLike, name: str = "", style: int = 0) -> Series:
    return Series("line", floats(x), floats(y), name, style)


def trend(months: Floats, y: Floats, name: str = "") -> Series:
    """A faint line through monthly values, broken where months are missing."""
    gaps = np.flatnonzero(np.diff(months) > 1) + 1
    return line(np.insert(months, gaps, np.nan), np.insert(y, gaps, np.nan), name, 4)


def points(x: ArrayLike, y: ArrayLike, name: str = "", style: int = 0) -> Series:
    """A cloud of many points is thinned to those that differ visibly, so that no outlier is lost."""
    across, up = floats(x), floats(y)
    known = np.isfinite(across) & np.isfinite(up)
    across, up = across[known], up[known]
    style = 1 if style == 4 and len(across) < 60 else style  # the fine dots are for clouds
    cells = 400
    while len(across) > MOST_POINTS:
        cell = [np.round((values - values.min()) / (np.ptp(values) or 1) * cells) for values in (across, up)]
        kept = np.unique(cell[0] * (cells + 1) + cell[1], return_index=True)[1]
        across, up, cells = across[kept], up[kept], cells * 3 // 4
    return Series("points", across, up, name, style)


def estimates(x: ArrayLike, found: Sequence[Estimate | None], name: str = "", style: int = 0) -> Series:
    """Points with their 95% intervals."""
    known = [n for n, one in enumerate(found) if one]
    value, low, high = (floats([getattr(found[n], part) for n in known]) for part in ("value", "lo", "hi"))
    return Series("points", floats(x)[known], value, name, style, low, high)


def bars(
    left: ArrayLike,
    right: ArrayLike,
    height: ArrayLike,
    name: str = "",
    style: int = 1,
    base: ArrayLike | None = None,
) -> Series:
    low, high = floats(left), floats(right)
    start = None if base is None else floats(base)
    return Series("bars", (low + high) / 2, np.nan_to_num(floats(height)), name, style, low, high, start)


def band(x: ArrayLike, found: Sequence[Estimate]) -> Series:
    """The area between the limits of a run of intervals."""
    low, high = (floats([getattr(one, limit) or one.value for one in found]) for limit in ("lo", "hi"))
    return Series("area", np.append(x, floats(x)[::-1]), np.append(low, high[::-1]))


def ranked_bars(key: str, x: str, named: Mapping[str, Estimate]) -> Chart:
    """Bars that lie on their sides, from the top down, each with its interval."""
    places = -np.arange(len(named), dtype=float)
    ends, gaps = floats([one.value for one in named.values()]), np.full(len(named), np.nan)
    limits = floats([limit for one in named.values() for limit in (one.lo, one.hi, None)])
    half = min(0.32, 0.06 * len(named))
    series = [
        bars(np.minimum(ends, 0), np.maximum(ends, 0), places + half, base=places - half),
        line(limits, np.column_stack([places, places, gaps]).ravel(), style=3),
    ]
    names = dict(zip(places.tolist(), named, strict=True))
    return Chart(key, say(f"caption.{key}"), label(x), "", series, y_names=names)


def year_axis(years: Iterable[str]) -> tuple[Floats, dict[float, str]]:
    numbers = [int(year) for year in years]
    return floats(numbers), {float(year): str(year) for year in range(min(numbers), max(numbers) + 1)}


def note(x: float, y: float, words: str) -> Series:
    return Series("note", floats(x), floats(y), words)


def month_name(month: str) -> str:
    """2024-03 as Mar 2024, and 03 as Mar."""
    return f"{say('text.months').split()[int(month[-2:]) - 1]} {month[:-3]}".strip()


def season_name(quarter: str) -> str:
    return say(f"season.{quarter}")


def month_axis(months: Iterable[str]) -> tuple[Floats, dict[float, str]]:
    """Positions that keep the gaps between months, and a name for every month between the first and the last."""
    numbers = [int(month[:-3] or 0) * 12 + int(month[-2:]) - 1 for month in months]
    every = range(min(numbers, default=0), max(numbers, default=0) + 1)
    return floats(numbers), {
        float(n): month_name(f"{n // 12 or ''}-{n % 12 + 1:02d}".lstrip("-")) for n in every
    }


def sex_name(sex: str) -> str:
    return say(f"sex.{sex or 'U'}")
