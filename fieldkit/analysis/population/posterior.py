"""From the fitted tops to draws of the whole population, and the figures that each draw gives."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from fieldkit.analysis.estimate import Floats, floats
from fieldkit.analysis.population.climbing import Fit, reach
from fieldkit.analysis.population.likelihood import Likelihood
from fieldkit.analysis.population.model import Model
from fieldkit.analysis.population.priors import m_prior

DRAWS = 800
WIDEST_HATCHING_SD = 0.2
"""In years. A wider season is hardly one, and leaves no cohorts to follow."""
UNTIMED_K_SD = 0.45
"""With no hatching season, K rests only on year classes changing at New Year, which no lake promises."""
_TEMPERING = 2.0
"""Evidence is divided by this. No shape is quite the truth, so the best is less sure than it seems."""
_PULSES_PRIOR, _DOMED_PRIOR = (0.15, 0.7, 0.15), 0.4


@dataclass(frozen=True)
class Posterior:
    fits: list[Fit]
    """Best first."""
    draws: list[tuple[Model, Floats]]
    figures: dict[str, Floats]
    """One row for each draw. Those of rates and sizes have a column for each year."""

    def populations(self) -> Iterator[Likelihood]:
        return (Likelihood(model, x) for model, x in self.draws)


def has_season(fit: Fit) -> bool:
    return fit.model.shape.pulses > 0 and fit.population()["hatching_sd"] < WIDEST_HATCHING_SD


def _weights(fits: list[Fit]) -> Floats:
    evidence = floats([fit.evidence() for fit in fits])
    shapes = [fit.model.shape for fit in fits]
    before = [_PULSES_PRIOR[one.pulses] * (_DOMED_PRIOR if one.domed else 1 - _DOMED_PRIOR) for one in shapes]
    weights = np.exp((evidence - evidence.max()) / _TEMPERING) * before
    return floats(weights / weights.sum())


def _around(fit: Fit, pairs: int, rng: np.random.Generator) -> Floats:
    """Laplace's approximation. Each draw has its mirror image, so that medians do not depend on the seed."""
    assert fit.information is not None
    model = fit.model
    off = np.zeros((pairs, len(fit.x)))
    off[:, model.free] = np.linalg.solve(
        np.linalg.cholesky(fit.information).T, rng.normal(size=(len(model.free), pairs))
    ).T
    known = model.frame.known
    if not (has_season(fit) or model.data.tells_age or known.k or "k" in known.published):
        off[:, model.index["k"]] += rng.normal(0, UNTIMED_K_SD, pairs)
    far = 1.2 * reach(model)
    return floats(np.clip(fit.x + np.vstack([off, -off]), model.prior_mean - far, model.prior_mean + far))


def _with_given_rates(model: Model, x: Floats, deviation: float) -> Floats:
    """Where Z and M are both given, F is their difference, and the data have no say."""
    known, x = model.frame.known, x.copy()
    assert known.z
    prior = m_prior(known, 0, 0)
    wanted = max(known.z / math.exp(prior.mean + prior.sd * deviation) - 1, 1e-3)
    for _ in range(3):
        m, f = (rates[-1] for rates in Likelihood(model, x).mean_rates)
        x[model.index["f_over_m"]] += math.log(wanted * m / f)
        x[model.index["z_over_k"]] += math.log(known.z / (m + f))
    return x


def _figures(at: Likelihood) -> dict[str, Floats | float]:
    frame, (m, f) = at.frame, at.mean_rates
    scale, large = at["recruits"] or np.nan, at.longer_than(at["lc"])
    biomass = at.by_year(large * at.weight_kg)
    entering = np.diff(large, axis=0, prepend=0) / frame.age_step[:, None]
    hatched_in = np.floor(frame.years).astype(np.intp) - frame.first_class
    names = ("linf", "k", "lc", "lc_spread", "cv", "mode", "anchor", "age_offset", "sex_gap")
    return {name: at[name] for name in names} | {
        "m": m,
        "f": f,
        "z": m + f,
        "e": f / (m + f),
        "m_error": at.m_error,
        "biomass_kg": scale * biomass,
        "biomass_to_mean": biomass / biomass.mean(),
        "mean_number": scale * at.by_year(large),
        "recruits": scale * at.by_year(entering),
        "yield_kg": scale * at.yield_kg,
        "year_class": np.exp(at.series("year_classes")[hatched_in]),
    }


def posterior(fits: list[Fit], seed: int, size: int = DRAWS) -> Posterior:
    from scipy.special import ndtri

    rng = np.random.default_rng(seed)
    pairs = np.diff(np.round(np.cumsum(_weights(fits)) * size / 2), prepend=0).astype(int).tolist()
    draws = [(fit.model, x) for fit, n in zip(fits, pairs, strict=True) if n for x in _around(fit, n, rng)]
    known = fits[0].model.frame.known
    if known.growth_covariance is not None:
        off = rng.multivariate_normal(np.zeros(2), known.growth_covariance, len(draws) // 2).clip(-0.7, 0.7)
        draws = [
            (model, x + np.pad(by, (0, len(x) - 2)))
            for (model, x), by in zip(draws, [*off, *-off], strict=True)
        ]
    if known.z and known.m:
        deviations = rng.permutation(ndtri((np.arange(len(draws)) + 0.5) / len(draws)))
        draws = [
            (model, _with_given_rates(model, x, by)) for (model, x), by in zip(draws, deviations, strict=True)
        ]
    rows = [_figures(Likelihood(*draw)) for draw in draws]
    return Posterior(fits, draws, {name: np.array([row[name] for row in rows]) for name in rows[0]})
