"""Length classes with one column for each date, turned into one row for each class and date."""

from dataclasses import replace

import numpy as np

from fieldkit.cautions import caution
from fieldkit.errors import InputError, listed
from fieldkit.records import dates
from fieldkit.tables.column import Column
from fieldkit.tables.dating import date_reader, month_of
from fieldkit.tables.grid import Grid
from fieldkit.tables.headers import field_of, meaning_of, told
from fieldkit.tables.options import ReadOptions
from fieldkit.wording import say

_CLASS_FIELDS = {"lower", "upper", "mid", "class", "length"}


def lengthened(grid: Grid, options: ReadOptions) -> Grid | None:
    """The long form of a table of classes by date, or None if it is another kind of table."""
    fields = set(map(field_of, grid.headers))
    fields |= {told(name, "map").field for name in options.map}
    if not fields & _CLASS_FIELDS or "date" in fields:
        return None
    calendar = options.calendar or "gregorian"
    free = [
        header for header in grid.headers if header not in options.map.values() and not meaning_of(header)
    ]
    # R writes an X before a header that starts with a digit.
    days = {
        header: header.removeprefix("X")
        for header in free
        if dates.readings(header.removeprefix("X"), calendar)
    }
    months = {
        header: month for header in free if (month := month_of(header, calendar, options.set.get("year")))
    }
    if not days and not months:
        if sum(dates.month_number(header, calendar) is not None and header.isalpha() for header in free) > 1:
            raise InputError(say("error.months-without-year"))
        return None
    read = date_reader(days.values(), say("import.header-row"), options)
    when = {**months, **{header: read(text) for header, text in days.items()}}
    samples = [n for n, header in enumerate(grid.headers) if header in when]
    unread = [
        header
        for header, column in zip(grid.headers, grid.columns, strict=True)
        if header in free and header not in when and any(map(str.isdigit, header)) and column.present().any()
    ]
    if unread:
        raise InputError(say("error.not-a-date-column", unread=unread[0]))
    for n in samples:
        if grid.unmerged(n)[1].any():
            raise InputError(say("error.merged-counts", headers=grid.headers[n]))
    rows = np.tile(np.arange(len(grid)), len(samples))
    sample_of_row = np.repeat(np.arange(len(samples), dtype=np.int32), len(grid))
    offsets = np.cumsum([0, *(len(grid.columns[n].values) for n in samples)])
    counts = Column(
        [value for n in samples for value in grid.columns[n].values],
        np.concatenate([grid.columns[n].codes + offset for n, offset in zip(samples, offsets, strict=False)]),
    )
    others = [
        n for n, h in enumerate(grid.headers) if n not in samples and field_of(h) not in ("count", "total")
    ]
    warnings = list(grid.warnings)
    if months:
        warnings.append(caution("mid-month"))
    if blank := [grid.headers[n] for n in samples if not grid.columns[n].present().any()]:
        warnings.append(caution("empty-sample", samples=listed(blank)))
    long = replace(
        grid,
        headers=[*(grid.headers[n] for n in others), "date", "count"],
        columns=[
            *(grid.unmerged(n)[0].take(rows) for n in others),
            Column([when[grid.headers[n]].isoformat() for n in samples], sample_of_row),
            # Within a sample, a class left blank is one in which no fish was tallied.
            Column([value or "0" for value in counts.values], counts.codes),
        ],
        row_numbers=grid.row_numbers[rows],
        overflowing=grid.overflowing[rows],
        warnings=warnings,
        merged_down=[],
        from_columns=Column([n + 1 for n in samples], sample_of_row),
    )
    return long.take(np.array([grid.columns[n].present().any() for n in samples])[sample_of_row])
