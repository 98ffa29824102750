"""A table's dates. Whether the day or the month comes first is decided for the whole column."""

import re
from collections.abc import Callable, Iterable
from datetime import date

from fieldkit.errors import InputError
from fieldkit.records import dates
from fieldkit.records.vocabulary import fold, meanings
from fieldkit.tables.options import ReadOptions
from fieldkit.wording import joined, say

MID_MONTH = 15


def date_reader(texts: Iterable[str], header: str, options: ReadOptions) -> Callable[[str], date]:
    """A function that reads any of `texts` in the one order that suits them all."""
    calendar = options.calendar or "gregorian"
    found = {text: dates.readings(text, calendar) for text in texts}
    year_first = {
        text for text, days in found.items() if re.match(r"\d{4}", text) and days.keys() & {"ymd", "ydm"}
    }
    rest = {text: days for text, days in found.items() if days and "" not in days and text not in year_first}
    order = options.dates if options.dates not in (None, "ydm") else _order(rest, header)

    def read(text: str) -> date:
        days = found[text]
        day = days.get("") or days.get(
            ("ydm" if options.dates == "ydm" else "ymd") if text in year_first else order or ""
        )
        if day is None:
            key = "fault.not-a-date-in-order" if days else "fault.not-a-date"
            raise InputError(say(key, written=text, order=next(iter(days), "")))
        return day

    if options.dates is None and all("ydm" in found[text] for text in year_first):
        swapped = [text for text in year_first if "ymd" not in found[text]]
        if len(swapped) > 1:
            raise InputError(say("error.dates-year-day-month", header=header, swapped=min(swapped)))
    return read


def _order(found: dict[str, dict[str, date]], header: str) -> str:
    # 24-03-05 may well be year first; with slashes or dots, a two-digit year comes last.
    orders = ["dmy", "mdy", "ymd"] if all("-" in text for text in found) else ["dmy", "mdy"]
    misses = {order: [text for text, days in found.items() if order not in days] for order in orders}
    misses = {order: [t for t in texts if found[t].keys() & set(orders)] for order, texts in misses.items()}
    possible = [order for order in orders if not misses[order]]
    if not possible:
        raise InputError(say("error.dates-mixed", header=header, mdy=misses["mdy"][0], dmy=misses["dmy"][0]))
    for text, days in found.items():
        if len({days.get(order) for order in possible}) > 1:
            # Samples lie close together, so the order that spreads them least is the likeliest.
            possible.sort(key=lambda order: _span([own[order] for own in found.values() if order in own]))
            choices = joined(
                (say("error.as-read", order=order, day=days.get(order)) for order in possible), "choices"
            )
            raise InputError(say("error.dates-unclear", header=header, text=text, choices=choices))
    return possible[0]


def _span(days: list[date]) -> int:
    return (max(days) - min(days)).days


def month_of(text: str, calendar: str, year: str | None = None) -> date | None:
    """The middle of the month written as 2024-03, 03/2024, Mar 2024, Mar-24, or as March with `year` known."""
    parts = re.findall(r"\d+|[^\d\s]+", fold(text))
    if len(parts) == 1 and year and not parts[0].isdecimal():
        parts.append(year)
    if len(parts) != 2:
        return None
    for month, year_text in (parts, parts[::-1]):
        number = dates.month_number(month.lstrip("0"), calendar)
        if number and year_text.isdecimal() and len(year_text) in ((4,) if month.isdecimal() else (2, 4)):
            return dates.make_date(int(year_text), number, 3 if number == 13 else MID_MONTH, calendar)
    return None


def from_parts(parts: dict[str, str | None], calendar: str) -> date:
    """A date from year, month and day, or from year, ISO week and weekday."""

    def number(name: str, topic: str = "") -> int:
        text = re.sub(r"[.,]0+$", "", parts[name] or "")
        known = (
            text if text.isdecimal() and len(text) < 5 else meanings(topic).get(fold(text)) if topic else None
        )
        if known is None:
            raise InputError(
                say("fault.not-a-part" if text else "fault.blank-part", text=text, part=say(f"part.{name}"))
            )
        return int(known)

    written = "-".join(text or "" for text in parts.values())
    if "month" in parts:
        month = number("month", "ethiopian_month" if calendar == "ethiopian" else "month")
        made = dates.make_date(
            number("year"), month, number("day") if "day" in parts else MID_MONTH, calendar
        )
    else:
        try:
            weekday = number("weekday", "weekday") if "weekday" in parts else 4
            made = date.fromisocalendar(number("year"), number("week"), weekday)
        except ValueError:
            made = None
    if made is None or made.year < dates.FIRST_YEAR:
        raise InputError(say("fault.not-a-date", written=written))
    return made
