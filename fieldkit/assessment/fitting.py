"""The one fit of a stock, from which `assess`, `analyze integrated` and the reports all take their figures."""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from fieldkit.analysis.estimate import Estimate, Floats, floats, require_positive
from fieldkit.analysis.integrated import Integrated, fit_population
from fieldkit.analysis.population.model import model_years
from fieldkit.analysis.population.observations import Knowledge, Observations
from fieldkit.assessment import second_opinions
from fieldkit.assessment.inputs import Inputs
from fieldkit.assessment.landings import yearly_landings
from fieldkit.assessment.measured import WeightCurve
from fieldkit.assessment.observations import observations
from fieldkit.assessment.stock import Stock
from fieldkit.cautions import Caution, caution
from fieldkit.errors import DataError, InputError
from fieldkit.wording import say

ELEFAN_REFITS = 40
_SOURCE_DRAWS = 1000


@dataclass(frozen=True)
class Fitted:
    data: Observations
    known: Knowledge
    fit: Integrated
    growth_source: str
    landed_kg: Estimate | None
    """In the last year, as recorded."""
    warnings: list[Caution]


def _published(stock: Stock) -> dict[str, Floats]:
    """Values for one sex count where that sex is assessed, or beside the other's."""
    rows = [row for row in stock.published if stock.sex is None or row["sex"] in (None, "U", stock.sex)]
    found = {name: [row[name] for row in rows if row[name]] for name in ("k", "m")}
    found["linf"] = [
        row["linf"]
        for row in rows
        if row["linf"] and row["length_type"] in (None, stock.length_type or row["length_type"])
    ]
    return {name: floats(values) for name, values in found.items() if values}


def _growth_from(source: str, stock: Stock, inputs: Inputs) -> tuple[Floats, Floats]:
    rng = np.random.default_rng([inputs.option("seed", 0), 1])
    try:
        if source == "elefan":
            found = second_opinions.elefan_of(stock, inputs.optional("width"), ELEFAN_REFITS)
            draws = np.vstack([[found.linf.value, found.k.value], found.refits])
        else:
            draws = second_opinions.growth_draws(stock, source, _SOURCE_DRAWS, rng)
    except DataError as error:
        raise InputError(say("error.growth-source-fails", source=source, cause=error)) from None
    return floats(draws[0]), floats(np.cov(np.log(draws[1:]).T) + 1e-8 * np.eye(2))


def _knowledge(stock: Stock, inputs: Inputs, weight: WeightCurve | None) -> tuple[Knowledge, str]:
    linf, k, z, m, m_sd, lc, tmax = map(inputs.optional, ("linf", "k", "z", "m", "m_sd", "lc", "tmax"))
    if m_sd is not None and not 0 <= m_sd <= 3:
        raise InputError(say("error.m-sd-range", value=m_sd))
    known = Knowledge(linf, k, z, m, m_sd, lc, inputs.temperature(), tmax, _published(stock))
    if weight and weight.is_usual:
        known = replace(known, a=weight.a.value, b=weight.b.value)
    source = inputs.option("growth") or stock.settings.get("growth") or "integrated"
    if source == "integrated" or linf or k:
        return known, "integrated"
    best, covariance = _growth_from(source, stock, inputs)
    return replace(known, linf=float(best[0]), k=float(best[1]), growth_covariance=covariance), source


def _with_landings(
    data: Observations, stock: Stock, inputs: Inputs, weight: WeightCurve | None
) -> tuple[Observations, Estimate | None, list[Caution]]:
    boat_days, kg = inputs.optional("boat_days"), inputs.optional("landings_kg")
    require_positive(boat_days=boat_days, landings_kg=kg)
    if not (stock.activity or boat_days or kg):
        return data, None, []
    try:
        if not (weight and weight.is_usual):
            raise DataError(say("error.none-weighed"))
        rows, last, warnings = yearly_landings(stock, model_years(data.times), boat_days, kg)
    except DataError as error:
        return data, None, [caution("no-standing-stock", reason=error)]
    return replace(data, landings=rows), last, warnings


def fit_stock(stock: Stock, inputs: Inputs, weight: WeightCurve | None) -> Fitted:
    require_positive(width=inputs.optional("width"))
    known, source = _knowledge(stock, inputs, weight)
    data, warnings = observations(stock, inputs.optional("width"))
    data, landed, notes = _with_landings(data, stock, inputs, weight)
    choices = inputs.option("curve"), inputs.option("seed", 0), inputs.progress
    fit = fit_population(data, known, *choices)
    if fit.failed and (len(data.ages) or len(data.tags)):
        # More records must never cost an estimate that fewer would have given.
        with suppress(DataError):
            simpler = fit_population(data.lengths_only(), known, *choices)
            if not simpler.failed and not second_opinions.contradicts_ages(data, simpler):
                fit, notes = simpler, [caution("ages-left-out"), *notes]
    # The model cannot tell why it was given no meshes.
    told = {one.code for one in warnings} & {"no-meshes"}
    fit = replace(fit, warnings=[one for one in fit.warnings if one.code not in told])
    return Fitted(data, known, fit, source, landed, warnings + notes)
