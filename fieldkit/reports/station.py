"""The station report, for a week, a month or a season."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from datetime import date, timedelta
from functools import cache, lru_cache, partial
from pathlib import Path
from typing import Any

from fieldkit.analysis.survey.trend import LEAST_YEARS
from fieldkit.assessment.picking import pick_stock
from fieldkit.assessment.stock import Stock
from fieldkit.errors import DataError, listed
from fieldkit.present import station as sections
from fieldkit.present.blocks import Section
from fieldkit.present.catalogue import CATALOGUE
from fieldkit.present.chaining import Chain
from fieldkit.progress import Progress, silent
from fieldkit.reports.document import Document
from fieldkit.reports.parts import Written, add_part
from fieldkit.reports.template import Part, Template, load_template
from fieldkit.store import Store
from fieldkit.store.extract import holdings
from fieldkit.store.selection import Selection
from fieldkit.wording import say, worded

WEEKLY_PAGES = 2
_WEEKLY_ROWS = (20, 10, 6, 4, 2)
_GENERAL = ("effort", "cpue", "earlier-periods", "species-overview", "tags", "quality")


def station_report(
    store: Store,
    out: Path,
    selection: Selection | None = None,
    options: Mapping[str, Any] | None = None,
    template_path: Path | None = None,
    paper: str | None = None,
    progress: Progress = silent,
) -> Written:
    """`options` may give growth, M and the like, in place of the stock's settings and data."""
    template = load_template("station", [*_GENERAL, *CATALOGUE], template_path, paper)
    with worded(template.wording), store.reading():
        progress(say("step.reading-records"), 0)
        stock = pick_stock(store, selection, all_species=True)
        report = _Report(
            store,
            stock,
            replace(selection or Selection(), water=stock.water["name"]),
            options or {},
            progress,
        )
        # A busy week's tables are cut shorter until it fits; the captions say so.
        for most_rows in _WEEKLY_ROWS if _period_of(stock) == "week" else [None]:
            parts = [
                replace(part, most_rows=min(part.most_rows, most_rows or part.most_rows))
                for part in template.parts
            ]
            document, written = report.build(replace(template, parts=parts), Written(str(out)))
            if document.pages() <= WEEKLY_PAGES:
                break
        return written.finish(document)


class _Report:
    """Its sections are worked out once, however often it is laid out."""

    def __init__(
        self, store: Store, stock: Stock, selection: Selection, options: Mapping[str, Any], progress: Progress
    ) -> None:
        self.stock, self.selection, self.progress = stock, selection, progress
        self.species = [holding.species for holding in holdings(store, selection.resolved(store))]
        general: dict[str, Callable[[], Section]] = {
            "effort": partial(sections.effort, stock),
            **{name: partial(Chain(stock).section, name) for name in ("cpue", "composition", "trend")},
            "earlier-periods": lambda: sections.earlier_periods(stock, _earlier(store, selection, stock)),
            "species-overview": partial(sections.species_overview, stock),
            "tags": partial(sections.tags, stock),
            "quality": partial(sections.quality, stock),
        }
        self.general = {name: cache(section) for name, section in general.items()}
        # Only the latest is kept: a week details one species, and a season's stocks are large.
        self.chain_of = lru_cache(maxsize=1)(
            lambda name: Chain(pick_stock(store, replace(selection, species=name)), options)
        )

    def build(self, template: Template, written: Written) -> tuple[Document, Written]:
        stock, species, general, period = self.stock, self.species, self.general, _period_of(self.stock)
        title = say(f"report.station-{period}", water=stock.water["name"])
        document = Document(template, title, subtitle(stock, self.selection), stock.simulated, species)
        chosen = [part for part in template.parts if period in part.periods]
        applies = {
            "earlier-periods": all(stock.period),
            "trend": len(set(stock.sets["year"].tolist())) >= LEAST_YEARS,
            "composition": len(species) > 1,
        }
        chosen = [part for part in chosen if applies.get(part.name, True)]
        of_species = [part for part in chosen if part.name not in general]
        for part in chosen:
            if part.name in general:
                add_part(document, written, part, general[part.name])
            elif part is of_species[0]:
                self._add_species(
                    document, written, of_species, species, 1 if period == "week" else template.species
                )
        return document, written

    def _add_species(
        self, document: Document, written: Written, parts: list[Part], species: list[str], most: int
    ) -> None:
        stock = self.stock
        measured = {*stock.names_of(stock.fish)[stock.fish["length_cm"] > 0], *stock.names_of(stock.classes)}
        detailed = [name for name in species if name in measured][:most] or species[:1]
        for n, name in enumerate(detailed):
            chain = self.chain_of(name)
            document.heading(name)
            for done, part in enumerate(parts):
                self.progress(name, (n + done / len(parts)) / len(detailed))
                add_part(
                    document,
                    written,
                    part,
                    partial(chain.section, part.name),
                    1,
                    f": {name}" * (len(species) > 1),
                )
        if rest := [name for name in species if name not in detailed]:
            document.paragraph(
                say("report.other-species", names=listed(rest, 3 if _period_of(stock) == "week" else 60))
            )


def subtitle(stock: Stock, selection: Selection) -> str:
    days = [day.isoformat() for day in stock.sets["date"].tolist() if day]
    first, last = stock.period[0] or min(days, default=""), stock.period[1] or max(days, default="")
    chosen = [
        selection.gear,
        selection.purpose,
        selection.sex and say(f"sex.{stock.fish['sex'][0] or 'U'}") if len(stock.fish["id"]) else None,
    ]
    where = str(stock.sets["station"][0]) if selection.station else say("report.all-stations")
    return " · ".join(filter(None, [first and say("report.dates", first=first, last=last), where, *chosen]))


def _days(stock: Stock) -> tuple[date, date] | None:
    since, until = stock.period
    return (date.fromisoformat(since), date.fromisoformat(until)) if since and until else None


def _period_of(stock: Stock) -> str:
    days = _days(stock)
    length = (days[1] - days[0]).days + 1 if days else 366
    return "week" if length <= 7 else "month" if length <= 31 else "season"


def _earlier(store: Store, selection: Selection, stock: Stock) -> dict[str, Stock]:
    """The period of the same length just before, and the same period a year before."""
    days = _days(stock)
    assert days
    first, last = days
    day, year = timedelta(days=1), timedelta(days=364 if _period_of(stock) == "week" else 365)
    whole_month = (
        first.day == 1 and (last + day).day == 1 and first.month == last.month and first.year == last.year
    )
    spans = {
        "period_before": (
            (first - day).replace(day=1) if whole_month else first - (last - first) - day,
            first - day,
        )
    }
    if last - first < timedelta(days=300):
        spans["year_before"] = (first - year, last - year)
    found = {}
    for name, (since, until) in spans.items():
        try:
            found[name] = pick_stock(
                store, replace(selection, since=str(since), until=str(until)), all_species=True
            )
        except DataError:
            continue
    return found
