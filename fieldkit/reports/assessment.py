"""The assessment report: a page for the manager, and then the evidence."""

import json
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from fieldkit.analysis.estimate import Estimate
from fieldkit.assessment.assess import Assessment
from fieldkit.assessment.sources import StockSource
from fieldkit.assessment.stock_from_file import pick_stock
from fieldkit.cautions import Caution, caution
from fieldkit.errors import DataError
from fieldkit.present import blocks as b
from fieldkit.present import provenance, station
from fieldkit.present.blocks import Section, Text
from fieldkit.present.catalogue import CATALOGUE
from fieldkit.present.chaining import Chain
from fieldkit.present.disagreements import disagreement
from fieldkit.present.methods import assessing
from fieldkit.present.methods.length_progression import show_elefan
from fieldkit.present.methods.population_fit import show_integrated
from fieldkit.present.status_charts import option_charts, status_chart, stock_chart
from fieldkit.progress import Progress, silent
from fieldkit.records import kinds
from fieldkit.reports.document import Document
from fieldkit.reports.parts import Piece, Written, list_missing, set_pieces, work_out
from fieldkit.reports.station import subtitle
from fieldkit.reports.template import load_template
from fieldkit.store import Store
from fieldkit.store.selection import Selection
from fieldkit.wording import say, speaking, worded

CAVEATS_ON_PAGE_ONE = 4
_PAGE_ONE_CHARTS = 122.0
_BESIDE_THE_TABLE = ("advice-effect", "next-record")
_FIGURES = ("linf", "k", "z", "m", "f", "e", "spr", "lc", "l50")
_OWN = ("findings", "options", "effort", "quality", "comparisons", "standing", "truth", "methods")


def assessment_report(
    store: Store,
    out: Path,
    selection: Selection | None = None,
    options: Mapping[str, Any] | None = None,
    template_path: Path | None = None,
    paper: str | None = None,
    progress: Progress = silent,
    language: str | None = None,
) -> Written:
    selection, options = selection or Selection(), options or {}
    template = load_template("assessment", [*_OWN, *CATALOGUE], template_path, paper)
    with speaking(language), worded(template.wording):
        whole = pick_stock(store, selection)
        try:
            result: Assessment = CATALOGUE["assess"](StockSource(whole), options, progress).result
        except DataError as error:
            result = Assessment(
                withheld_by=["too-little-data"], warnings=[caution("too-little-data", reason=error)]
            )
        stock = result.stock or whole
        title = say("report.assessment", species=stock.species["name"], water=stock.water["name"])
        # Fewer caveats are given on page one until it fits; all are among the findings.
        for caveats in range(CAVEATS_ON_PAGE_ONE, -1, -1):
            document = Document(
                template, title, subtitle(stock, selection), stock.simulated, [stock.species["name"]]
            )
            _page_one(document, result, caveats)
            if document.pages() == 1:
                break
        document.end_page_one()
        document.own_words("recommendations", stock.settings)
        document.own_words("introduction", stock.settings)
        written = Written(str(out), assessment=result)
        chain = Chain(
            stock,
            {name: value for name, value in options.items() if name not in ("curve", "seed")},
            assessment=result,
        )
        saved = {
            name: stock.settings[name]
            for name in kinds.SETTINGS.fields
            if stock.settings.get(name) and kinds.SETTINGS.fields[name].type not in ("ref", "text")
        }
        choices = {name: value for name, value in vars(selection).items() if value} | saved | dict(options)
        own: dict[str, Callable[[], Section]] = {
            "findings": lambda: Section(
                "", [b.text("findings" if result.warnings else "no-findings")], result.warnings
            ),
            "options": partial(_options, result),
            "effort": partial(station.effort, stock),
            "quality": partial(station.quality, stock),
            "integrated": partial(_integrated, result),
            "comparisons": partial(_comparisons, result),
            "elefan": partial(_elefan, result),
            "standing": partial(_standing, result),
            "truth": partial(_truth, result, json.loads(store.info("truth") or "{}")),
            "methods": lambda: Section(
                "",
                [*provenance.methods_used(_methods(pieces, result)), provenance.reproduction(stock, choices)],
            ),
        }
        applies = {"truth": store.info("truth"), "compare": stock.published, "options": result.advice}
        parts = [part for part in template.parts if applies.get(part.name, True)]
        pieces: list[Piece] = []
        for n, part in enumerate(parts):
            progress(say(f"title.{part.name}"), n / len(parts))
            pieces.append(
                work_out(part, own.get(part.name) or partial(_single_method, result, chain, part.name))
            )
        closing = [piece for piece in pieces[-1:] if piece.part.name == "methods"]
        set_pieces(document, written, pieces[: len(pieces) - len(closing)])
        document.own_words("remarks", stock.settings)
        list_missing(document, pieces)
        set_pieces(document, written, closing)
        return written.finish(document)


def _methods(pieces: list[Piece], result: Assessment) -> list[str]:
    used = [piece.part.name for piece in pieces if piece.section and piece.part.name in CATALOGUE]
    return list(dict.fromkeys([*used, *(["natural-mortality", "assess"] if result.m else [])]))


def _page_one(document: Document, result: Assessment, caveats: int) -> None:
    document.panel(assessing.status_text(result).text, size=10.5)
    document.add([*status_chart(result), *stock_chart(result)], _PAGE_ONE_CHARTS)
    figures = assessing.headline_table(
        result, ("e", "spr", "z", "linf", "yield_kg", "biomass_kg"), plain=True
    )
    document.add([replace(figures, headers=figures.headers[:2], rows=[row[:2] for row in figures.rows])])
    document.heading(say("title.advice"))
    advice = [block for block in assessing.advice_blocks(result) if isinstance(block, Text)]
    document.add([block for block in advice if block.key not in _BESIDE_THE_TABLE][:2])
    document.add(option_charts(result), _PAGE_ONE_CHARTS)
    document.heading(say("title.caveats"))
    rough_m = assessing.m_caveat(result)
    period = [Caution("period", assessing.period_text(result).text)] if result.stock else []
    main = [*result.warnings[: max(caveats - len(rough_m), 0)], *rough_m, *period]
    document.warnings(main, remember=False)


def _options(result: Assessment) -> Section:
    blocks = assessing.advice_blocks(result)
    return Section("", [block for block in blocks if block.key in (*_BESIDE_THE_TABLE, "advice")])


def _integrated(result: Assessment) -> Section:
    if result.integrated is None:
        raise DataError(say("text.no-fit"))
    return Section("", show_integrated(result.integrated))


def _comparisons(result: Assessment) -> Section:
    if not (result.linf or result.classical or result.growth_by_source or result.l50 or result.z):
        raise DataError(say("text.no-growth"))
    return Section(
        "",
        [
            assessing.headline_table(result, _FIGURES),
            *assessing.measured_blocks(result),
            *assessing.year_blocks(result),
            *assessing.comparison_blocks(result),
        ],
    )


def _single_method(result: Assessment, chain: Chain, name: str) -> Section:
    """A method that needs growth takes the assessment's or none, so that the report never holds two."""
    if result.k is None and "k" in CATALOGUE[name].option_names.split():
        raise DataError(say("text.no-growth"))
    return chain.section(name)


def _elefan(result: Assessment) -> Section:
    """The classical route's own search, which owes nothing to the integrated fit."""
    if result.classical is None:
        raise DataError(say("text.no-elefan"))
    found = result.classical.elefan
    return Section(
        "",
        [*disagreement("elefan", found, result), *show_elefan(found)],
        [warning for warning in found.warnings if warning.code != "no-bootstrap"],
    )


def _standing(result: Assessment) -> Section:
    if not (result.standing or result.abundance):
        raise DataError(say("text.no-standing"))
    return Section("", assessing.standing_blocks(result))


def _truth(result: Assessment, truth: dict[str, float]) -> Section:
    found = vars(result) | ({"yield_kg": result.standing.yield_kg} if result.standing else {})
    rows = (
        [b.label(name), Estimate(value), found.get(name), getattr(result.classical, name, None)]
        for name, value in truth.items()
    )
    return Section("", [b.table("truth", ["quantity", "truth", "this_assessment", "classical_route"], rows)])
