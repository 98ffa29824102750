"""An archive's eventDate, which may be a day, a month, a year or a range of them (ISO 8601)."""

import calendar
import re
from contextlib import suppress
from datetime import date, datetime
from functools import lru_cache

from fieldkit.tables.date_columns import MID_MONTH

_POINT = re.compile(r"(\d{4})(?:-(\d\d?)(?:-(\d\d?)(?:[T ](\d\d:\d\d)\S*)?)?)?")
_LONGEST_SET_DAYS = 7


def _span(text: str) -> tuple[date, date, str]:
    """The first and last day that it may mean, and its time of day."""
    found = _POINT.fullmatch(text)
    if not found:
        raise ValueError(text)
    year, month, day = (int(part) if part else None for part in found.groups()[:3])
    assert year is not None
    first = date(year, 1 if month is None else month, 1 if day is None else day)
    last = date(year, month or 12, day or calendar.monthrange(year, month or 12)[1])
    return first, last, found[4] or ""


def _completed(start: str, end: str) -> str:
    """The end of a range leaves out what it shares with the start, as in 2024-03-04/05."""
    parts = re.split(r"[T ]", start)[0].split("-")
    if re.match(r"\d{4}", end):
        return end
    if re.match(r"\d\d:", end):
        return f"{'-'.join(parts)}T{end}"
    return "-".join([*parts[: -len(re.split(r"[T ]", end)[0].split("-"))], end])


@lru_cache(maxsize=4096)
def date_cells(text: str, date_format: str = "") -> tuple[dict[str, str], str]:
    """The set's cells, and the code of the guess that they rest on, if any. Other text is left to the reader."""
    if date_format and not date_format.startswith("YYYY-MM"):
        with suppress(ValueError, re.error):
            pattern = date_format.upper().replace("YYYY", "%Y").replace("MM", "%m").replace("DD", "%d")
            text = datetime.strptime(text, pattern).date().isoformat()
    start, _, end = text.partition("/")
    try:
        first, last, set_time = _span(start)
        _, last, lift_time = _span(_completed(start, end)) if end else (first, last, "")
    except ValueError:
        return {"date": text}, ""
    days = (last - first).days
    if 0 <= days <= _LONGEST_SET_DAYS:
        cells = {"date": last.isoformat(), "set_date": first.isoformat() if days else ""}
        if set_time and lift_time and (days or set_time < lift_time):
            cells |= {"set_time": set_time, "lift_time": lift_time}
        return cells, "range" if days or "set_time" in cells else ""
    middle = first + (last - first) / 2
    if days < 0 or days > 366:
        return {"date": text}, ""
    if days <= 31:
        whole = first.day == 1 and days >= 27
        day = first.replace(day=MID_MONTH) if whole else middle
        return {"date": day.isoformat(), "date_precision": "month"}, "partial"
    day = date(first.year, 7, 1) if days >= 364 and first.year == last.year else middle
    return {"date": day.isoformat(), "date_precision": "year"}, "partial"
