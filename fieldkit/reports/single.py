"""One analysis as a short PDF of its own."""

from pathlib import Path

from fieldkit.present import provenance
from fieldkit.present.blocks import Section
from fieldkit.present.method import Outcome
from fieldkit.reports.document import Document
from fieldkit.reports.parts import Written
from fieldkit.reports.station import subtitle
from fieldkit.reports.template import load_template
from fieldkit.store.selection import Selection
from fieldkit.wording import say


def analysis_report(outcome: Outcome, out: Path) -> Written:
    section, stock = outcome.section(), outcome.inputs.loaded
    chosen = Selection(**dict.fromkeys(stock.narrowed, "yes")) if stock else Selection()
    if stock and chosen.gear:
        chosen = Selection(station=chosen.station, gear=str(stock.sets["gear"][0]))
    document = Document(
        load_template("forms", ()),
        section.title,
        subtitle(stock, chosen) if stock else "",
        bool(stock and stock.simulated),
        stock.species_names.values() if stock else (),
    )
    document.add(section.blocks)
    document.warnings(section.warnings)
    document.section(Section(say("title.methods"), provenance.methods_used([outcome.method.name])))
    return Written(str(out), sections=[outcome.method.name]).finish(document)
