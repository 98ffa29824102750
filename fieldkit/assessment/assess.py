"""From a stock's records to its status. Every figure but the second opinions comes from the one fit."""

from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from fieldkit.analysis.estimate import Estimate, floats
from fieldkit.analysis.growth.life_history import empirical_l50, m_estimates
from fieldkit.analysis.integrated import Integrated
from fieldkit.analysis.population.forecast import forecast
from fieldkit.analysis.population.priors import m_prior
from fieldkit.analysis.yields.yield_per_recruit import yield_per_recruit
from fieldkit.assessment import findings, outlook, second_opinions
from fieldkit.assessment.fitting import Fitted, fit_stock
from fieldkit.assessment.inputs import Inputs
from fieldkit.assessment.measured import MATURITY_SPREAD, Maturity, Measured, maturity, measured, weight_curve
from fieldkit.assessment.next_record import narrowing
from fieldkit.assessment.observations import latest_years
from fieldkit.assessment.outlook import Scenario, Standing, Year
from fieldkit.assessment.stock import Stock
from fieldkit.cautions import Caution, caution
from fieldkit.errors import DataError
from fieldkit.wording import say

EMPIRICAL_L50_ERROR = 0.17
"""On the log scale."""


@dataclass(frozen=True)
class MBasis:
    prior: Estimate
    """What was believed of M before the fit, at the fitted growth."""
    from_data: float
    """The share of the prior's variance that the records took away. The rest of M is the prior's."""


@dataclass(frozen=True)
class Assessment:
    """A figure is None where the data cannot give it. `origins` says where each came from."""

    status: str = findings.CANNOT_TELL
    p_overfished: float | None = None
    """The probability that E exceeds 0.5."""
    withheld_by: list[str] = field(default_factory=list)
    linf: Estimate | None = None
    k: Estimate | None = None
    z: Estimate | None = None
    m: Estimate | None = None
    f: Estimate | None = None
    e: Estimate | None = None
    spr: Estimate | None = None
    lc: Estimate | None = None
    l50: Estimate | None = None
    l95: Estimate | None = None
    a: Estimate | None = None
    b: Estimate | None = None
    e_01: Estimate | None = None
    e_max: Estimate | None = None
    origins: dict[str, str] = field(default_factory=dict)
    m_estimators: dict[str, float] = field(default_factory=dict)
    advice: list[Scenario] = field(default_factory=list)
    first_date: str | None = None
    last_date: str | None = None
    pooled: bool = False
    """Whether several years were fitted together."""
    by_year: dict[str, Year] = field(default_factory=dict)
    standing: Standing | None = None
    abundance: Estimate | None = None
    classical: second_opinions.Classical | None = None
    growth_by_source: dict[str, second_opinions.GrowthOpinion] = field(default_factory=dict)
    integrated: Integrated | None = None
    warnings: list[Caution] = field(default_factory=list)
    stock: Stock | None = field(default=None, repr=False)
    """The part of the stock that was assessed."""
    selection_spread: float = field(default=0.15, repr=False)
    measured: Measured = field(default_factory=Measured)
    m_basis: MBasis | None = None
    next_records: dict[str, float] = field(default_factory=dict)
    """By kind of record, best first: the share by which it would narrow the interval of E."""

    def adding(
        self, warnings: list[Caution] | None = None, origins: dict[str, str] | None = None, **figures: Any
    ) -> "Assessment":
        return replace(
            self, warnings=self.warnings + (warnings or []), origins=self.origins | (origins or {}), **figures
        )


def assess(inputs: Inputs) -> Assessment:
    stock, warnings = latest_years(inputs.stock)
    weight, mature = weight_curve(stock, inputs), maturity(stock, inputs)
    result = _as_measured(stock, inputs, mature).adding(warnings)
    if weight:
        result = result.adding(weight.warnings, {"b": weight.origin}, a=weight.a, b=weight.b)
    try:
        fitted = fit_stock(stock, inputs, weight)
    except DataError as error:
        if not stock.has_lengths():
            raise
        return _judged(result.adding([caution("too-little-data", reason=error)]), False)
    fit = fitted.fit
    result = result.adding(fit.warnings + findings.about_the_data(fitted) + fitted.warnings, integrated=fit)
    if not fit.failed:
        result = _with_outlook(_with_rates(result, fitted, inputs), fitted, mature, inputs)
        result = result.adding(findings.moved_by_flagged(stock, fitted, inputs.optional("width")))
    return _judged(_with_second_opinions(result, stock, fitted, inputs), fitted.known.z is not None)


def _as_measured(stock: Stock, inputs: Inputs, mature: Maturity | None) -> Assessment:
    result, days = (
        Assessment(stock=stock, measured=measured(stock, inputs.optional("width"))),
        stock.sets["date"],
    )
    if not np.isnat(days).any():
        result = result.adding(first_date=str(days.min()), last_date=str(days.max()))
    if mature:
        result = result.adding(
            origins=dict.fromkeys(("l50", "l95"), mature.origin), l50=mature.l50, l95=mature.l95
        )
    if inputs.option("years") == "each":
        years = np.unique(inputs.stock.sets["year"]).tolist()
        result = result.adding(by_year={year: Year(0, None, None, None) for year in years if year})
    return result


def _with_rates(result: Assessment, fitted: Fitted, inputs: Inputs) -> Assessment:
    """Growth, the length at first capture, and the last year's deaths."""
    fit, known, drawn = fitted.fit, fitted.known, fitted.fit.posterior.figures
    assert fit.linf
    e, lc = Estimate.median_of(drawn["e"][:, -1]), Estimate.median_of(drawn["lc"])
    if known.z and known.m:
        e = Estimate.from_draws(max(1 - known.m / known.z, 0), drawn["e"][:, -1])
    guessed = any(one.code == "no-growth-signal" for one in fit.warnings)
    origins = {"linf": fitted.growth_source, "k": "assumed" if guessed else fitted.growth_source}
    origins |= {"lc": "landings" if fitted.data.landed.any() else "assumed", "e": "f-over-z"}
    origins |= {"z": "assumed" if guessed else "integrated", "f": "z-less-m", "m": "estimators"}
    origins |= {
        name: inputs.used[name].source for name in ("linf", "k", "z", "m", "lc") if name in inputs.used
    }
    result = result.adding(
        [caution("fishery-sizes-assumed", lc=lc.value)] * (origins["lc"] == "assumed"),
        origins,
        linf=fit.linf,
        e=e,
        lc=lc,
        p_overfished=float(np.mean(drawn["e"][:, -1] > 0.5)),
        selection_spread=float(np.median(drawn["lc_spread"])),
        pooled=drawn["e"].shape[1] > 1,
        next_records={} if known.z and known.m else narrowing(fit.posterior),
    )
    if not (fit.k and fit.z):
        return result
    # Medians do not add up, so M and F are the two shares of the median Z.
    z, prior = Estimate(known.z) if known.z else fit.z, m_prior(known, fit.linf.value, fit.k.value)
    m = Estimate.from_draws(known.m if known.z and known.m else z.value * (1 - e.value), drawn["m"][:, -1])
    believed = float(np.exp(prior.mean))
    return result.adding(
        findings.about_m(believed, z.value, float(np.median(drawn["m_error"]))),
        k=fit.k,
        z=z,
        m=m,
        f=Estimate.from_draws(z.value * e.value, drawn["f"][:, -1]),
        m_basis=MBasis(
            Estimate.positive(believed, believed * prior.sd),
            0.0 if known.z and known.m else max(1 - float(drawn["m_error"].var()), 0.0),
        ),
        m_estimators=m_estimates(fit.linf.value, fit.k.value, None, known.temp_c, inputs.oldest_age()),
    )


def _with_outlook(result: Assessment, fitted: Fitted, mature: Maturity | None, inputs: Inputs) -> Assessment:
    """Spawning, each year, the stock's size, and other ways to fish."""
    assert result.stock and result.lc and result.linf
    inputs.progress(say("step.spawning-yield"), 0.7)
    found = fitted.fit.posterior
    errors = np.random.default_rng([inputs.option("seed", 0), 2]).normal(size=len(found.draws))
    if mature:
        l50 = mature.l50.value * np.exp(min((mature.l50.se or 0) / mature.l50.value, 0.5) * errors)
        l95 = l50 * mature.l95.value / mature.l50.value
    else:
        l50 = floats([empirical_l50(linf) for linf in found.figures["linf"]]) * np.exp(
            EMPIRICAL_L50_ERROR * errors
        )
        l95, usual = l50 * (1 + MATURITY_SPREAD), empirical_l50(result.linf.value)
        result = result.adding(
            [caution("maturity-assumed", l50=usual)],
            dict.fromkeys(("l50", "l95"), "empirical"),
            l50=Estimate.from_draws(usual, l50),
            l95=Estimate.from_draws(usual * (1 + MATURITY_SPREAD), l95),
        )
    assert result.stock and result.lc and result.linf
    ahead = forecast(found, l50, l95)
    spr, advice = (
        Estimate.median_of(ahead.spr_by_year[:, -1]),
        outlook.scenarios(result.stock, ahead, result.lc.value),
    )
    points = {}
    if result.k and result.m:
        with suppress(DataError):
            curve = yield_per_recruit(result.linf.value, result.k.value, result.m.value, result.lc.value)
            points = {"e_01": curve.e_01, "e_max": curve.e_max}
    return result.adding(
        findings.about_the_outlook(spr, advice),
        {"spr": "per-recruit"},
        spr=spr,
        advice=advice,
        standing=outlook.standing(fitted, ahead, result.b is not None and 2 < result.b.value < 4),
        by_year=dict(sorted((result.by_year | outlook.by_year(fitted, ahead)).items()))
        if result.pooled or result.by_year
        else {},
        **points,
    )


def _with_second_opinions(result: Assessment, stock: Stock, fitted: Fitted, inputs: Inputs) -> Assessment:
    inputs.progress(say("step.classical-route"), 0.8)
    width, from_cm, to_cm = map(inputs.optional, ("width", "from_cm", "to_cm"))
    classical = second_opinions.classical_route(stock, width, from_cm, to_cm, fitted.known.temp_c)
    inputs.progress(say("step.growth-from-lengths"), 0.9)
    opinions, disagreements = second_opinions.growth_by_source(
        fitted.data, fitted.fit, inputs.option("seed", 0)
    )
    abundance, notes = second_opinions.closed_abundance(stock)
    chosen = fitted.growth_source != "integrated" or (fitted.known.linf and fitted.known.k)
    return result.adding(
        ([] if chosen else disagreements) + notes,
        classical=classical,
        growth_by_source=opinions,
        abundance=abundance,
    )


def _judged(result: Assessment, z_given: bool) -> Assessment:
    if result.z is None and result.measured.keyed_z:
        result = result.adding(origins={"z": "keyed-ages"}, z=result.measured.keyed_z)
    bounded = all(one.code != "on-bound" for one in result.warnings)
    if result.k is None and bounded and (aged := result.growth_by_source.get("ages")) and aged.is_settled:
        result = result.adding(origins=dict.fromkeys(("linf", "k"), "ages"), linf=aged.linf, k=aged.k)
    status, withheld_by = findings.verdict(result.p_overfished, result.warnings, z_given)
    warnings = sorted(
        result.warnings,
        key=lambda one: (
            one.code not in withheld_by,
            one.code not in findings.LEFT_OUT,
            one.code in findings.MERE_NOTES,
        ),
    )
    origins = {name: origin for name, origin in result.origins.items() if getattr(result, name)}
    return replace(result, status=status, withheld_by=withheld_by, warnings=warnings, origins=origins)
