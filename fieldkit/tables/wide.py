"""A table with a run of count columns (dates, years, species, meshes, ages), turned into one row for each count."""

import re
from collections.abc import Mapping
from dataclasses import replace
from itertools import groupby

import numpy as np
from numpy.typing import NDArray

from fieldkit.cautions import caution
from fieldkit.errors import InputError, listed
from fieldkit.records import dates
from fieldkit.records.vocabulary import fold, words
from fieldkit.tables.column import Column
from fieldkit.tables.date_columns import date_reader, month_of
from fieldkit.tables.grid import Grid
from fieldkit.tables.headers import AGEING_FIELDS, field_of, told
from fieldkit.tables.options import ReadOptions
from fieldkit.wording import say

_CLASS_FIELDS = {"lower", "upper", "mid", "class", "length"}
_NUMBERED = re.compile(r"[^\d]{0,12}?(\d+(?:[.,]\d+)?\+?)\s*(mm|cm|in|\")?[^\d]{0,8}", re.IGNORECASE)
_COUNT = re.compile(r"\d+([., ]\d+)?(e[-+]?\d+)?|[-–.]|N/?A|NaN", re.IGNORECASE)
Run = Mapping[int, str | None]
"""By column, the value that it stands for."""


def lengthened(grid: Grid, options: ReadOptions) -> Grid | None:
    """The long form, or None if it is another kind of table."""
    mapped = {told(name, "map").field for name, header in options.map.items() if header}
    fields = {*map(field_of, grid.headers), *mapped}
    taken = {*options.map.values(), *options.keep}
    free = [
        n
        for n, header in enumerate(grid.headers)
        if header and header not in taken and f"#{n + 1}" not in taken
    ]
    unknown = [
        n for n in free if not field_of(grid.headers[n]) and fold(grid.headers[n]) not in words("total")
    ]
    if options.columns:
        run = (
            _species(grid, unknown)
            if options.columns == "species"
            else _numbered(grid, free, options.columns)
        )
        if not run:
            raise InputError(say("error.no-count-columns", field=options.columns))
        return _long(grid, options.columns, run)
    if fields & _CLASS_FIELDS and "date" not in fields and (run := _dates(grid, unknown, options)):
        months = any(
            month_of(grid.headers[n], options.calendar or "gregorian", options.set.get("year")) for n in run
        )
        return _long(grid, "date", run, months)
    if "count" in fields or "count" in options.map:
        return None
    numbered = _numbered(grid, unknown, "")
    years = {n: text for n, text in numbered.items() if re.fullmatch(r"19\d\d|20\d\d", text)}
    if (
        years
        and years == numbered
        and fields & {*_CLASS_FIELDS, "species", "age"}
        and not fields & {"date", "year"}
    ):
        return _long(grid, "year", years)
    _ask_what_they_are(grid, fields | {told(name, "set").field for name in options.set}, numbered, unknown)
    return None


def _ask_what_they_are(
    grid: Grid, fields: set[str | None], numbered: dict[int, str], unknown: list[int]
) -> None:
    """Read as it stands, such a table would be one fish a row, or sets with no catch."""
    bare = [
        n
        for n in numbered
        if not re.search(r"[A-Za-z]{2}", grid.headers[n].replace("mm", "").replace("mesh", ""))
    ]
    if len(bare) > 1 and "weight" not in fields:
        run = bare
        likely = (
            "age" if max(float(numbered[n].rstrip("+").replace(",", ".")) for n in bare) < 20 else "mesh_mm"
        )
        likely = likely if fields & _CLASS_FIELDS or likely == "age" else "length_cm"
    elif not fields & {*_CLASS_FIELDS, "species", "weight", "total", "catch", "age", "set", "fish_no"}:
        run, likely = list(_species(grid, unknown)), "species"
    else:
        return
    if len(run) > 1:
        raise InputError(
            say("error.count-columns", headers=listed((grid.headers[n] for n in run), 5), field=likely)
        )


def _holds_counts(column: Column) -> bool:
    """An unreadable cell among them must make a bad row, and not lose the whole column."""
    others = column.where(lambda cell: _COUNT.fullmatch(cell) is None)
    return bool(2 * others.sum() <= column.present().sum())


def _longest_run(columns: list[int]) -> list[int]:
    runs = ([n for _, n in run] for _, run in groupby(enumerate(columns), lambda pair: pair[1] - pair[0]))
    return max(runs, key=len, default=[])


def _species(grid: Grid, unknown: list[int]) -> Run:
    named = [n for n in unknown if re.search(r"[^\W\d]", grid.headers[n]) and _holds_counts(grid.columns[n])]
    return {n: grid.headers[n] for n in _longest_run(named)}


def _numbered(grid: Grid, free: list[int], field: str) -> dict[int, str]:
    """Headers such as 40, 40 mm, M40, X2021 and Age 3+."""
    found = {}
    for n in free:
        number = _NUMBERED.fullmatch(grid.headers[n])
        if number and field_of(grid.headers[n]) in (None, *AGEING_FIELDS) and _holds_counts(grid.columns[n]):
            unit = (
                (number[2] or "").lower().replace('"', "in") if field.startswith(("mesh", "length")) else ""
            )
            found[n] = f"{number[1]} {unit}".strip()
    return found


def _dates(grid: Grid, unknown: list[int], options: ReadOptions) -> Run:
    calendar, headers = options.calendar or "gregorian", grid.headers
    # R writes an X before a header that starts with a digit.
    days = {n: text for n in unknown if dates.readings(text := headers[n].removeprefix("X"), calendar)}
    months = {n: month for n in unknown if (month := month_of(headers[n], calendar, options.set.get("year")))}
    if not days and not months:
        if (
            sum(
                dates.month_number(headers[n], calendar) is not None and headers[n].isalpha() for n in unknown
            )
            > 1
        ):
            raise InputError(say("error.months-without-year"))
        return {}
    read = date_reader(days.values(), say("import.header-row"), options)
    when = {**months, **{n: read(text) for n, text in days.items()}}
    for n in unknown:
        if n not in when and any(map(str.isdigit, headers[n])) and grid.columns[n].present().any():
            raise InputError(say("error.not-a-date-column", unread=headers[n]))
    return {n: when[n].isoformat() for n in sorted(when)}


def _not_tallied(grid: Grid, run: Run) -> Column | None:
    """The fish of a row's own count or total that are in none of its columns."""

    def whole(column: Column) -> NDArray[np.float64]:
        return np.nan_to_num(column.map(lambda cell: float(cell) if cell.isdecimal() else None).floats())

    totals = [n for n, header in enumerate(grid.headers) if field_of(header) in ("count", "total")]
    if not totals:
        return None
    rest = whole(grid.columns[totals[0]]) - sum(whole(grid.columns[n]) for n in run)
    values, codes = np.unique(np.maximum(rest, 0), return_inverse=True)
    return Column([f"{value:.0f}" for value in values], codes.astype(np.int32)) if values[-1] else None


def _long(grid: Grid, field: str, run: Run, by_month: bool = False) -> Grid:
    for n in run:
        if grid.unmerged(n)[1].any():
            raise InputError(say("error.merged-counts", headers=grid.headers[n]))
    if field not in ("date", "year", "species") and (rest := _not_tallied(grid, run)):
        run = {**run, len(grid.columns): None}
        grid = replace(grid, headers=[*grid.headers, "count"], columns=[*grid.columns, rest])
    rows = np.tile(np.arange(len(grid)), len(run))
    of_row = np.repeat(np.arange(len(run), dtype=np.int32), len(grid))
    offsets = np.cumsum([0, *(len(grid.columns[n].values) for n in run)])
    counts = Column(
        # Within a column, a blank is a class or a species of which no fish was tallied.
        [value or "0" for n in run for value in grid.columns[n].values],
        np.concatenate([grid.columns[n].codes + offset for n, offset in zip(run, offsets, strict=False)]),
    )
    replaced = ("count", "total", field_of(field))
    others = [n for n, header in enumerate(grid.headers) if n not in run and field_of(header) not in replaced]
    added = {field: Column(list(run.values()), of_row), "count": counts}
    warnings, sampled = list(grid.warnings), np.ones(len(run), dtype=bool)
    if by_month:
        added["date_precision"] = Column.constant("month", len(rows))
        warnings.append(caution("mid-month"))
    if field in ("date", "year"):
        sampled = np.array([grid.columns[n].present().any() for n in run])
        if not sampled.all():
            warnings.append(
                caution("empty-sample", samples=listed(np.array(grid.headers)[list(run)][~sampled]))
            )
    long = replace(
        grid,
        headers=[*(grid.headers[n] for n in others), *added],
        columns=[*(grid.unmerged(n)[0].take(rows) for n in others), *added.values()],
        row_numbers=grid.row_numbers[rows],
        overflowing=grid.overflowing[rows],
        warnings=warnings,
        merged_down=[],
        from_columns=Column([n + 1 for n in run], of_row),
    )
    return long.take(sampled[of_row])
