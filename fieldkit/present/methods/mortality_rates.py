"""Mortality and life history."""

import math

import numpy as np

from fieldkit import analysis
from fieldkit.analysis.estimate import Floats, floats
from fieldkit.analysis.growth.life_history import LifeHistory, NaturalMortality
from fieldkit.analysis.mortality.age_catch_curve import AgeCatchCurve
from fieldkit.analysis.mortality.catch_curve import CatchCurve
from fieldkit.analysis.mortality.mean_length import PowellWetherall
from fieldkit.analysis.yields.yield_per_recruit import logistic
from fieldkit.assessment.inputs import Inputs
from fieldkit.assessment.keyed_ages import aged_by_length, keyed_z, of_one_fleet
from fieldkit.cautions import caution
from fieldkit.errors import DataError
from fieldkit.present import blocks as b
from fieldkit.present.blocks import Block, Chart, Series
from fieldkit.present.method import Method

_SPLIT = ("z", "m", "f", "e", "survival", "share_caught", "share_dying_naturally")
_SIZED = "weight mesh date age tag"


def _fitted_line(
    key: str,
    axes: tuple[str, str],
    x: Floats,
    y: Floats,
    used: list[bool],
    intercept: float,
    slope: float,
    *more: Series,
) -> Chart:
    chosen = np.array(used)
    ends = floats([x[chosen].min(), x[chosen].max()])
    return b.chart(
        key,
        *axes,
        b.points(x[chosen], y[chosen], b.label("used")),
        b.points(x[~chosen], y[~chosen], b.label("not_used"), 1),
        b.line(ends, intercept + slope * ends),
        *more,
        from_zero=False,
    )


def _catch_curve(inputs: Inputs) -> CatchCurve:
    lengths = inputs.lengths("commercial")
    linf, k, t0 = inputs.growth()
    if np.any(lengths.column("mesh_mm") > 0):
        inputs.warnings.append(caution("gillnet-catch-curve"))
    chosen = (inputs.optional(name) for name in ("from_cm", "to_cm", "m"))
    return analysis.catch_curve(lengths.frequency(), linf, k, t0 or 0.0, *chosen)


def _show_catch_curve(result: CatchCurve, inputs: Inputs) -> list[Block]:
    rows = result.classes
    age, rate = floats([row.age for row in rows]), floats([row.log_catch_rate for row in rows])
    x_label = "age" if "t0" in inputs.used else "relative_age"
    marked = (
        [
            r.lower_cm,
            r.upper_cm,
            r.count,
            r.age,
            r.dt,
            r.log_catch_rate,
            r.extrapolated,
            b.label("yes") if r.used else "",
        ]
        for r in rows
    )
    found: list[Block] = [
        b.figures(result, *_SPLIT, "lc", "beverton_holt_z", "r2"),
        _fitted_line(
            "catch-curve",
            (x_label, "log_catch_rate"),
            age,
            rate,
            [r.used for r in rows],
            result.intercept.value,
            -result.z.value,
            b.points(age, floats([row.extrapolated for row in rows]), b.label("extrapolated"), 2),
        ),
        b.table(
            "catch-curve-classes",
            ["lower_cm", "upper_cm", "count", x_label, "dt", "log_catch_rate", "extrapolated", "used"],
            marked,
        ),
    ]
    if result.lc and result.l95:
        x = np.linspace(rows[0].lower_cm, max(result.from_cm, result.l95.value), 80)
        seen = b.points(
            [(row.lower_cm + row.upper_cm) / 2 for row in rows],
            floats([row.selection for row in rows]),
            b.label("observed"),
        )
        ogive = b.line(x, logistic(x, result.lc.value, result.l95.value), b.label("fitted"))
        found.append(b.chart("capture-ogive", "length", "selection", seen, ogive))
    return found


def _age_catch_curve(inputs: Inputs) -> AgeCatchCurve:
    sheet = inputs.sheet(("age", "count"), ("age", "count"), without=("length", "species", "sex", "date"))
    span = inputs.option("from_age"), inputs.option("to_age")
    m = inputs.optional("m") if sheet is None or "m" in inputs.options else None
    if inputs.option("key"):
        return keyed_z(inputs.stock, "commercial", inputs.optional("width"), *span, m)
    if sheet is not None:
        ages, counts = sheet.fields["age"].floats(), sheet.fields["count"].floats()
    else:
        stock, warnings = of_one_fleet(inputs.stock)
        fish = stock.fish
        inputs.warnings += warnings
        if np.any((fish["random"] == 0) & (fish["age"] >= 0)):
            inputs.warnings.append(caution("chosen-ages-left-out"))
        if aged_by_length(stock):
            inputs.warnings.append(caution("ages-subsampled"))
        ages = fish["age"][fish["random"] != 0]
        counts = np.ones(len(ages))
    return analysis.age_catch_curve(ages, counts, *span, m)


def _show_age_catch_curve(result: AgeCatchCurve, inputs: Inputs) -> list[Block]:
    ages = floats([row.age for row in result.ages])
    logs = floats([math.log(row.count) if row.count else None for row in result.ages])
    robson = result.chapman_robson
    others = {"chapman_robson_z": robson.z, "chapman_robson_survival": robson.survival} if robson else {}
    return [
        b.figures(result, *_SPLIT, "r2", **others),
        _fitted_line(
            "age-catch-curve",
            ("age", "log_count"),
            ages,
            logs,
            [r.used for r in result.ages],
            result.intercept.value,
            -result.z.value,
        ),
    ]


def _powell_wetherall(inputs: Inputs) -> PowellWetherall:
    chosen = (inputs.option("from_cm"), inputs.option("to_cm"), inputs.optional("k"), inputs.optional("linf"))
    return analysis.powell_wetherall(inputs.lengths("commercial").frequency(), *chosen)


def _show_powell_wetherall(result: PowellWetherall, inputs: Inputs) -> list[Block]:
    x, y = floats([c.cut_off_cm for c in result.cut_offs]), floats([c.excess_cm for c in result.cut_offs])
    slope = -1 / (1 + result.z_over_k.value)
    return [
        b.figures(result, "linf", "z_over_k", "z", "beverton_holt_z", "r2"),
        _fitted_line(
            "powell-wetherall",
            ("cut_off_cm", "excess_cm"),
            x,
            y,
            [c.used for c in result.cut_offs],
            -slope * result.linf.value,
            slope,
        ),
    ]


def _life_history(inputs: Inputs) -> LifeHistory:
    return analysis.life_history(*inputs.growth(), inputs.optional("m"), *inputs.weight_curve())


def _show_life_history(result: LifeHistory, inputs: Inputs) -> list[Block]:
    names = ("t0", "phi_prime", "lopt", "topt", "generation_time", "winf")
    return [b.figures(result, *names, longevity=result.tmax, predicted_l50=result.l50, t50=result.t50)]


def _natural_mortality(inputs: Inputs) -> NaturalMortality:
    linf, k, t0 = (inputs.optional(name) for name in ("linf", "k", "t0"))
    tmax = inputs.oldest_age()
    if inputs.source and linf is None and k is None:
        try:
            linf, k, t0 = inputs.growth()
        except DataError:
            if tmax is None:
                raise
    return analysis.natural_mortality(linf, k, t0, inputs.temperature(), tmax)


def _show_natural_mortality(result: NaturalMortality, inputs: Inputs) -> list[Block]:
    return [b.figures(result, "pauly", "taylor", "then_growth", "jensen", "then_age", "hamel_cope")]


METHODS = [
    Method(
        "catch-curve",
        _catch_curve,
        _show_catch_curve,
        "linf k t0 from_cm to_cm m width",
        helps=_SIZED,
        headline="z",
    ),
    Method(
        "age-catch-curve",
        _age_catch_curve,
        _show_age_catch_curve,
        "from_age to_age m key width",
        "age",
        "length weight date",
        "z",
        each_fish="age",
    ),
    Method(
        "powell-wetherall",
        _powell_wetherall,
        _show_powell_wetherall,
        "from_cm to_cm k linf width",
        helps=_SIZED,
        headline="linf z_over_k",
    ),
    Method(
        "life-history",
        _life_history,
        _show_life_history,
        "linf k t0 m a b",
        helps=_SIZED,
        headline="phi_prime",
        source_optional=True,
    ),
    Method(
        "natural-mortality",
        _natural_mortality,
        _show_natural_mortality,
        "linf k t0 temp tmax",
        helps=_SIZED,
        headline="jensen",
        source_optional=True,
    ),
]
