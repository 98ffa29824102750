"""The classical route, and the estimates that are independent of the population model, to set beside it."""

import math
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import combinations

import numpy as np

from fieldkit.analysis.abundance.mark_recapture import mark_recapture
from fieldkit.analysis.estimate import Estimate, Floats, floats
from fieldkit.analysis.growth.at_age import fit_curve
from fieldkit.analysis.growth.elefan import Elefan, elefan
from fieldkit.analysis.growth.life_history import m_estimates
from fieldkit.analysis.growth.tag_growth import tag_growth
from fieldkit.analysis.integrated import Integrated, fit_population
from fieldkit.analysis.mortality.catch_curve import catch_curve
from fieldkit.analysis.population.observations import Knowledge, Observations
from fieldkit.analysis.population.search import growth_from_one_term
from fieldkit.assessment.lengths import Lengths
from fieldkit.assessment.stock import Stock
from fieldkit.assessment.tagging import increments, weekly_occasions
from fieldkit.cautions import Caution, caution
from fieldkit.errors import DataError
from fieldkit.wording import say

GROWTH_GAP = 0.2
"""Two sources disagree when a fish's yearly growth differs by this share, and by three standard errors."""
_OPINION_DRAWS, _LEAST_FOR_AN_OPINION = 300, 10


@dataclass(frozen=True)
class Classical:
    """ELEFAN, a length-converted catch curve and one empirical M, each handed on as if exact."""

    linf: Estimate
    k: Estimate
    rn: float
    z: Estimate | None
    m: Estimate
    m_estimator: str
    e: Estimate | None
    elefan: Elefan = field(repr=False)


@dataclass(frozen=True)
class GrowthOpinion:
    linf: Estimate
    k: Estimate
    yearly_growth_cm: Estimate
    """Of a fish of the median length."""

    @property
    def is_settled(self) -> bool:
        return (self.linf.hi or math.inf) < 2 * (self.linf.lo or 0)


def elefan_of(stock: Stock, width: float | None, bootstrap: int = 0) -> Elefan:
    return elefan(Lengths(stock.preferring("survey")[0], width).samples(), surface=True, bootstrap=bootstrap)


def classical_route(
    stock: Stock, width: float | None, from_cm: float | None, to_cm: float | None, temp_c: float | None
) -> Classical | None:
    try:
        growth = elefan_of(stock, width)
    except DataError:
        return None
    linf, k = growth.linf.value, growth.k.value
    estimator = "pauly" if temp_c else "then_growth"
    m = m_estimates(linf, k, None, temp_c, None)[estimator]
    z = e = None
    with suppress(DataError):
        curve = catch_curve(
            Lengths(stock.preferring("commercial")[0], width).frequency(), linf, k, 0, from_cm, to_cm, m
        )
        z, e = curve.z, curve.e
    return Classical(growth.linf, growth.k, growth.rn, z, Estimate(m), estimator, e, growth)


def growth_draws(stock: Stock, source: str, n: int, rng: np.random.Generator) -> Floats:
    """Rows of L∞ and K from ages or tags alone: the best pair, and then `n` draws."""
    if source == "ages":
        aged = (stock.fish["age"] >= 0) & (stock.fish["length_cm"] > 0)
        curve = fit_curve(
            stock.fish["age"][aged], stock.fish["length_cm"][aged], sets=stock.fish["set"][aged]
        )
        best, covariance = floats([curve.linf.value, curve.k.value]), curve.covariance[:2, :2]
    else:
        grown = tag_growth(*increments(stock))
        best, covariance = floats([grown.linf.value, grown.k.value]), grown.covariance
    spread = np.linalg.cholesky(covariance / np.outer(best, best) + 1e-12 * np.eye(2))
    return floats(best * np.exp(np.vstack([np.zeros(2), rng.normal(size=(n, 2)) @ spread.T])))


def _yearly_growth(draws: Floats, length_cm: float) -> Estimate:
    grown = (draws[:, 0] - length_cm) * -np.expm1(-draws[:, 1])
    quartiles = np.percentile(grown[1:], [25, 75])
    # A loose L∞ has a long tail, which would hide a real difference if it set the error.
    return replace(Estimate.from_draws(grown[0], grown[1:]), se=float(np.ptp(quartiles)) / 1.349)


def _differ(ours: Estimate, theirs: Estimate, scale: float) -> bool:
    gap = abs(ours.value - theirs.value)
    return gap > GROWTH_GAP * max(ours.value, theirs.value, scale) and gap > 3 * math.hypot(
        ours.se or 0, theirs.se or 0
    )


def disagree(first: Floats, second: Floats, lengths: list[float]) -> bool:
    """Whether two sets of draws of L∞ and K differ in the yearly growth of small, middling or large fish."""
    pairs = [(_yearly_growth(first, length), _yearly_growth(second, length)) for length in lengths]
    return any(_differ(*pair, max(one.value for one in pairs[1])) for pair in pairs)


def _draws_of(fit: Integrated) -> Floats:
    drawn = np.column_stack([fit.draws["linf"], fit.draws["k"]])
    return np.vstack([np.median(drawn, axis=0), drawn])


def _sizes(data: Observations) -> list[float]:
    return [data.length_at_share(share) for share in (0.15, 0.5, 0.85)]


def contradicts_ages(data: Observations, fit: Integrated) -> bool:
    if data.ages[:, 3].sum() < _LEAST_FOR_AN_OPINION:
        return False
    from_ages = growth_from_one_term(fit.fit, data, "log_ages", _OPINION_DRAWS, np.random.default_rng(0))
    return disagree(from_ages, _draws_of(fit), _sizes(data))


def growth_by_source(
    data: Observations, fit: Integrated, seed: int
) -> tuple[dict[str, GrowthOpinion], list[Caution]]:
    """Each by the model's own term for it. The classical curves are too biased by season and misreading to compare."""
    rng, lengths_alone, curve = np.random.default_rng([seed, 1]), data.lengths_only(), fit.curve
    draws = {
        source: growth_from_one_term(fit.fit, data, term, _OPINION_DRAWS, rng)
        for source, term, rows in (("ages", "log_ages", data.ages), ("tags", "log_increments", data.tags))
        if rows[:, 3].sum() >= _LEAST_FOR_AN_OPINION
    }
    if draws and lengths_alone.follows_cohorts:
        alone = fit_population(
            replace(lengths_alone, landings=lengths_alone.landings[:0]),
            Knowledge(),
            curve,
            seed,
            thorough=False,
        )
        if alone.linf and alone.k and not any("growth-signal" in one.code for one in alone.warnings):
            draws["lengths"] = _draws_of(alone)
    sizes = _sizes(lengths_alone)
    opinions = {
        source: GrowthOpinion(
            Estimate.from_draws(own[0, 0], own[1:, 0]),
            Estimate.from_draws(own[0, 1], own[1:, 1]),
            _yearly_growth(own, sizes[1]),
        )
        for source, own in draws.items()
    }
    marked = data.tags[:, 0]
    return opinions, [
        caution(
            "growth-disagrees",
            first=say(f"opinion.{a}"),
            second=say(f"opinion.{b}"),
            linf=[draws[a][0, 0], draws[b][0, 0]],
            k=[draws[a][0, 1], draws[b][0, 1]],
        )
        for a, b in combinations(draws, 2)
        # Tags speak only of the sizes that were tagged.
        if disagree(
            draws[a], draws[b], np.percentile(marked, [15, 50, 85]).tolist() if "tags" in (a, b) else sizes
        )
    ]


def closed_abundance(stock: Stock) -> tuple[Estimate | None, list[Caution]]:
    """As if no fish died or recruited, which the population model does not assume."""
    try:
        table, notes = weekly_occasions(stock)
        found = mark_recapture(
            table.caught, table.recaptured, table.newly_marked, table.removed, table.names, table.years
        )
    except DataError:
        return None, []
    worth_saying = ("no-recaptures", "few-recaptures", "doubtful-tags")
    return found.petersen or found.schnabel, [
        one for one in found.warnings + notes if one.code in worth_saying
    ]
