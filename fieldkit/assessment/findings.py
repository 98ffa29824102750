"""The stated rules by which an assessment judges its data and gives, or withholds, its verdict."""

from contextlib import suppress
from dataclasses import replace

from fieldkit.analysis.estimate import Estimate
from fieldkit.analysis.population.climbing import Fit
from fieldkit.analysis.population.search import refitted
from fieldkit.assessment.fitting import Fitted
from fieldkit.assessment.observations import observations
from fieldkit.assessment.outlook import Scenario
from fieldkit.assessment.stock import Stock
from fieldkit.cautions import Caution, caution
from fieldkit.errors import DataError

OVERFISHED, NOT_OVERFISHED, CANNOT_TELL = "overfished", "not overfished", "cannot tell"
SURE_ENOUGH = 0.9
"""A high Z comes as often from a high M as from fishing, so a lower bar gives too many false alarms."""
FEWEST_FISH, FEW_FISH = 150, 1000
FEWEST_MONTHS, FEW_MONTHS = 6, 10
FEWEST_SETS, ENOUGH_SETS = 6, 24
"""The set is the sampling unit, and fewer say too little of how sets differ."""
SMALL_FISH = 0.45
"""The shortest 2% of the fish should be below this share of L∞."""
LARGE_FISH = 0.65
"""The longest 0.5% should be above this share of L∞."""
LOW_SPR = 0.3
FLAT_YIELD = 0.08
MOVED_BY = 0.03
CONTRADICTION = 2.75
"""The records contradict the prior of M when they take it so many SDs away."""
WITHHOLDING = {
    "on-bound", "poor-fit", "not-converged", "growth-disagrees", "m-contradicted", "too-little-data", "too-few-fish",
    "too-few-sets",
}  # fmt: skip
"""Any of these findings makes the status "cannot tell". With Z given, only a contradicted M does."""
LEFT_OUT = {"no-mesh", "giants"}
"""These come next, since the others speak only of the fish that were used."""
MERE_NOTES = {"equal-effort", "classes-split", "not-raised"}
"""These come last."""


def about_the_data(fitted: Fitted) -> list[Caution]:
    data, fit, found = fitted.data, fitted.fit, []
    if (fish := round(data.counts.sum())) < FEW_FISH:
        found.append(caution("too-few-fish" if fish < FEWEST_FISH else "few-fish", n=fish, wanted=FEW_FISH))
    if data.sampled_months < FEW_MONTHS and not (fitted.known.k or data.tells_age):
        found.append(
            caution(
                "too-few-months" if data.sampled_months < FEWEST_MONTHS else "few-months",
                n=data.sampled_months,
                wanted=FEW_MONTHS,
            )
        )
    if fit.diagnostics.sets < FEWEST_SETS:
        found.append(caution("too-few-sets", n=fit.diagnostics.sets, wanted=ENOUGH_SETS))
    if fit.linf and data.length_at_share(0.02) > SMALL_FISH * fit.linf.value:
        found.append(caution("no-small-fish", length=data.length_at_share(0.02)))
    if fit.linf and data.length_at_share(0.995) < LARGE_FISH * fit.linf.value:
        found.append(caution("no-large-fish", length=data.length_at_share(0.995)))
    return found


def about_m(believed: float, z: float, moved_sds: float) -> list[Caution]:
    if abs(moved_sds) > CONTRADICTION:
        return [caution("m-contradicted", m=believed, z=z)]
    return [caution("m-above-z/assessment", m=believed, z=z)] * (believed > z)


def about_the_outlook(spr: Estimate, advice: list[Scenario]) -> list[Caution]:
    low = caution("low-spr", spr=spr.value, lo=spr.lo or 0, hi=spr.hi or 1, limit=LOW_SPR)
    found = [low] * (spr.value < LOW_SPR)
    more = next(one.relative_yield for one in advice if one.effort == 1.5)
    if more and abs(more.value - 1) < FLAT_YIELD:
        found.append(caution("flat-yield/per-recruit", change=FLAT_YIELD))
    return found


def _headline(fit: Fit) -> dict[str, float]:
    at = fit.population()
    return {"Z": float(sum(rates[-1] for rates in at.mean_rates)), "K": at["k"], "L∞": at["linf"]}


def moved_by_flagged(stock: Stock, fitted: Fitted, width: float | None) -> list[Caution]:
    """The figures named are those at the top of the fit, which may differ a little from the medians."""
    flagged, best = int((stock.fish["doubt"] != "").sum()), fitted.fit.fit
    if flagged and fitted.fit.k and len(best.model.data.ages) == len(fitted.data.ages):
        with suppress(DataError):
            data = replace(observations(stock.without_flagged(), width)[0], landings=fitted.data.landings)
            for (name, before), after in zip(
                _headline(best).items(), _headline(refitted(best, data)).values(), strict=True
            ):
                if abs(after / before - 1) > MOVED_BY:
                    return [
                        caution("flagged-move-assessment", n=flagged, name=name, before=before, after=after)
                    ]
    return []


def verdict(p_overfished: float | None, findings: list[Caution], z_given: bool) -> tuple[str, list[str]]:
    """The status, and the codes of the findings that withhold one."""
    reasons = [
        one.code
        for one in findings
        if one.code in WITHHOLDING and (not z_given or one.code == "m-contradicted" or p_overfished is None)
    ]
    if reasons or p_overfished is None:
        return CANNOT_TELL, list(dict.fromkeys(reasons))
    return (
        OVERFISHED
        if p_overfished >= SURE_ENOUGH
        else NOT_OVERFISHED
        if p_overfished <= 1 - SURE_ENOUGH
        else CANNOT_TELL,
        [],
    )
