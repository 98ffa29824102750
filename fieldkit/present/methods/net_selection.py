"""Which sizes the nets take, and what that leaves of the spawning stock."""

import math
from collections.abc import Callable

import numpy as np

from fieldkit import analysis
from fieldkit.analysis.estimate import Floats, floats, require_positive, require_rates
from fieldkit.analysis.survey.selectivity import Selectivity, log_retention
from fieldkit.analysis.yields.indicators import Indicators
from fieldkit.analysis.yields.lbspr import Lbspr
from fieldkit.assessment.gang import gang_selectivity
from fieldkit.assessment.inputs import Inputs
from fieldkit.errors import DataError
from fieldkit.present import blocks as b
from fieldkit.present.blocks import Block, Chart
from fieldkit.present.method import Method
from fieldkit.present.methods.catch import histogram
from fieldkit.wording import choice, say

_HELPS = "weight mesh date age maturity"


def selection_chart(meshes: Floats, effort: Floats, mode_cm: float, x: Floats, retained: Floats) -> Chart:
    """`retained` has a row for each mesh, at the lengths `x`."""
    together = effort @ retained
    peaks = [(mode_cm * mesh / meshes[0], f"{mesh:g}") for mesh in meshes]
    return b.chart(
        "selection-curves",
        "length",
        "retention",
        *(b.line(x, row, b.label("one_mesh") if n == 0 else "", 4) for n, row in enumerate(retained)),
        b.line(x, together / together.max(), b.label("all_meshes"), 1),
        *(b.note(mode, 1.06, name) for mode, name in peaks if x[0] < mode < x[-1]),
    )


def _show_selectivity(result: Selectivity, inputs: Inputs) -> list[Block]:
    meshes, effort = (
        floats([row.mesh_mm for row in result.meshes]),
        floats([row.effort for row in result.meshes]),
    )
    x = np.linspace(0.8 * result.lengths_cm.min(), 1.1 * result.lengths_cm.max(), 160)
    retained = np.exp(log_retention(result.curve, x, meshes / meshes[0], result.mode_cm.value, result.spread))
    figures = {name: getattr(result, name) for name in ("mode_cm", "sd_cm", "deviance", "df")}
    curves = {choice(name): fitted for name, fitted in result.curves.items()}
    return [
        b.figures(None, curve=choice(result.curve), **figures),
        selection_chart(meshes, effort, result.mode_cm.value, x, retained),
        b.table(
            "meshes",
            ["mesh", "relative_effort", "measured", "mean_length_cm", "best_length"],
            (
                [row.mesh_mm, row.effort / effort.max(), round(row.catch), row.mean_length_cm, row.mode_cm]
                for row in result.meshes
            ),
        ),
        b.fields_table("selection-models", "curve", curves, "mode_cm", "sd_cm", "deviance"),
    ]


def _linf_and_m_over_k(inputs: Inputs) -> tuple[float, float]:
    if (ratio := inputs.optional("m_over_k")) is not None:
        linf = inputs.optional("linf")
        return inputs.growth()[0] if linf is None else linf, ratio
    if "linf" in inputs.options and "k" not in inputs.options:
        raise DataError(say("error.needs-m-over-k"))
    linf, k, _ = inputs.growth()
    require_rates(k=k)
    return linf, inputs.required("m") / k


def _given_retention(inputs: Inputs) -> Callable[[Floats], Floats] | None:
    if not inputs.options.keys() & {"meshes", "mode_cm", "sd_cm", "curve"}:
        return None
    mode, sd = (
        inputs.required("mode_cm"),
        inputs.required("sd_cm"),
    )
    meshes, curve = np.sort(floats(inputs.option("meshes") or [1])), inputs.option("curve", "normal-scale")
    require_positive(mode_cm=mode, sd_cm=sd, meshes=float(meshes[0]))
    spread = sd
    if curve == "lognormal":
        # sd² = mode²·w³·(w − 1), with w = e^(spread²)
        spread = math.sqrt(math.log(np.roots([1, -1, 0, 0, -((sd / mode) ** 2)]).real.max()))
    return lambda length: floats(
        np.exp(log_retention(curve, length, meshes / meshes[0], mode, spread)).sum(axis=0)
    )


def _lbspr(inputs: Inputs) -> Lbspr:
    catch = inputs.lengths("commercial").frequency()
    linf, ratio = _linf_and_m_over_k(inputs)
    l50, l95 = inputs.maturity()
    l95 = inputs.required("l95") if l95 is None else l95
    return analysis.lbspr(catch, linf, ratio, l50, l95, _given_retention(inputs))


def _show_lbspr(result: Lbspr, inputs: Inputs) -> list[Block]:
    fitted = b.line(result.observed.mid, result.fitted, b.label("fitted"))
    return [
        b.figures(result, "spr", "f_over_m", "sl50", "sl95"),
        b.chart("lbspr-fit", "length", "fish", histogram(result.observed, b.label("observed")), fitted),
    ]


def _indicators(inputs: Inputs) -> Indicators:
    return analysis.indicators(
        inputs.lengths("commercial").frequency(), *_linf_and_m_over_k(inputs), inputs.maturity()[0]
    )


def _show_indicators(result: Indicators, inputs: Inputs) -> list[Block]:
    top = [0, result.observed.counts.max()]
    marks = [
        b.line([length] * 2, top, b.label(name), n)
        for n, (name, length) in enumerate((("l50", result.l50), ("lopt", result.lopt)))
    ]
    return [
        b.figures(result, "mature", "optimal", "mega_spawners", "lopt"),
        b.chart("indicator-lengths", "length", "fish", histogram(result.observed), *marks),
    ]


METHODS = [
    Method(
        "selectivity",
        gang_selectivity,
        _show_selectivity,
        "curve effort width",
        "length mesh",
        "weight date effort",
        "mode_cm sd_cm",
    ),
    Method(
        "lbspr",
        _lbspr,
        _show_lbspr,
        "linf m_over_k k m l50 l95 mature_stage width meshes mode_cm sd_cm curve",
        helps=_HELPS,
        headline="spr",
    ),
    Method(
        "indicators",
        _indicators,
        _show_indicators,
        "linf m_over_k k m l50 mature_stage width",
        helps=_HELPS,
        headline="mature",
    ),
]
