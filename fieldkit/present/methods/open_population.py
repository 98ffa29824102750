"""Abundance and survival from tagging that runs over months."""

from fieldkit.analysis.abundance.jolly_seber import JollySeber
from fieldkit.assessment.capture_histories import open_population
from fieldkit.assessment.inputs import Inputs
from fieldkit.errors import listed
from fieldkit.present import blocks as b
from fieldkit.present.blocks import Block
from fieldkit.present.method import Method


def _show(result: JollySeber, inputs: Inputs) -> list[Block]:
    rows = result.occasions
    places = list(range(len(rows)))
    names = {float(n): row.occasion[:10] for n, row in enumerate(rows)}
    sizes, survivals = [row.abundance for row in rows], [row.survival for row in rows]
    events = listed([row.occasion for row in rows], 6)
    return [
        b.figures(result, "recaptures", marked=result.tagged, apparent_survival=result.annual_survival),
        b.text(f"occasions-{result.occasions_from}", n=len(rows), events=events),
        b.text("apparent-survival"),
        b.chart("open-abundance", "occasion", "open_abundance", b.estimates(places, sizes), x_names=names),
        b.chart("open-survival", "occasion", "open_survival", b.estimates(places, survivals), x_names=names),
        b.table(
            "open-estimates",
            ["occasion", "at_large", "open_abundance", "open_survival"],
            ([row.occasion, row.at_large, row.abundance, row.survival] for row in rows),
        ),
        b.table(
            "open-record",
            ["occasion", "caught", "recaptured", "released_tagged", "seen_again", "missed"],
            ([r.occasion, r.caught, r.recaptured, r.released, r.seen_again, r.missed] for r in rows),
        ),
    ]


METHODS = [Method("jolly-seber", open_population, _show, "events pool", "tag date", "length weight")]
