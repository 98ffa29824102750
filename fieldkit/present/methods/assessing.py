"""The whole assessment, in words and tables."""

import math

from fieldkit.analysis.estimate import Estimate
from fieldkit.analysis.integrated import Integrated
from fieldkit.assessment import findings
from fieldkit.assessment.assess import Assessment
from fieldkit.assessment.fitting import fit_stock
from fieldkit.assessment.inputs import Inputs
from fieldkit.assessment.kept_fits import assess_once
from fieldkit.assessment.measured import weight_curve
from fieldkit.assessment.observations import latest_years
from fieldkit.assessment.outlook import SMALL_LOSS, Scenario
from fieldkit.cautions import Caution, caution
from fieldkit.errors import DataError
from fieldkit.present import blocks as b
from fieldkit.present.blocks import Block, Cell, Section, Table, Text
from fieldkit.present.digits import percent
from fieldkit.present.disagreements import disagreement
from fieldkit.present.method import Method
from fieldkit.present.methods.population_fit import show_integrated
from fieldkit.present.options import ASSESSMENT
from fieldkit.wording import capital, joined, say

_NEEDS, _HELPS = "length", "date weight mesh age tag maturity effort"
WORTH_SAYING = 0.03
LIKELY = 0.65
"""From this chance on, the sentence says "probably"."""
NEARLY_SURE = 0.85
"""Advice holds whatever M is when it has this chance, since the draws span all the M that the data allow."""


def _integrated(inputs: Inputs) -> Integrated:
    stock, warnings = latest_years(inputs.stock)
    fitted = fit_stock(stock, inputs, weight_curve(stock, inputs))
    inputs.warnings += warnings + fitted.warnings
    return fitted.fit


def chance(p: float) -> str:
    return percent(min(max(p, 0.01), 0.99))  # some hundreds of draws cannot show certainty


def grade(result: Assessment) -> str:
    p = result.p_overfished or 0
    if result.status != findings.CANNOT_TELL:
        return result.status.replace(" ", "-")
    return "probably" if p >= LIKELY else "probably-not" if p <= 1 - LIKELY else "unclear"


def status_text(result: Assessment) -> Text:
    if result.withheld_by or result.p_overfished is None:
        reasons = joined(say(f"reason.{code}") for code in result.withheld_by)
        return Text("status", say("text.status-withheld", reasons=reasons))
    return Text("status", say(f"text.status-{grade(result)}", chance=chance(result.p_overfished)))


def m_caveat(result: Assessment) -> list[Caution]:
    if not result.m_basis:
        return []
    share = result.m_basis.from_data
    return [
        caution("m-is-predicted", prior=1 - share, data=share, origin=say(f"prior.{result.origins['m']}"))
    ]


def headline_table(result: Assessment, names: tuple[str, ...], plain: bool = False) -> Table:
    """With `plain`, in words for a manager."""
    standing = (
        {name: getattr(result.standing, name) for name in ("mean_number", "biomass_kg", "yield_kg")}
        if result.standing
        else {}
    )
    origins = result.origins | {
        "mean_number": "integrated",
        "biomass_kg": "integrated",
        "yield_kg": "landings",
    }
    if result.m_basis and result.m_basis.from_data:
        origins["m"] = f"{'estimators' if origins['m'] == 'estimators' else 'given'}-and-data"
    found = {name: standing.get(name) or getattr(result, name, None) for name in names}
    rows: list[list[Cell]] = [
        [b.label(f"plain_{name}" if plain else name), one, say(f"source.{origins[name]}")]
        for name, one in found.items()
        if one
    ]
    return Table(
        "figures", "", [b.label("quantity"), b.label("estimate"), b.label("origin")], rows, figures=True
    )


def change_in_words(scenario: Scenario) -> str:
    size = scenario.effort if scenario.mesh == 1 else scenario.mesh
    words = say(
        f"text.{'effort' if scenario.mesh == 1 else 'mesh'}-{'up' if size > 1 else 'down'}",
        by=percent(abs(size - 1)),
    )
    for unit in ("nets", "boats") if scenario.mesh == 1 else ("mesh_mm",):
        if amount := getattr(scenario, unit):
            return say(
                f"text.in-{unit}", change=words, n=float(f"{amount:.2g}") if amount < 10 else round(amount)
            )
    return words


def percent_change(share: Estimate) -> Estimate:
    return share.through(lambda value: 100 * (value - 1))


def _effect(scenario: Scenario, spr: Estimate) -> Block:
    assert scenario.relative_yield
    change = scenario.relative_yield.value - 1
    way = "same" if abs(change) < WORTH_SAYING else "up" if change > 0 else "down"
    effect = say(f"text.yield-{way}", by=percent(abs(change)))
    return b.text(
        "advice-effect",
        change=change_in_words(scenario),
        effect=effect,
        before=percent(spr.value),
        after=percent(scenario.spr.value),
    )


def _safe_advice(advice: list[Scenario]) -> list[Block]:
    """The change that does most for spawning, among those that nearly surely cost no yield, or little."""
    for key, odds in (("advice-sure-gain", "p_more_yield"), ("advice-sure-safe", "p_little_lost")):
        safe = [
            one for one in advice if min(one.p_more_spawning or 0, getattr(one, odds) or 0) >= NEARLY_SURE
        ]
        if best := max(safe, key=lambda one: one.spr.value, default=None):
            return [
                b.text(
                    key,
                    change=change_in_words(best),
                    chance=chance(getattr(best, odds)),
                    loss=percent(SMALL_LOSS),
                )
            ]
    return []


def _next_record(result: Assessment) -> list[Block]:
    kind, gain = next(iter(result.next_records.items()), ("", 0.0))
    return (
        [b.text("next-record", record=say(f"next.{kind}"), gain=percent(round(gain * 20) / 20))]
        if gain >= 0.05
        else []
    )


def advice_blocks(result: Assessment) -> list[Block]:
    if not result.advice or not result.spr:
        return [b.text("advice-collect")]
    found: list[Block] = [b.text("advice-withheld" if result.withheld_by else f"advice-{grade(result)}")]
    if not result.withheld_by:
        modest = [one for one in result.advice if (one.effort, one.mesh) in ((0.75, 1), (1, 1.15))]
        found += _safe_advice(result.advice) + [_effect(one, result.spr) for one in modest]
    rows: list[list[Cell]] = [
        [b.label("today"), result.lc.value if result.lc else None, None, None, result.spr, None]
    ]
    rows += [
        [
            change_in_words(one),
            one.lc,
            percent_change(one.relative_yield),
            chance(one.p_more_yield or 0),
            one.spr,
            chance(one.p_more_spawning or 0),
        ]
        for one in result.advice
        if one.relative_yield
    ]
    columns = ["change", "lc", "yield_change", "p_more_yield", "spr", "p_more_spawning"]
    return [*found, b.table("advice", columns, rows), *_next_record(result)]


def measured_blocks(result: Assessment) -> list[Block]:
    rows = [[b.label(name), one] for name, one in vars(result.measured).items() if one]
    return [b.table("measured", ["quantity", "estimate"], rows)] if rows else []


def year_blocks(result: Assessment) -> list[Block]:
    years = {year: one for year, one in result.by_year.items() if one.e}
    size = "biomass_kg" if any(one.biomass_kg for one in years.values()) else "biomass_to_mean"
    found: list[Block] = [
        b.fields_table("by-year", "year", result.by_year, "fish", "z", "f", "e", "p_overfished"),
        b.fields_table("stock-by-year", "year", years, size, "recruitment", "spr"),
    ]
    for name in ("f", size, "recruitment", "spr") if len(years) > 2 else ():
        series = b.estimates([int(year) for year in years], [getattr(one, name) for one in years.values()])
        ticks = {float(year): year for year in list(years)[:: 1 + len(years) // 10]}
        if len(series.x):
            found.append(b.chart(f"{name}-by-year", "year", name, series, x_names=ticks))
    return found


def comparison_blocks(result: Assessment) -> list[Block]:
    found: list[Block] = []
    if route := result.classical:
        found += disagreement("elefan", route, result) or disagreement("catch-curve", route, result)
        rows = (
            [b.label(name), getattr(result, name), getattr(route, name)]
            for name in ("linf", "k", "z", "m", "e")
        )
        found.append(
            b.table(
                "classical",
                ["quantity", "this_assessment", "classical_route"],
                rows,
                m=b.label(route.m_estimator),
                rn=route.rn,
            )
        )
    sources = {capital(say(f"opinion.{name}")): one for name, one in result.growth_by_source.items()}
    found.append(b.fields_table("growth-by-source", "origin", sources, "linf", "k", "yearly_growth_cm"))
    found.append(
        b.table(
            "m-estimators",
            ["estimator", "m"],
            ([b.label(name), m] for name, m in result.m_estimators.items()),
        )
    )
    return found


def period_text(result: Assessment, of: str = "") -> Text:
    key = (
        "period-unknown" if result.first_date is None else "period-pooled" if result.pooled else "period-one"
    )
    return b.text(of + key, first=result.first_date, last=result.last_date)


def standing_blocks(result: Assessment) -> list[Block]:
    if not result.standing:
        return [b.figures(result, schnabel=result.abundance)]
    names = ("yield_kg", "biomass_kg", "mean_number", "recruits", "msy_kg", "effort_at_msy")
    return [
        b.text("standing", length=math.floor(result.standing.from_cm)),
        b.figures(result.standing, *names, schnabel=result.abundance),
    ]


def stock_section(result: Assessment) -> Section:
    """The model's figures, as the station report gives them."""
    if not (result.linf or result.z):
        raise DataError(
            say("text.no-stock-figures", reasons=joined(say(f"reason.{code}") for code in result.withheld_by))
        )
    names = ("linf", "k", "z", "m", "f", "e", "spr", "mean_number", "biomass_kg", "yield_kg")
    blocks: list[Block] = [status_text(result), period_text(result, "stock-"), headline_table(result, names)]
    withholding = [one for one in result.warnings if one.code in result.withheld_by]
    return Section("", [*blocks, *year_blocks(result)], withholding + m_caveat(result))


def _show_assessment(result: Assessment, inputs: Inputs) -> list[Block]:
    return [
        status_text(result),
        period_text(result),
        headline_table(result, ("linf", "k", "z", "m", "f", "e", "spr", "lc", "l50", "b")),
        *(Text("m-basis", one.message) for one in m_caveat(result)),
        *advice_blocks(result),
        *measured_blocks(result),
        *year_blocks(result),
        *standing_blocks(result),
        *comparison_blocks(result),
        *(
            block
            for block in (show_integrated(result.integrated) if result.integrated else [])
            if isinstance(block, b.Chart)
        ),
    ]


METHODS = [
    Method("integrated", _integrated, show_integrated, "linf k curve width seed", _NEEDS, _HELPS),
    Method("assess", assess_once, _show_assessment, ASSESSMENT, _NEEDS, _HELPS, lists_inputs=False),
]
