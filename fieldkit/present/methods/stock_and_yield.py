"""Standing stock and yield."""

import math
from dataclasses import replace

import numpy as np

from fieldkit import analysis
from fieldkit.analysis.abundance.cohort import Cohort
from fieldkit.analysis.estimate import floats
from fieldkit.analysis.yields.thompson_bell import ThompsonBell
from fieldkit.analysis.yields.yield_per_recruit import YieldPerRecruit
from fieldkit.assessment.inputs import Inputs
from fieldkit.assessment.landings import periods_of
from fieldkit.cautions import caution
from fieldkit.errors import DataError, InputError
from fieldkit.present import blocks as b
from fieldkit.present.blocks import Block
from fieldkit.present.contours import contours
from fieldkit.present.method import Method
from fieldkit.present.methods.landings import landed_of
from fieldkit.wording import say

_COHORT = "linf k m terminal_f terminal_e a b width catch boat_days landings_kg"
_HELPS = "weight mesh date age"


def _cohort(inputs: Inputs) -> Cohort:
    stock, said = inputs.stock, inputs.option("catch")
    linf, k, t0 = inputs.growth()
    m = inputs.required("m")
    has_activity = periods_of(stock) and np.any(stock.sets["purpose"] == "commercial") and not stock.narrowed
    told = inputs.options.keys() & {"boat_days", "landings_kg"}
    if said and told:
        raise InputError(say("error.catch-with-raising"))
    if said is None and (has_activity or told):
        landed = landed_of(stock, inputs)
        if not landed.classes:
            raise DataError(say("error.boat-days-uncounted"))
        inputs.warnings += landed.warnings
        catch, annual = landed.frequency, True
        weights = floats(
            [1000 * row.kg / row.count if row.kg and row.count else None for row in landed.classes]
        )
    else:
        lengths = inputs.lengths("commercial")
        catch, by_class = lengths.frequency(), lengths.class_weights_g()
        weights = np.full(len(catch.counts), np.nan) if by_class is None else by_class[: len(catch.counts)]
        one_table = not len(stock.fish["id"]) and len(stock.sets["id"]) == 1
        annual = said == "annual" or (said is None and one_table)
        if annual and said is None:
            inputs.warnings.append(caution("taken-as-annual"))
    a, b_exponent = inputs.weight_curve()
    terminal = (inputs.optional("terminal_f"), inputs.optional("terminal_e"))
    given = weights if np.any(weights > 0) else None
    return analysis.cohort(
        catch,
        linf,
        k,
        m,
        *terminal,
        a,
        b_exponent,
        given,
        inputs.option("method", "jones"),
        annual,
        t0 or 0.0,
    )


def _show_cohort(result: Cohort, inputs: Inputs) -> list[Block]:
    rows = result.classes
    lower = floats([row.lower_cm for row in rows])
    upper = np.append(lower[1:], 2 * lower[-1] - lower[-2])
    entering, caught, died = (
        floats([getattr(row, name) for row in rows]) for name in ("survivors", "catch", "natural_deaths")
    )
    passing = np.maximum(entering - caught - died, 0)
    columns = (
        "lower_cm",
        "upper_cm",
        "age",
        "dt",
        "h",
        "catch",
        "survivors",
        "f_over_z",
        "f",
        "z",
        "mean_number",
        "biomass_kg",
        "yield_kg",
    )
    labels = {"h": "jones_h", "age": "age" if "t0" in inputs.used else "relative_age"}
    classes = b.table(
        "cohort-classes-relative" if result.relative else "cohort-classes",
        [labels.get(name, name) for name in columns],
        ([getattr(row, name) for name in columns] for row in rows),
    )
    return [
        b.figures(
            result, "recruits", "mean_number", "biomass_kg", "yield_kg", "yield_per_recruit_g", "mean_f"
        ),
        b.chart(
            "cohort-fates",
            "length",
            "fish_per_1000" if result.relative else "fish_per_year",
            b.bars(lower, upper, passing, b.label("grow_on"), 2),
            b.bars(lower, upper, passing + died, b.label("natural_deaths"), 1, passing),
            b.bars(lower, upper, entering, b.label("catch"), 0, passing + died),
        ),
        b.chart("f-at-length", "length", "f", b.bars(lower, upper, [row.f for row in rows])),
        replace(classes, key="cohort-classes"),
    ]


def _thompson_bell(inputs: Inputs) -> ThompsonBell:
    return analysis.thompson_bell(_cohort(inputs), inputs.optional("new_lc"))


def _show_thompson_bell(result: ThompsonBell, inputs: Inputs) -> list[Block]:
    forecasts = result.by_effort
    effort = [row.effort for row in forecasts]
    columns = ("relative_yield", "relative_biomass", *(() if result.relative else ("yield_kg", "biomass_kg")))
    return [
        b.figures(
            result, "yield_kg", "biomass_kg", "unfished_biomass_kg", "msy_kg", "effort_at_msy", "gain_at_msy"
        ),
        b.chart(
            "yield-on-effort",
            "effort",
            "share",
            b.line(effort, [row.relative_yield for row in forecasts], b.label("relative_yield")),
            b.line(effort, [row.relative_biomass for row in forecasts], b.label("relative_biomass"), 1),
            b.points(
                [1, 1], [forecasts[20].relative_yield, forecasts[20].relative_biomass], b.label("today")
            ),
        ),
        b.rows_table(
            "forecast-by-effort",
            [forecasts[n] for n in (0, 5, 10, 15, 20, 25, 30, 40, 60, 80)],
            "effort",
            *columns,
        ),
        b.rows_table("forecast-by-length", result.by_first_capture, "first_capture_cm", *columns),
    ]


def _yield_per_recruit(inputs: Inputs) -> YieldPerRecruit:
    linf, k, _ = inputs.growth()
    m, lc = inputs.required("m"), inputs.required("lc")
    l95, l75 = inputs.optional("lc95"), inputs.optional("lc75")
    if l95 is not None and l75 is not None:
        raise InputError(say("error.lc75-or-lc95"))
    if l75 is not None:
        l95 = lc + (l75 - lc) * math.log(19) / math.log(3)
    return analysis.yield_per_recruit(linf, k, m, lc, l95, inputs.optional("e"))


def _show_yield_per_recruit(result: YieldPerRecruit, inputs: Inputs) -> list[Block]:
    e = floats([row.e for row in result.curve])
    landed = floats([row.yield_per_recruit for row in result.curve])
    marks = {
        b.label(f"{name}_short"): found.value
        for name in ("e_05", "e_01", "e_max")
        if (found := getattr(result, name))
    }
    now = result.current
    grid = result.isopleths
    return [
        b.figures(result, "e_max", "e_01", "e_05"),
        b.chart(
            "per-recruit",
            "e",
            "share",
            b.line(e, landed / landed.max(), b.label("yield_of_top")),
            b.line(e, [row.relative_biomass for row in result.curve], b.label("relative_biomass"), 1),
            *(
                b.points(x, np.interp(x, e, landed / landed.max()), name, n + 1)
                for n, (name, x) in enumerate(marks.items())
            ),
            b.points(
                [now.e] * 2, [now.yield_per_recruit / landed.max(), now.relative_biomass], b.label("today")
            )
            if now
            else None,
        ),
        b.chart(
            "isopleths",
            "e",
            "lc",
            *contours(grid.e, grid.lc, grid.yield_per_recruit),
            b.points(now.e, inputs.used["lc"].value, b.label("today")) if now else None,
            tall=True,
        ),
    ]


METHODS = [
    Method(
        "cohort", _cohort, _show_cohort, f"method {_COHORT} t0", helps=_HELPS, headline="biomass_kg mean_f"
    ),
    Method(
        "thompson-bell",
        _thompson_bell,
        _show_thompson_bell,
        f"{_COHORT} new_lc",
        helps=_HELPS,
        headline="msy_kg",
    ),
    Method(
        "yield-per-recruit",
        _yield_per_recruit,
        _show_yield_per_recruit,
        "linf k m lc lc75 lc95 e",
        helps=_HELPS,
        headline="e_01",
        source_optional=True,
    ),
]
