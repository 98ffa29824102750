"""The station report, for a week, a month or a season: the news, and then the evidence."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from fieldkit.assessment.stock import Stock
from fieldkit.errors import listed
from fieldkit.present import front_page
from fieldkit.present.catalogue import CATALOGUE
from fieldkit.progress import Progress, silent
from fieldkit.reports.document import Document
from fieldkit.reports.parts import Written, list_missing, set_pieces, shortened
from fieldkit.reports.station_findings import OWN_SECTIONS, Findings, Survey
from fieldkit.reports.template import Template, load_template
from fieldkit.store import Store
from fieldkit.store.selection import Selection
from fieldkit.wording import choice, say, speaking, worded

WEEKLY_PAGES = 2
_NEWS_CHARTS = 180.0
_WEEKLY_ROWS = (16, 10, 6, 4, 2)


def station_report(
    store: Store,
    out: Path,
    selection: Selection | None = None,
    options: Mapping[str, Any] | None = None,
    template_path: Path | None = None,
    paper: str | None = None,
    progress: Progress = silent,
    language: str | None = None,
) -> Written:
    """`options` may give growth, M and the like, in place of the stock's settings and data."""
    template = load_template("station", [*OWN_SECTIONS, *CATALOGUE], template_path, paper)
    with speaking(language), worded(template.wording), store.reading():
        progress(say("step.reading-records"), 0)
        survey = Survey(store, selection or Selection(), options or {}, progress)
        found = survey.findings(template)
        progress(say("step.laying-out"), 0.95)
        # A busy week's tables are cut shorter until it fits; the captions say so.
        for most_rows in _WEEKLY_ROWS if survey.period == "week" else [None]:
            written = Written(str(out))
            document = _laid_out(survey, found, template, written, most_rows)
            if most_rows is None or document.pages() <= WEEKLY_PAGES:
                break
        return written.finish(document)


def _laid_out(
    survey: Survey, found: Findings, template: Template, written: Written, most_rows: int | None
) -> Document:
    stock, several, weekly = survey.stock, len(found.species) > 1, survey.period == "week"
    title = say(f"report.station-{survey.period}", water=stock.water["name"])
    document = Document(template, title, subtitle(stock, survey.selection), stock.simulated, found.species)
    for paragraph in front_page.headlines(found.news):
        document.paragraph(paragraph, 8.8 if weekly else 9.6)
    if not weekly:
        document.add(front_page.charts(found.news), _NEWS_CHARTS)
        document.add(
            shortened(block, front_page.MOST_LINES) for block in front_page.species_lines(found.news)
        )
    document.heading(say("title.attention"))
    document.bullets(front_page.needing_attention(found.news))
    if not weekly:
        document.own_words("recommendations", stock.water)
        document.end_page_one()
        document.own_words("introduction", stock.water)
    pieces = [
        replace(piece, part=replace(piece.part, most_rows=min(piece.part.most_rows, most_rows)))
        if most_rows
        else piece
        for piece in found.pieces
    ]
    last = max((n for n, piece in enumerate(pieces, 1) if piece.species), default=0)
    set_pieces(document, written, pieces[:last], several)
    if last and (rest := [name for name in found.species if name not in found.detailed]):
        document.paragraph(say("report.other-species", names=listed(rest, 3 if weekly else 60)))
    set_pieces(document, written, pieces[last:], several)
    if not weekly:
        document.own_words("remarks", stock.water)
    list_missing(document, pieces, several)
    return document


def subtitle(stock: Stock, selection: Selection) -> str:
    days = [day.isoformat() for day in stock.sets["date"].tolist() if day]
    first, last = stock.period[0] or min(days, default=""), stock.period[1] or max(days, default="")
    chosen = [selection.gear, choice(selection.purpose or ""), stock.sex and say(f"sex.{stock.sex}")]
    where = str(stock.sets["station"][0]) if selection.station else say("report.all-stations")
    return " · ".join(filter(None, [first and say("report.dates", first=first, last=last), where, *chosen]))
