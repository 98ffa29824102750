"""Each species in a line: its latest catch, and its index over the years."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from fieldkit.analysis.survey.trend import Trend
from fieldkit.assessment.effort import by_set_and_species
from fieldkit.assessment.stock_from_file import pick_stock
from fieldkit.assessment.whole_catch import catch_trends
from fieldkit.errors import DataError
from fieldkit.present.digits import BLANK, number, percent
from fieldkit.store import Store
from fieldkit.store.selection import Selection
from fieldkit.wording import say

YEARS = 10
_BLOCKS = "▁▂▃▄▅▆▇"


@dataclass(frozen=True)
class Glance:
    heading: str
    headers: list[str]
    rows: list[list[str]]


def _sparkline(trend: Trend) -> str:
    levels = [one.index.value if one.index else 0 for one in trend.by_year.values()]
    return "".join(_BLOCKS[round((len(_BLOCKS) - 1) * level / (max(levels) or 1))] for level in levels)


def _change(trend: Trend) -> str:
    return say(f"glance.{trend.direction}", share=percent(abs(trend.pct_per_year.value) / 100))


def glance(store: Store, water: str, last_year: int) -> Glance:
    selection = Selection(water, since=str(last_year - YEARS + 1))
    stock = pick_stock(store, selection, all_species=True, numbers_only=True)
    names, fish, _ = by_set_and_species(stock)
    years = sorted(set(stock.sets["year"].tolist()))
    latest = np.nansum(fish[stock.sets["year"] == years[-1]], axis=0)
    trends: dict[str, Trend] = {}
    with suppress(DataError):
        trends |= catch_trends(stock)[0].by_species
    rows = [
        [
            name,
            number(round(n)),
            *((_sparkline(trends[name]), _change(trends[name])) if name in trends else ("", BLANK)),
        ]
        for name, n in sorted(zip(names, latest.tolist(), strict=True), key=lambda pair: -pair[1])
    ]
    headers = [say("label.species"), years[-1], say("label.catch_index"), say("glance.change")]
    if not trends:
        return Glance(say("glance.catch"), headers[:2], [row[:2] for row in rows])
    return Glance(say("glance.trend", year=years[0]), headers, rows)
