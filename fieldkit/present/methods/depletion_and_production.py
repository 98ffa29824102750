"""What the fall of the catch rate tells: within days by depletion, and over years by surplus production."""

import numpy as np

from fieldkit.analysis.abundance.depletion import Depletion
from fieldkit.analysis.estimate import floats
from fieldkit.analysis.yields.surplus_production import SurplusProduction
from fieldkit.assessment.catch_series import depleted, production
from fieldkit.assessment.inputs import Inputs
from fieldkit.present import blocks as b
from fieldkit.present.blocks import Block
from fieldkit.present.method import Method
from fieldkit.wording import choice


def _show_depletion(result: Depletion, inputs: Inputs) -> list[Block]:
    rows = result.passes
    taken, spent, rate = np.array([[row.catch_before, row.effort_before, row.catch_rate] for row in rows]).T
    names = ("caught", "carle_strub", "capture_probability", "leslie", "leslie_q", "delury", "delury_q")
    found: list[Block] = [b.figures(result, *names), b.text(f"depletion-in-{result.unit}")]
    if result.carle_strub:
        found.append(b.text("equal-passes"))
    line = None
    if result.leslie and result.leslie_q:
        size = result.leslie.value
        line = b.line([0, size], [result.leslie_q.value * size, 0])
    found.append(b.chart("leslie-plot", "catch_before", "pass_rate", b.points(taken, rate), line))
    if result.delury and result.delury_q:
        q = result.delury_q.value
        series = b.points(spent, np.log(rate)), b.line(spent, np.log(q * result.delury.value) - q * spent)
        found.append(b.chart("delury-plot", "effort_before", "log_pass_rate", *series, from_zero=False))
    table = b.table(
        "passes",
        ["occasion", "catch", "pass_effort", "pass_rate", "catch_before", "effort_before"],
        ([r.occasion, r.catch, r.effort, r.catch_rate, r.catch_before, r.effort_before] for r in rows),
    )
    return [*found, table]


def _show_production(result: SurplusProduction, inputs: Inputs) -> list[Block]:
    rows = result.years
    years = floats([row.year for row in rows])
    names = {float(row.year): str(row.year) for row in rows}
    ends = years[[0, -1]]
    return [
        b.figures(
            result,
            surplus_msy=result.msy,
            intrinsic_rate=result.r,
            carrying_capacity=result.carrying_capacity,
            b_msy=result.b_msy,
            f_msy=result.f_msy,
            biomass_left=result.depletion,
            b_over_b_msy=result.b_over_b_msy,
            f_over_f_msy=result.f_over_f_msy,
        ),
        b.text("production-in-kg" if result.unit else "production-in-own-unit", model=choice(result.model)),
        b.chart(
            "production-fit",
            "series_year",
            "biomass_index",
            b.points(years, floats([row.index for row in rows]), b.label("observed")),
            b.line(years, [row.fitted_index for row in rows], b.label("fitted")),
            x_names=names,
        ),
        b.chart(
            "production-biomass",
            "series_year",
            "series_biomass",
            b.estimates(years, [row.biomass for row in rows]),
            b.line(ends, [result.b_msy.value] * 2, b.label("b_msy"), 1),
            x_names=names,
        ),
        b.chart(
            "production-catch",
            "series_year",
            "catch",
            b.bars(years - 0.4, years + 0.4, [row.catch for row in rows]),
            b.line(ends, [result.msy.value] * 2, b.label("surplus_msy")),
            x_names=names,
        ),
        b.table(
            "production-years",
            ["series_year", "catch", "biomass_index", "fitted", "series_biomass"],
            ([str(row.year), row.catch, row.index, row.fitted_index, row.biomass] for row in rows),
        ),
    ]


METHODS = [
    Method("depletion", depleted, _show_depletion, "", "date effort", "tag mesh length weight"),
    Method(
        "surplus-production",
        production,
        _show_production,
        "model start_depletion",
        "date effort",
        "length weight mesh",
    ),
]
