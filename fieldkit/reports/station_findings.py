"""Working out all that a station report says, before any of it is laid out."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import partial
from typing import Any

import numpy as np

from fieldkit.analysis.survey.trend import LEAST_YEARS, Trend
from fieldkit.assessment.assess import Assessment
from fieldkit.assessment.effort import by_set_and_species
from fieldkit.assessment.stock import Stock
from fieldkit.assessment.stock_from_file import pick_stock
from fieldkit.errors import DataError
from fieldkit.present import station as sections
from fieldkit.present.blocks import Section, Text
from fieldkit.present.chaining import Chain
from fieldkit.present.front_page import News
from fieldkit.present.methods.assessing import stock_section
from fieldkit.present.station_map import station_map
from fieldkit.progress import Progress
from fieldkit.records import kinds
from fieldkit.reports.parts import Piece, work_out
from fieldkit.reports.template import Part, Template
from fieldkit.store import Store, names
from fieldkit.store.selection import Selection
from fieldkit.wording import say

OWN_SECTIONS = ("effort", "map", "earlier-periods", "species-overview", "tags", "quality", "stock")
_OF_ALL_SPECIES = (*OWN_SECTIONS[:-1], "cpue", "composition", "trend", "annual-catch")
MAIN_SHARE = 0.1
"""A species with less of the catch, by number, gets one line and no sections."""


@dataclass(frozen=True)
class Findings:
    news: News
    pieces: list[Piece]
    species: list[str]
    detailed: list[str]


def days_of(stock: Stock) -> tuple[date, date] | None:
    since, until = stock.period
    return (date.fromisoformat(since), date.fromisoformat(until)) if since and until else None


def period_of(stock: Stock) -> str:
    days = days_of(stock)
    length = (days[1] - days[0]).days + 1 if days else 366
    return "week" if length <= 7 else "month" if length <= 31 else "season"


def _history(selection: Selection, stock: Stock) -> Selection:
    """What trends and stock figures rest on: for a year or less, all the records to the end of that year."""
    days = days_of(stock)
    if days is None or (days[1] - days[0]).days > 366:
        return selection
    return replace(selection, since=None, until=str(days[1].year))


def _earlier(store: Store, selection: Selection, stock: Stock) -> dict[str, Stock]:
    """The same period a year before, and the period of the same length just before."""
    days = days_of(stock)
    if days is None:
        return {}
    first, last = days
    day, year = timedelta(days=1), timedelta(days=364 if period_of(stock) == "week" else 365)
    whole_month = (
        first.day == 1 and (last + day).day == 1 and (first.year, first.month) == (last.year, last.month)
    )
    spans = {"year_before": (first - year, last - year)} if last - first < timedelta(days=300) else {}
    spans["period_before"] = (
        (first - day).replace(day=1) if whole_month else first - (last - first) - day,
        first - day,
    )
    found = {}
    for name, (since, until) in spans.items():
        with suppress(DataError):
            found[name] = pick_stock(
                store, replace(selection, since=str(since), until=str(until)), all_species=True
            )
    return found


def _result(chain: Chain, name: str) -> Any:
    """A method that fails here fails again in its own section, which says why."""
    with suppress(Exception):
        return chain.run(name).result
    return None


def _caught(stock: Stock) -> dict[str, float]:
    """The fish of each species, the most numerous first."""
    species, fish, _ = by_set_and_species(stock)
    return dict(
        sorted(zip(species, np.nansum(fish, axis=0).tolist(), strict=True), key=lambda pair: -pair[1])
    )


def _main_species(stock: Stock, caught: Mapping[str, float], most: int) -> list[str]:
    measured = {*stock.rows_by_species({"species_id": stock.fish["species_id"][stock.fish["length_cm"] > 0]})}
    ranked = [name for name in caught if name in measured | stock.rows_by_species(stock.classes).keys()]
    main = [name for name in ranked if caught[name] >= MAIN_SHARE * sum(caught.values())]
    return (main or ranked[:1] or list(caught)[:1])[:most]


class Survey:
    """One water over one period."""

    def __init__(
        self, store: Store, selection: Selection, options: Mapping[str, Any], progress: Progress
    ) -> None:
        self._store, self._options, self._progress = store, options, progress
        self.stock = pick_stock(store, selection, all_species=True)
        self.selection = replace(selection, water=self.stock.water["name"])
        self.period, self._history = period_of(self.stock), _history(self.selection, self.stock)
        water = self.stock.water["id"]
        self._stations = [one for one in names.named(store, kinds.STATION) if one["water_id"] == water]

    def findings(self, template: Template) -> Findings:
        stock, whole = self.stock, Chain(self.stock)
        caught = _caught(stock)
        parts = [part for part in template.parts if self.period in part.periods]
        years = self._years(whole) if self.period == "season" else None
        earlier = {
            name: _result(Chain(one), "cpue")
            for name, one in _earlier(self._store, self.selection, stock).items()
        }
        earlier = {name: rates for name, rates in earlier.items() if rates}
        rates, whole_trend = _result(whole, "cpue"), _result(years, "trend") if years else None
        builders: dict[str, Callable[[], Section]] = {
            **{name: partial(whole.section, name) for name in ("cpue", "composition", "annual-catch")},
            "trend": partial((years or whole).section, "trend"),
            "effort": partial(sections.effort, stock),
            "map": lambda: station_map(stock, whole.run("cpue").result, self._stations),
            "earlier-periods": lambda: sections.earlier_periods(whole.run("cpue").result, earlier),
            "species-overview": partial(sections.species_overview, stock),
            "tags": partial(sections.tags, stock),
            "quality": partial(sections.quality, stock),
        }
        applies = {
            "earlier-periods": all(stock.period),
            "trend": years is not None,
            "composition": len(caught) > 1,
        }
        parts = [part for part in parts if applies.get(part.name, True)]
        of_species = [part for part in parts if part.name not in _OF_ALL_SPECIES]
        detailed = (
            _main_species(stock, caught, 1 if self.period == "week" else template.species)
            if of_species
            else []
        )
        pieces: list[Piece] = []
        assessments: dict[str, Assessment] = {}
        trends: dict[str, Trend] = dict(whole_trend.by_species) if whole_trend else {}
        for part in parts:
            if part.name in _OF_ALL_SPECIES:
                pieces.append(work_out(part, builders[part.name]))
            for name in detailed if of_species and part is of_species[0] else ():
                own, assessment, trend = self._of_species(name, of_species)
                pieces += own
                assessments |= {name: assessment} if assessment else {}
                trends |= {name: trend} if trend else {}
        landed = _result(whole, "annual-catch") if self.period == "season" else None
        news = News(
            stock,
            rates,
            _result(whole, "composition"),
            landed,
            earlier,
            whole_trend,
            trends,
            assessments,
            self._unvisited(),
        )
        return Findings(news, pieces, list(caught), detailed)

    def _years(self, of_period: Chain) -> Chain | None:
        """The records of the trend, if they span enough years."""
        same = self._history == self.selection
        years = of_period if same else Chain(pick_stock(self._store, self._history, all_species=True))
        return years if len(set(years.stock.sets["year"].tolist()) - {""}) >= LEAST_YEARS else None

    def _of_species(
        self, name: str, parts: list[Part]
    ) -> tuple[list[Piece], Assessment | None, Trend | None]:
        def progress(step: str, share: float) -> None:
            self._progress(say("step.of-species", name=name, step=step), share)

        progress(say("step.reading-records"), 0)
        stock = pick_stock(self._store, replace(self.selection, species=name))
        same = self._history == self.selection or self.period == "week"
        history = stock if same else pick_stock(self._store, replace(self._history, species=name))
        chain = Chain(stock, self._options, history=history)
        builders: dict[str, Callable[[], Section]] = {
            "stock": lambda: _with_remarks(stock_section(chain.assessment(progress)), stock)
        }
        pieces = [
            work_out(part, builders.get(part.name) or partial(chain.section, part.name, progress), name)
            for part in parts
            if part.name != "compare" or stock.published
        ]
        assessed = any(piece.section for piece in pieces if piece.part.name == "stock")
        # A month's report reads only its main species' years, to stay quick.
        trend = _result(Chain(history), "trend") if self.period == "month" else None
        return pieces, replace(chain.assessment(), stock=None) if assessed else None, trend

    def _unvisited(self) -> list[str]:
        """Stations that the plan has fished at least once in a period of this length."""
        days, fished = days_of(self.stock), set(self.stock.sets["station"].tolist())
        if days is None or self.stock.narrowed:
            return []
        length = (days[1] - days[0]).days + 1
        return [
            one["name"]
            for one in self._stations
            if 0 < (one["plan_days"] or 0) <= length and one["name"] not in fished
        ]


def _with_remarks(section: Section, stock: Stock) -> Section:
    own = [
        Text("remarks", stock.settings[name])
        for name in ("remarks", "recommendations")
        if stock.settings.get(name)
    ]
    return replace(section, blocks=[*section.blocks, *own])
