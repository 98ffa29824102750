"""On which occasions each tagged fish was seen, for the Jolly-Seber method."""

from dataclasses import replace

import numpy as np

from fieldkit.analysis.abundance.jolly_seber import JollySeber, jolly_seber
from fieldkit.assessment.effort import counted_per_set
from fieldkit.assessment.inputs import Inputs
from fieldkit.assessment.stock import Stock
from fieldkit.assessment.tagging import Calendar, tagging_calendar
from fieldkit.cautions import caution
from fieldkit.errors import DataError, InputError
from fieldkit.records.rules import fate_of
from fieldkit.records.tags import tag_doubt
from fieldkit.wording import say

_MONTHS_IN = {"month": 1, "quarter": 3, "year": 12}


def _pooled(stock: Stock, period: str) -> Calendar:
    """Each calendar month, quarter or year, from its first day fished to its last."""
    days = np.unique(stock.sets["date"])
    group = days.astype("datetime64[M]").astype(int) // _MONTHS_IN[period]
    starts = np.unique(group, return_index=True)[1]
    return Calendar(days[starts], days[np.append(starts[1:], len(days)) - 1], "pooled")


def _fish_seen(stock: Stock, occasion_of: dict[int, int]) -> tuple[list[list[int]], list[bool], int]:
    """The occasion of each capture of each fish; whether the fish was kept in the end; and the doubtful captures."""
    captures: list[list[int]] = []
    kept: list[bool] = []
    doubtful = 0
    for history in stock.histories:
        last = None
        for capture in history:
            if capture["set_id"] not in occasion_of or capture["species_id"] != history[0]["species_id"]:
                continue
            doubtful += bool(last and tag_doubt(last, capture) and not capture["confirmed"])
            if last is None or kept[-1]:  # the tag of a fish that was kept is on another fish now
                captures.append([])
                kept.append(False)
            captures[-1].append(occasion_of[capture["set_id"]])
            kept[-1], last = fate_of(capture) == "kept", capture
    return captures, kept, doubtful


def open_population(inputs: Inputs) -> JollySeber:
    if inputs.sheet(("caught", "recaptured"), ("caught", "recaptured")) is not None:
        raise DataError(say("error.needs-histories"))
    stock, events, pool = inputs.stock, inputs.option("events"), inputs.option("pool")
    if events and pool:
        raise InputError(say("error.events-or-pool"))
    if not stock.histories:
        raise DataError(say("error.needs-histories"))
    if np.isnat(stock.sets["date"]).any():
        raise DataError(say("error.histories-need-dates"))
    calendar = _pooled(stock, pool) if pool else tagging_calendar(stock, events)
    k, (latest, inside) = len(calendar.first), calendar.place(stock.sets["date"])
    captures, kept, doubtful = _fish_seen(
        stock, dict(zip(stock.sets["id"][inside].tolist(), latest[inside].tolist(), strict=True))
    )
    seen = np.zeros((len(captures), k), bool)
    for row, occasions in enumerate(captures):
        seen[row, occasions] = True
    fish = stock.fish
    no_tag = (fish["tag"] == "") & (fish["tag2"] == "")
    examined = np.concatenate([no_tag, stock.counts["checked"] != 0, np.ones(len(stock.classes["id"]), bool)])
    untagged = np.bincount(latest[inside], counted_per_set(stock, examined)[inside], k)
    releases = [own[0] for own, is_kept in zip(captures, kept, strict=True) if len(own) > 1 or not is_kept]
    if not releases:
        raise DataError(say("error.needs-histories"))
    used = (np.arange(k) >= min(releases)) & (seen.any(axis=0) | (untagged > 0))
    names = [name for name, is_used in zip(calendar.names(), used, strict=True) if is_used]
    found = jolly_seber(seen[:, used], kept, untagged[used], names, calendar.years()[used])
    unnumbered = no_tag & np.isin(fish["mark"], ["clip", "unreadable", "scar"]) & inside[fish["set"]]
    counts = {
        "marks-without-numbers": int(unnumbered.sum()),
        "doubtful-tags": doubtful,
        "sets-between-occasions": int((~inside).sum()) * (calendar.source != "gaps"),
    }
    inputs.warnings += [caution(code, n=n) for code, n in counts.items() if n]
    return replace(found, occasions_from=calendar.source)
