"""Dates and times as people write them, in the Gregorian or the Ethiopian calendar."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Mapping
from datetime import date, datetime, time, timedelta
from typing import Any

from fieldkit.errors import InputError
from fieldkit.records.vocabulary import fold, meanings
from fieldkit.wording import say

ORDERS = ("dmy", "mdy", "ymd", "ydm")
FIRST_YEAR, LAST_YEAR = 1850, 2100
_EXCEL_EPOCH = date(1899, 12, 30)
_ETHIOPIAN_EPOCH = 2796  # the ordinal of 1 Meskerem, year 1
_CLOCK = re.compile(
    r"(?:[T\s,]+|^)(\d{1,2})[:h](\d{2})(?::\d{2}(?:[.,]\d+)?)?\s*([ap]\.?m\.?)?\s*(?:Z|UTC|GMT|[+-]\d{2}(?::?\d{2})?)?$",
    re.IGNORECASE,
)


def from_ethiopian(year: int, month: int, day: int) -> date:
    last = 30 if month < 13 else 6 if year % 4 == 3 else 5
    if not (1 <= month <= 13 and 1 <= day <= last):
        raise ValueError("no such Ethiopian day")
    return date.fromordinal(_ETHIOPIAN_EPOCH + 365 * (year - 1) + year // 4 + 30 * (month - 1) + day - 1)


def to_ethiopian(day: date) -> tuple[int, int, int]:
    year = day.year - 7
    if from_ethiopian(year, 1, 1) > day:
        year -= 1
    elapsed = (day - from_ethiopian(year, 1, 1)).days
    return year, elapsed // 30 + 1, elapsed % 30 + 1


def make_date(year: int, month: int, day: int, calendar: str = "gregorian") -> date | None:
    """The day, or None if the calendar has no such day."""
    if year < 100:
        year += 2000 if year < 50 else 1900
    try:
        made = from_ethiopian(year, month, day) if calendar == "ethiopian" else date(year, month, day)
    except (ValueError, OverflowError):
        return None
    return made if FIRST_YEAR <= made.year <= LAST_YEAR else None


def month_number(text: str, calendar: str = "gregorian") -> int | None:
    found = meanings("ethiopian_month" if calendar == "ethiopian" else "month").get(fold(text))
    return int(found) if found else None


def readings(text: str, calendar: str = "gregorian") -> dict[str, date]:
    """Every day that `text` could mean, by order. The key is "" where the order is beyond doubt."""
    text = _CLOCK.sub("", unicodedata.normalize("NFKC", text).strip())
    if re.fullmatch(r"\d{5}([.,]\d+)?", text) and calendar == "gregorian":
        day = _EXCEL_EPOCH + timedelta(days=int(text[:5]))
        return {"": day} if day.year <= LAST_YEAR else {}
    if re.fullmatch(r"\d{8}", text):
        year_first = _by_order([text[:4], text[4:6], text[6:]], ["ymd", "ydm"], calendar)
        return year_first or _by_order([text[:2], text[2:4], text[4:]], ["dmy", "mdy"], calendar)
    folded = re.sub(r"(?<=\d)(st|nd|rd|th|er)\b|\bof\b", "", fold(text))
    parts = re.findall(r"\d+|[^\d\s]+", folded)
    if len(parts) == 4:
        named = [part for part in parts if part in meanings("weekday")]
        parts = [part for part in parts if part not in named[:1]] if len(set(parts)) == 4 else parts[1:]
    if len(parts) != 3 or any(part.isdecimal() and len(part) > 4 for part in parts):
        return {}
    numbers = [part for part in parts if part.isdecimal()]
    if len(numbers) == 3:
        if len(parts[0]) == 4:
            return _by_order(parts, ["ymd", "ydm"], calendar)
        return _by_order(parts, ["dmy", "mdy"] if len(parts[2]) == 4 else ["dmy", "mdy", "ymd"], calendar)
    month = month_number(" ".join(part for part in parts if not part.isdecimal()), calendar)
    if len(numbers) != 2 or month is None:
        return {}
    first, second = reversed(numbers) if len(numbers[0]) == 4 else numbers
    found = _by_order([first, str(month), second], ["dmy"], calendar)
    return {"": found["dmy"]} if found else {}


def _by_order(parts: list[str], orders: list[str], calendar: str) -> dict[str, date]:
    found = {}
    for order in orders:
        year, month, day = (parts[order.index(letter)] for letter in "ymd")
        if len(year) in (2, 4) and (made := make_date(int(year), int(month), int(day), calendar)):
            found[order] = made
    return found


def parse_date(text: str, calendar: str = "gregorian") -> date:
    """Read one typed date, which must be beyond doubt."""
    found = readings(text, calendar)
    year_first = re.match(r"\s*\d{4}", text)
    days = {
        day for order, day in found.items() if order in (("", "ymd") if year_first else ("", "dmy", "mdy"))
    }
    if len(days) > 1:
        raise InputError(say("fault.day-or-month-first", text=text))
    if not days:
        raise InputError(say("fault.not-a-typed-date", text=text))
    return days.pop()


def clock_of(text: str) -> time | None:
    """The time of day in `text`: 17:00, 5:00 pm, 17h00, 17.00, 1700, or a spreadsheet's share of a day."""
    text = text.strip()
    if share := re.fullmatch(r"(?:0|\d{5})([.,]\d{3,}|[.,]5|[.,][27]5)", text):
        minutes = round(float(share[1].replace(",", ".")) * 1440) % 1440
        return time(minutes // 60, minutes % 60)
    found = _CLOCK.search(text) or re.fullmatch(
        r"(\d{1,2})(?:[.,h]?(\d{2}))?\s*([ap]m)?", text, re.IGNORECASE
    )
    if not found:
        return None
    hour, minute = int(found[1]), int(found[2] or 0)
    if found[3] and 1 <= hour <= 12:
        hour = hour % 12 + (12 if found[3].lower().startswith("p") else 0)
    return time(hour % 24, minute) if minute < 60 and (hour < 24 or (hour, minute) == (24, 0)) else None


def has_day(text: str) -> bool:
    """Whether a time is written with its date."""
    return bool(re.fullmatch(r"\d{5}[.,]\d+", text.strip()) or len(_CLOCK.sub("", text.strip())) > 7)


def parse_time(text: str, day: date | None = None) -> str:
    """A time as stored: HH:MM, with the date before it when one was written (or is given as `day`)."""
    clock = clock_of(text)
    if clock is None:
        raise InputError(say("fault.not-a-time", text=text))
    if not has_day(text):
        return f"{clock:%H:%M}"
    return f"{(day or parse_date(text)).isoformat()} {clock:%H:%M}"


def soak_hours(net_set: Mapping[str, Any]) -> float | None:
    """Hours in the water: as recorded, or from the times, or in whole days from the two dates.

    A bare lift time is on the set's date. A bare set time is on the set date, or else the last one before the lift.
    """
    day, set_day, set_time, lift_time = map(net_set.get, ("date", "set_date", "set_time", "lift_time"))
    if net_set.get("soak_hours") is not None:
        return float(net_set["soak_hours"])
    try:
        if not set_time or not lift_time:
            days = (date.fromisoformat(day) - date.fromisoformat(set_day)).days if day and set_day else 0
            # One night may be 12 hours or 24, which is too wide a doubt for a rate.
            return 24.0 * days if days > 1 else None
        lifted = datetime.fromisoformat(
            lift_time if len(lift_time) > 5 else f"{day or '2000-01-01'} {lift_time}"
        )
        if len(set_time) <= 5 and not (set_day and day):
            same_day = datetime.combine(lifted.date(), time.fromisoformat(set_time))
            return (lifted - same_day).total_seconds() / 3600 % 24 or 24.0
        start = datetime.fromisoformat(set_time if len(set_time) > 5 else f"{set_day} {set_time}")
        return (lifted - start).total_seconds() / 3600
    except (ValueError, TypeError):
        return None


def is_far_ahead(day: str | None) -> bool:
    """Only ever a reason to ask, since the clock may be what is wrong."""
    return (day or "") > (date.today() + timedelta(days=31)).isoformat()


def stray_days(days: Iterable[str]) -> set[str]:
    """The days, one for each set, that are more likely slips than surveys: few, and ten years from the main run."""
    sets = Counter(day for day in days if day[:4].isdecimal())
    runs: list[list[str]] = []
    for day in sorted(sets):
        if not runs or int(day[:4]) - int(runs[-1][-1][:4]) > 10:
            runs.append([])
        runs[-1].append(day)

    def is_unlikely(run: list[str]) -> bool:
        return run[-1] < "1910" or is_far_ahead(run[0])

    main = max(runs, key=lambda run: (not is_unlikely(run), sum(sets[day] for day in run)), default=[])
    lone = [run for run in runs if len(run) == 1 and 10 * sets[run[0]] <= sum(sets[day] for day in main)]
    return {day for run in runs if run is not main and (is_unlikely(run) or run in lone) for day in run}
