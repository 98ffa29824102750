"""Mark-recapture tables and growth increments, derived from the captures of tagged fish."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from fieldkit.analysis.estimate import Floats, floats
from fieldkit.assessment.effort import per_set
from fieldkit.assessment.stock import Stock
from fieldkit.cautions import Caution, caution
from fieldkit.errors import DataError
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


def weekly_occasions(stock: Stock, count_scars: bool = True) -> tuple[Occasions, list[Caution]]:
    """Weeks from the first release on. Only tags released within the chosen sets count as marks."""
    if np.isnat(stock.sets["date"]).any():
        raise DataError(say("error.tagging-needs-dates"))
    weeks, week_of_set = np.unique((stock.sets["date"] - _MONDAY).astype(int) // 7, return_inverse=True)
    week_of = dict(zip(stock.sets["id"].tolist(), week_of_set.tolist(), strict=True))
    checked = np.concatenate(
        [
            np.ones(len(stock.fish["id"]), bool),
            stock.counts["checked"] != 0,
            np.ones(len(stock.classes["id"]), bool),
        ]
    )
    caught = floats(np.bincount(week_of_set, np.nan_to_num(per_set(stock, "number", checked))))
    recaptured, marked, removed = np.zeros((3, len(weeks)))
    unknown = same_week = 0
    for history in stock.histories:
        released: int | None = None  # the week in which it was last let go
        for capture in (
            c for c in history if c["set_id"] in week_of and c["species_id"] == history[0]["species_id"]
        ):
            week, kept = week_of[capture["set_id"]], fate_of(capture) == "kept"
            if released is None:
                unknown += kept
                marked[week] += not kept
                released = None if kept else week
            else:
                recaptured[week] += week > released
                caught[week] -= week == released  # the same fish twice in one week
                same_week += week == released
                removed[week] += kept
                released = None if kept else week
    fish, week = stock.fish, week_of_set[stock.fish["set"]]
    untagged, kept_fish = (fish["tag"] == "") & (fish["tag2"] == ""), fish["fate"] == "kept"
    clipped = np.bincount(week, untagged & (fish["mark"] == "new-clip") & ~kept_fish, len(weeks))
    marked += clipped
    seen = untagged & np.isin(fish["mark"], ["clip", "unreadable", *(["scar"] if count_scars else [])])
    # A mark with no number may be this week's own, and certainly is if none was made before.
    unnumbered, too_early = np.bincount(week, seen, len(weeks)), np.cumsum(marked) == marked
    recaptured += unnumbered * ~too_early
    same_week += int(unnumbered[too_early].sum())
    unclear = int(unnumbered[(clipped > 0) & ~too_early].sum())
    removed += np.bincount(week, seen & (fish["fate"] != "released"), len(weeks))
    if not marked.any():
        raise DataError(say("error.none-marked"))
    used = (np.cumsum(marked) > 0) & (caught > 0)
    names = [str(_MONDAY + 7 * week) for week in weeks[used]]
    table = Occasions(
        names, weeks[used] * 7 / 365.25, *(values[used] for values in (caught, recaptured, marked, removed))
    )
    doubtful = sum(
        bool(tag_doubt(a, b)) and not b["confirmed"]
        for h in stock.histories
        for a, b in pairwise(h)
        if b["set_id"] in week_of
    )
    counts = {
        "unknown-tags": unknown,
        "same-week-recaptures": same_week,
        "doubtful-tags": doubtful,
        "clips-of-the-week": unclear,
    }
    return table, [caution(code, n=n) for code, n in counts.items() if n]


def increments(stock: Stock) -> tuple[Floats, Floats, Floats]:
    """For each fish, its length at its first capture and at its last, and the years between."""
    chosen = set(stock.sets["id"].tolist())
    found = []
    for history in stock.histories:
        sound = next(
            (n for n, pair in enumerate(pairwise(history), 1) if not is_recapture(*pair)), len(history)
        )
        measured = [capture for capture in history[:sound] if capture["length_cm"] and capture["date"]]
        measured = measured[:1] + [capture for capture in measured[1:] if capture["set_id"] in chosen]
        if len(measured) > 1 and (days := days_at_large(measured[0], measured[-1])) > 0:
            found.append((measured[0]["length_cm"], measured[-1]["length_cm"], days / 365.25))
    marked, recaptured, years = np.array(sorted(found), dtype=float).reshape(-1, 3).T
    return marked, recaptured, years
