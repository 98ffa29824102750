"""Yield and biomass when every F of a Jones cohort analysis is scaled (Thompson and Bell 1934)."""

from dataclasses import dataclass

import numpy as np

from fieldkit.analysis.abundance.cohort import Cohort
from fieldkit.analysis.estimate import Estimate, Floats, floats, require_positive
from fieldkit.analysis.statistics import least_on
from fieldkit.cautions import Caution, caution
from fieldkit.errors import DataError
from fieldkit.wording import say

MOST_EFFORT = 6.0
FLAT_GAIN = 0.15
"""The curve is flat when half as much effort again, or more, adds less than this share of yield."""


@dataclass(frozen=True)
class Forecast:
    effort: float
    first_capture_cm: float | None
    yield_kg: float
    biomass_kg: float
    relative_yield: float
    """Today's yield is 1."""
    relative_biomass: float
    """The unfished biomass is 1."""


@dataclass(frozen=True)
class ThompsonBell:
    """From a mere sample the totals are None, and the forecasts are per 1,000 recruits."""

    relative: bool
    yield_kg: Estimate | None
    biomass_kg: Estimate | None
    unfished_biomass_kg: Estimate | None
    msy_kg: Estimate | None
    effort_at_msy: Estimate | None
    gain_at_msy: Estimate | None
    by_effort: list[Forecast]
    by_first_capture: list[Forecast]
    """At today's effort, if all shorter fish were spared."""
    warnings: list[Caution]


def project(analysis: Cohort, f: Floats, weights_kg: Floats) -> tuple[float, float]:
    """The yield and the mean biomass, in kg, with these fishing mortalities."""
    z = f + analysis.m
    h = np.exp(analysis.m * analysis.dt / 2)
    passing = np.maximum((1 / h - (f / z)[:-1]) / (h - (f / z)[:-1]), 0)
    entering = analysis.classes[0].survivors * np.append(1, np.cumprod(passing))
    biomass = (entering - np.append(entering[1:], 0)) / z * weights_kg
    return float(biomass @ f), float(biomass.sum())


def thompson_bell(analysis: Cohort, lc: float | None = None, tables: bool = True) -> ThompsonBell:
    """With `lc`, the forecasts by effort and the MSY are for a fishery that spares all shorter fish."""
    require_positive(lc=lc)
    if analysis.yield_per_recruit_g is None:
        raise DataError(say("error.yield-needs-weights"))
    today = floats([row.f for row in analysis.classes])
    lower = floats([row.lower_cm for row in analysis.classes])
    if lc and lc > lower[-1]:
        raise DataError(say("error.lc-in-last-class", lc=lc, lower=lower[-1]))
    weights_kg = floats([row.weight_g for row in analysis.classes]) / 1000
    (yield_now, biomass_now), (_, unfished) = (project(analysis, f, weights_kg) for f in (today, 0 * today))

    def forecast(effort: float, spared: float | None) -> Forecast:
        exposed = np.append(np.clip((lower[1:] - spared) / np.diff(lower), 0, 1), 1) if spared else 1
        landed, biomass = project(analysis, today * effort * exposed, weights_kg)
        return Forecast(effort, spared, landed, biomass, landed / yield_now, biomass / unfished)

    effort, at_end = least_on(lambda x: -forecast(x, lc).yield_kg, np.linspace(0, MOST_EFFORT, 31))
    best = forecast(effort, lc)
    warnings = list(analysis.warnings)
    if at_end:
        warnings.append(caution("no-maximum"))
    if effort > 1.5 and best.yield_kg < (1 + FLAT_GAIN) * forecast(1, lc).yield_kg:
        warnings.append(
            caution("flat-yield", gain=best.yield_kg / forecast(1, lc).yield_kg - 1, effort=effort - 1)
        )

    def total(kg: float) -> Estimate | None:
        return None if analysis.relative else Estimate(kg)

    return ThompsonBell(
        relative=analysis.relative,
        yield_kg=total(yield_now),
        biomass_kg=total(biomass_now),
        unfished_biomass_kg=total(unfished),
        msy_kg=None if at_end else total(best.yield_kg),
        effort_at_msy=None if at_end else Estimate(effort),
        gain_at_msy=None if at_end else Estimate(best.relative_yield - 1),
        by_effort=[forecast(step / 20, lc) for step in range(81) if tables],
        by_first_capture=[forecast(1.0, float(length)) for length in lower if tables],
        warnings=warnings,
    )
