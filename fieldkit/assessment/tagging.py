"""Mark-recapture tables and growth increments, derived from the captures of tagged fish."""

from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from fieldkit.analysis.abundance.events import find_events
from fieldkit.analysis.estimate import Floats, floats
from fieldkit.assessment.effort import counted_per_set
from fieldkit.assessment.stock import Mask, Stock
from fieldkit.cautions import Caution, caution
from fieldkit.errors import DataError
from fieldkit.records.fields import Record, event_dates
from fieldkit.records.rules import fate_of
from fieldkit.records.tags import days_at_large, is_recapture, tag_doubt
from fieldkit.wording import say

_MONDAY = np.datetime64("1970-01-05")


@dataclass(frozen=True)
class Occasions:
    names: list[str]
    years: Floats | None
    caught: Floats
    recaptured: Floats
    newly_marked: Floats
    removed: Floats | None
    source: str = field(default="table", kw_only=True)
    """table, weeks, gaps, option or settings."""


@dataclass(frozen=True)
class Calendar:
    """The first and last day of each occasion, in order."""

    first: NDArray[np.datetime64]
    last: NDArray[np.datetime64]
    source: str

    def place(self, dates: NDArray[np.datetime64]) -> tuple[NDArray[np.intp], Mask]:
        """The latest occasion begun by each date (−1 before the first), and whether the date is within it."""
        latest = np.searchsorted(self.first, dates, side="right") - 1
        return latest, (latest >= 0) & (dates <= self.last[latest])

    def names(self) -> list[str]:
        return [
            str(first) if self.source == "weeks" or first == last else f"{first}/{last}"
            for first, last in zip(self.first, self.last, strict=True)
        ]

    def years(self) -> Floats:
        return floats((self.first.astype(int) + self.last.astype(int)) / 2 / 365.25)


def tagging_calendar(stock: Stock, events: str | None) -> Calendar:
    dates, fish = stock.sets["date"], stock.fish
    for source, text in (("option", events), ("settings", stock.settings.get("events"))):
        if spans := event_dates(text or ""):
            first, last = np.array(spans, dtype="datetime64[D]").T
            given = Calendar(first, last, source)
            latest, inside = given.place(dates)
            if len(np.unique(latest[inside])) >= 2:
                return given
            if source == "option" or inside.any():  # a setting may be that of another year's study
                raise DataError(
                    say("error.events-without-sets", events=text, first=dates.min(), last=dates.max())
                )
    mondays = np.unique(dates - (dates - _MONDAY).astype(int) % 7)
    weeks = Calendar(mondays, mondays + 6, "weeks")
    marks = ((fish["tag"] != "") | (fish["tag2"] != "") | (fish["mark"] == "new-clip")) & (
        fish["fate"] != "kept"
    )
    if not marks.any():
        return weeks
    # A tag's later captures are not markings.
    marked_on = stock.of_fish("date")[
        marks & ~np.isin(fish["id"], [c["id"] for h in stock.histories for c in h[1:]])
    ]
    if not len(marked_on):
        return weeks
    days = np.unique(dates[dates >= marked_on.min()])
    found = find_events(days.astype(np.int64), int(marked_on.max().astype(int)))
    if not found:
        return weeks
    first, last = np.array(found).astype("datetime64[D]").T
    gaps = Calendar(first, last, "gaps")
    as_weeks = np.array_equal(np.diff(gaps.place(days)[0]) > 0, np.diff(weeks.place(days)[0]) > 0)
    return weeks if as_weeks else gaps


def weekly_occasions(
    stock: Stock, count_scars: bool = True, events: str | None = None
) -> tuple[Occasions, list[Caution]]:
    """Occasions from the first release on: the `events` given or saved, those that gaps show, or else weeks.

    Only tags released within the chosen sets, and within an occasion, count as marks.
    """
    if np.isnat(stock.sets["date"]).any():
        raise DataError(say("error.tagging-needs-dates"))
    calendar = tagging_calendar(stock, events)
    n, (latest, inside) = len(calendar.first), calendar.place(stock.sets["date"])
    occasion_of = dict(zip(stock.sets["id"][latest >= 0].tolist(), latest[latest >= 0].tolist(), strict=True))
    between, of_set = set(stock.sets["id"][~inside].tolist()), np.maximum(latest, 0)
    checked = np.concatenate(
        [
            np.ones(len(stock.fish["id"]), bool),
            stock.counts["checked"] != 0,
            np.ones(len(stock.classes["id"]), bool),
        ]
    )
    caught = floats(np.bincount(of_set, counted_per_set(stock, checked) * inside, n))
    recaptured, marked, removed = np.zeros((3, n))
    unknown = repeats = 0
    for history in stock.histories:
        released: int | None = None  # the occasion on which it was last let go
        for capture in (c for c in history if c["date"] and c["species_id"] == history[0]["species_id"]):
            now, kept = occasion_of.get(capture["set_id"]), fate_of(capture) == "kept"
            if now is None or capture["set_id"] in between:  # the choice of sets may have left this one out
                day = np.array([capture["date"]], dtype="datetime64[D]")
                if now is None and day[0] > calendar.last[-1]:
                    break
                now = int(calendar.place(day)[0][0])
                if kept and released is not None:  # no recapture, but no longer at large
                    removed[now] += 1
                    released = None
                continue
            if released is None:
                unknown += kept
                marked[now] += not kept
            else:
                recaptured[now] += now > released
                caught[now] -= now == released  # the same fish twice on one occasion
                repeats += now == released
                removed[now] += kept
            released = None if kept else now
    fish = stock.fish
    when, counted = of_set[fish["set"]], inside[fish["set"]]
    untagged, kept_fish = (fish["tag"] == "") & (fish["tag2"] == ""), fish["fate"] == "kept"
    clipped = np.bincount(when, counted & untagged & (fish["mark"] == "new-clip") & ~kept_fish, n)
    marked += clipped
    seen = untagged & np.isin(fish["mark"], ["clip", "unreadable", *(["scar"] if count_scars else [])])
    # A mark with no number may be this occasion's own, and certainly is if none was made before.
    unnumbered, too_early = np.bincount(when, counted & seen, n), np.cumsum(marked) == marked
    recaptured += unnumbered * ~too_early
    repeats += int(unnumbered[too_early].sum())
    unclear = int(unnumbered[(clipped > 0) & ~too_early].sum())
    removed += np.bincount(when, seen & (fish["fate"] != "released") & (latest[fish["set"]] >= 0), n)
    if not marked.any():
        raise DataError(say("error.none-marked"))
    used = (np.cumsum(marked) > 0) & (caught + removed > 0)
    table = Occasions(
        [name for name, is_used in zip(calendar.names(), used, strict=True) if is_used],
        calendar.years()[used],
        caught[used],
        recaptured[used],
        marked[used],
        removed[used],
        source=calendar.source,
    )
    doubtful = sum(
        bool(tag_doubt(a, b)) and not b["confirmed"]
        for h in stock.histories
        for a, b in pairwise(h)
        if b["set_id"] in occasion_of
    )
    weekly = calendar.source == "weeks"
    counts = {
        "unknown-tags": unknown,
        "same-week-recaptures" if weekly else "same-week-recaptures/event": repeats,
        "doubtful-tags": doubtful,
        "clips-of-the-week" if weekly else "clips-of-the-week/event": unclear,
        "sets-outside-events": len(between) * (calendar.source != "gaps"),
    }
    return table, [caution(code, n=count) for code, count in counts.items() if count]


def measured_twice(stock: Stock) -> list[tuple[Record, Record]]:
    """For each fish, its first capture with a length and its last, if they were on different days."""
    chosen = set(stock.sets["id"].tolist())
    found = []
    for history in stock.histories:
        sound = next(
            (n for n, pair in enumerate(pairwise(history), 1) if not is_recapture(*pair)), len(history)
        )
        measured = [capture for capture in history[:sound] if capture["length_cm"] and capture["date"]]
        measured = measured[:1] + [capture for capture in measured[1:] if capture["set_id"] in chosen]
        if len(measured) > 1 and days_at_large(measured[0], measured[-1]) > 0:
            found.append((measured[0], measured[-1]))
    return found


def increments(stock: Stock) -> tuple[Floats, Floats, Floats]:
    """For each fish, its length at its first capture and at its last, and the years between."""
    found = [(a["length_cm"], b["length_cm"], days_at_large(a, b) / 365.25) for a, b in measured_twice(stock)]
    marked, recaptured, years = np.array(sorted(found), dtype=float).reshape(-1, 3).T
    return marked, recaptured, years
