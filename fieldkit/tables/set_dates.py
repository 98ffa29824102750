"""When a sheet's sets were fished, from dates, their parts, times and nights."""

import re
from collections.abc import Callable
from dataclasses import replace
from datetime import date, timedelta

import numpy as np

from fieldkit.errors import InputError
from fieldkit.records import dates
from fieldkit.records.fields import Value
from fieldkit.tables.column import Column, combined
from fieldkit.tables.date_columns import date_reader, from_parts, month_of
from fieldkit.tables.headers import DATE_PARTS, FIELDS
from fieldkit.tables.options import ReadOptions
from fieldkit.tables.sheet import Sheet
from fieldkit.wording import say

Parse = Callable[[str, Callable[..., Value]], Column]
_MID_YEAR = (7, 1)
_WEEKS_IN_A_MONTH = 6


def read_dates(
    sheet: Sheet, cells: dict[str, Column], options: ReadOptions, parse: Parse, when_set: bool
) -> None:
    """`when_set` says that the only dates are those on which the nets were set."""
    fields = [field for field in cells if FIELDS[field].type in ("date", "time")]
    texts = {
        field: [
            text for text in cells[field].distinct() if FIELDS[field].type == "date" or dates.has_day(text)
        ]
        for field in fields
    }
    if fields:
        # One person wrote them all, so one column's 18/05 settles another's 04/05.
        header = sheet.header_of[next((field for field in fields if texts[field]), fields[0])]
        read = date_reader([text for own in texts.values() for text in own], header, options)
    for field in fields:
        if FIELDS[field].type == "time":
            sheet.fields[field] = parse(
                field, lambda t: dates.parse_time(t, read(t) if dates.has_day(t) else None)
            )
        else:
            _read_days(
                sheet, field, cells[field], parse, _coarse(sheet, field, texts[field], options) or read
            )
    if "date" in cells or "year" not in cells:
        sheet.uses = [replace(use, field=None) if use.field in DATE_PARTS else use for use in sheet.uses]
    else:
        _read_parts(sheet, cells, options.calendar or "gregorian")
    if "set_date" in cells or when_set:
        for field, time in (("date", "set_time" if when_set else "lift_time"), ("set_date", "set_time")):
            clocks = cells[field].map(_clock_in) if field in cells and time not in cells else None
            if clocks is not None and set(clocks.distinct()) - {"00:00"}:
                sheet.fields[time], sheet.header_of[time] = clocks, sheet.header_of[field]
    if when_set:
        sheet.warn("set-dates-only")


def _clock_in(text: str) -> str | None:
    clock = (
        dates.clock_of(text) if dates.has_day(text) and re.search(r"\d[:h]\d\d|^\d{5}[.,]\d", text) else None
    )
    return None if clock is None else f"{clock:%H:%M}"


def _known_to(sheet: Sheet, precision: str) -> None:
    sheet.warn(f"mid-{precision}")
    sheet.fields["date_precision"] = Column.constant(precision, len(sheet))


def _year(text: str, calendar: str) -> date:
    year = int(text[:4]) if re.fullmatch(r"\d{4}([.,]0+)?", text) else 0
    if not (day := dates.make_date(year, *_MID_YEAR, calendar) if year else None):
        raise InputError(say("fault.not-a-part", text=text, part=say("part.year")))
    return day


def _coarse(sheet: Sheet, field: str, texts: list[str], options: ReadOptions) -> Callable[[str], date] | None:
    """A reader for a column that gives only months, or only years."""
    calendar = options.calendar or "gregorian"
    months = {text: month for text in texts if (month := month_of(text, calendar))}
    years = all(re.fullmatch(r"(18|19|20)\d\d", text) for text in texts)
    if not texts or not (years or len(months) == len(texts)):
        return None
    if field == "date":
        _known_to(sheet, "year" if years else "month")
    return (lambda text: _year(text, calendar)) if years else months.__getitem__


def _read_days(sheet: Sheet, field: str, cells: Column, parse: Parse, read: Callable[[str], date]) -> None:
    sheet.fields[field] = parse(field, read).map(date.isoformat)
    for row in np.flatnonzero(sheet.has(field))[:1].tolist():
        if cells[row] != sheet.fields[field][row]:
            sheet.describe(field, say("import.date-is", text=cells[row], day=sheet.fields[field][row]))


def _read_parts(sheet: Sheet, cells: dict[str, Column], calendar: str) -> None:
    filled = [part for part in DATE_PARTS if part in cells and any(cells[part].values)] or ["year"]
    parts = ["year", "month", "day"] if {"month", "day"} <= set(filled) else filled
    weeks = [int(text) for text in cells["week"].distinct() if text.isdecimal()] if "week" in parts else []
    in_month = "month" in parts and bool(weeks) and max(weeks) <= _WEEKS_IN_A_MONTH
    if "week" in parts and not in_month:
        parts = [part for part in parts if part != "month"]
    parts = parts if "week" in parts and not in_month else [part for part in parts if part != "weekday"]
    parts = parts if {"month", "week"} & set(parts) else ["year"]
    names = ["weekday" if part == "day" and "month" not in parts else part for part in parts]
    if in_month:
        sheet.warn("week-of-month")
        sheet.fields["date_precision"] = Column.constant("week", len(sheet))
    elif len(parts) < 3:
        _known_to(sheet, parts[-1])

    def read(texts: tuple[str | None, ...]) -> str:
        given = dict(zip(names, texts, strict=True))
        if len(given) == 1:
            return _year(given["year"] or "", calendar).isoformat()
        if in_month and (week := given.pop("week") or "").isdecimal():
            first = from_parts(given | {"day": "1"}, calendar)
            last = (first + timedelta(days=31)).replace(day=1) - timedelta(days=1)
            return min(first + timedelta(days=7 * int(week) - 4), last).isoformat()
        return from_parts(given, calendar).isoformat()

    sheet.uses = [
        replace(u, field=None) if u.field in DATE_PARTS.keys() - set(parts) else u for u in sheet.uses
    ]
    sheet.header_of["date"] = ", ".join(sheet.header_of[part] for part in parts)
    sheet.fields["date"] = sheet.parse(
        combined([cells[part] for part in parts]), sheet.header_of["date"], read
    )


def count_nights(sheet: Sheet) -> None:
    """A number of nights gives the day on which the nets were set, where that is not written."""
    if {"nights", "date"} <= sheet.fields.keys():
        counted = combined([sheet.fields["date"], sheet.fields["nights"]]).map(
            lambda own: None if None in own else str(date.fromisoformat(own[0]) - timedelta(days=own[1]))
        )
        sheet.fields["set_date"] = sheet.column("set_date").replaced(~sheet.has("set_date"), counted)
