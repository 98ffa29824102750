"""Choosing data by water, station, species, sex and dates."""

import calendar
import re
from dataclasses import dataclass
from datetime import date, timedelta

from fieldkit.errors import InputError
from fieldkit.records import kinds
from fieldkit.records.dates import parse_date
from fieldkit.records.fields import Record
from fieldkit.store import names
from fieldkit.store.file import Store
from fieldkit.wording import say


@dataclass(frozen=True)
class Selection:
    """Names as a user gives them. `since` and `until` may be a day, a month or a year, and are included."""

    water: str | None = None
    station: str | None = None
    species: str | None = None
    sex: str | None = None
    since: str | None = None
    until: str | None = None
    purpose: str | None = None
    gear: str | None = None

    def resolved(self, store: Store) -> Record:
        """The stored values that were asked for, by column."""
        found: Record = {}
        for kind in (kinds.WATER, kinds.STATION, kinds.SPECIES, kinds.GEAR):
            if name := getattr(self, kind.name):
                found[f"{kind.name}_id"] = names.resolve(store, kind, name, found.get("water_id"))
        if self.sex:
            found["sex"] = kinds.FISH.fields["sex"].clean(self.sex)
        if self.purpose:
            found["purpose"] = kinds.SET.fields["purpose"].clean(self.purpose)
        for end in ("since", "until"):
            if text := getattr(self, end):
                found[end] = period_edge(text, end)
        if found.get("since", "") > found.get("until", "9"):
            raise InputError(say("error.since-after-until", since=self.since, until=self.until))
        return found


def period_edge(text: str, end: str) -> str:
    """The first (`since`) or last (`until`) day of a year, month or day."""
    try:
        if period := re.fullmatch(r"(\d{4})(?:-(0?[1-9]|1[0-2]))?", text.strip()):
            year, month = int(period[1]), int(period[2] or (1 if end == "since" else 12))
            text = f"{period[1]}-{month}-{1 if end == 'since' else calendar.monthrange(year, month)[1]}"
        return parse_date(text).isoformat()
    except InputError as error:
        raise InputError(say("error.period-edge", end=end, cause=error)) from None


def set_condition(chosen: Record) -> str:
    """SQL on the columns of `live_sets`, with `chosen` as its named parameters."""
    terms = [
        f"{name} = :{name}" for name in ("water_id", "station_id", "gear_id", "purpose") if name in chosen
    ]
    terms += [
        term for name, term in (("since", "date >= :since"), ("until", "date <= :until")) if name in chosen
    ]
    return " AND ".join(terms) or "1"


def catch_condition(kind: kinds.Kind, chosen: Record, sets: str | None = None) -> str:
    """SQL for the live, chosen rows of a table of fish, counts or classes. `sets` is a query for set ids."""
    species = "WHERE id = :species_id" if "species_id" in chosen else ""
    terms = [
        f"set_id IN ({sets or f'SELECT id FROM live_sets WHERE {set_condition(chosen)}'})",
        # The plus keeps SQLite from seeking every species in every set when it is to read them all anyway.
        f"{'' if species else '+'}species_id IN (SELECT own_id FROM live_species {species})",
        "NOT (deleted OR withdrawn)",
    ]
    if "sex" in chosen:
        terms.append("coalesce(sex, 'U') = :sex" if "sex" in kind.fields else "0")
    return " AND ".join(terms)


def week_of(text: str) -> tuple[str, str]:
    """The Monday and Sunday of a week given as 2024-W14, or by any of its days."""
    try:
        numbered = re.fullmatch(r"(\d{4})-?[Ww](\d{1,2})", text)
        day = date.fromisocalendar(int(numbered[1]), int(numbered[2]), 1) if numbered else parse_date(text)
    except (ValueError, InputError):
        raise InputError(say("error.week-form", text=text)) from None
    monday = day - timedelta(days=day.weekday())
    return str(monday), str(monday + timedelta(days=6))
