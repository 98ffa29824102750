"""This stock beside the published ones."""

import numpy as np

from fieldkit.analysis.estimate import floats
from fieldkit.analysis.growth.comparison import QUANTITIES, Comparison
from fieldkit.assessment.inputs import Inputs
from fieldkit.assessment.other_studies import among_published
from fieldkit.present import blocks as b
from fieldkit.present.blocks import Block, Cell
from fieldkit.present.digits import number
from fieldkit.present.method import Method
from fieldkit.wording import say


def _span(lo: float | None, hi: float | None) -> str | None:
    return None if lo is None or hi is None else say("text.interval", lo=number(lo), hi=number(hi))


def _charts(result: Comparison) -> list[Block]:
    linf, k, slope = (floats([getattr(row, name) for row in result.published]) for name in ("linf", "k", "b"))
    theirs, ours = b.label("other_studies"), b.label("this_stock")
    found: list[Block] = []
    if result.phi_prime.median is not None and result.linf.value and result.k.value:
        x = np.linspace(min(np.nanmin(linf), result.linf.value), max(np.nanmax(linf), result.linf.value), 60)
        series = (
            b.points(linf, k, theirs, 1),
            b.line(x, 10**result.phi_prime.median / x**2, b.label("median_phi_prime"), 1),
            b.points(result.linf.value, result.k.value, ours),
        )
        found.append(b.chart("growth-among-studies", "linf", "k", *series))
    if result.b.studies and result.b.value:
        ranked = np.sort(slope[slope > 0])
        below = int((ranked < result.b.value).sum())
        places = np.arange(1, len(ranked) + 1) + (ranked >= result.b.value)
        dots = b.points(places, ranked, theirs, 1), b.points(below + 1, result.b.value, ours)
        found.append(b.chart("b-among-studies", "rank_of_b", "b", *dots, from_zero=False))
    return found


def _show(result: Comparison, inputs: Inputs) -> list[Block]:
    standings = {name: getattr(result, name) for name in QUANTITIES}
    summary = (
        [
            b.label(name),
            one.value and number(one.value),
            one.studies,
            one.studies_below,
            one.median and number(one.median),
            _span(one.lowest, one.highest),
            _span(one.expected_lo, one.expected_hi),
        ]
        for name, one in standings.items()
    )
    columns = [
        "this_stock",
        "n_studies",
        "studies_below",
        "studies_median",
        "studies_range",
        "studies_expected",
    ]
    unusual = [b.label(name) for name, one in standings.items() if one.unusual]
    judged = any(one.unusual is not None for one in standings.values())
    verdict = "unlike-studies" if unusual else "like-studies" if judged else "too-few-studies"
    own: list[Cell] = [b.label("this_stock"), None, *(one.value for one in standings.values()), None]
    rows = (
        [row.place, row.sex, *(getattr(row, name) for name in QUANTITIES), row.citation]
        for row in result.published
    )
    return [
        b.table("among-studies", ["quantity", *columns], summary),
        b.text(verdict, names=", ".join(unusual)),
        *_charts(result),
        b.table("published-values", ["water", "sex", *QUANTITIES, "cited_from"], [own, *rows]),
    ]


METHODS = [Method("compare", among_published, _show, "linf k b", helps="weight date age tag sex")]
