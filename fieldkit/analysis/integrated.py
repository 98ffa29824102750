"""The population model's fit: growth, mortality and selectivity at once, with how sure they are."""

import math
from dataclasses import dataclass, field

import numpy as np

from fieldkit.analysis.estimate import Estimate, Floats, require_enough, require_positive, require_rates
from fieldkit.analysis.population.climbing import Fit, length_misfit, reach
from fieldkit.analysis.population.model import Frame
from fieldkit.analysis.population.observations import Knowledge, Observations
from fieldkit.analysis.population.posterior import DRAWS, Posterior, has_season, posterior
from fieldkit.analysis.population.search import search
from fieldkit.cautions import Caution, caution
from fieldkit.progress import Progress, silent
from fieldkit.wording import say

LEAST_FISH = 30
SIGNAL_EVIDENCE = 8.0
"""Cohorts are clear when they beat year-round hatching by this much log evidence."""
FARTHEST_LINF = 2.0
"""As a multiple of the longest fish. Beyond it, growth has not been seen to slow."""
POOR_FIT = 0.3
"""χ² beyond chance, per fish."""
_BOUNDED = {"L∞": "linf", "K": "k", "Z/K": "z_over_k"}


@dataclass(frozen=True)
class Diagnostics:
    fish: float
    samples: int
    sets: int
    aged: float
    tagged: float
    dispersion: float
    """χ² per degree of freedom: near 1 when the fit is as good as chance allows."""
    excess_misfit: float
    growth_signal: float | None
    """The log evidence for cohorts moving through the lengths, against year-round hatching."""
    converged: bool


@dataclass(frozen=True)
class Integrated:
    """All figures are None when the fit is poor or failed; K and Z also when nothing could show growth."""

    linf: Estimate | None
    k: Estimate | None
    z: Estimate | None
    z_over_k: Estimate | None
    phi_prime: Estimate | None
    t0: Estimate | None
    t_anchor: Estimate | None
    seasonal_c: float | None
    pulses: int
    curve: str
    mode_cm: Estimate | None
    length_cv: Estimate | None
    diagnostics: Diagnostics
    warnings: list[Caution]
    draws: dict[str, Floats] = field(repr=False)
    """Of linf, k, z and fished_from_cm together."""
    fit: Fit = field(repr=False)
    posterior: Posterior = field(repr=False)

    @property
    def failed(self) -> bool:
        return self.z_over_k is None


def integrated(
    data: Observations,
    linf: float | None = None,
    k: float | None = None,
    curve: str | None = None,
    seed: int = 0,
    progress: Progress = silent,
) -> Integrated:
    """A given `linf` or `k` is held fixed. With no `curve`, the one with the most evidence is taken."""
    return fit_population(data, Knowledge(linf, k), curve, seed, progress)


def fit_population(
    data: Observations,
    known: Knowledge,
    curve: str | None = None,
    seed: int = 0,
    progress: Progress = silent,
    thorough: bool = True,
) -> Integrated:
    """A fit that is not `thorough` tries fewer starts and makes fewer draws. It serves as a second opinion."""
    require_positive(linf=known.linf, lc=known.lc, temp=known.temp_c, tmax=known.tmax)
    require_rates(k=known.k, z=known.z, m=known.m)
    require_enough(round(data.counts.sum()), LEAST_FISH, say("needed.measured-fish"))
    require_enough(int((data.counts.sum(axis=(0, 1)) > 0).sum()), 5, say("needed.filled-classes"))
    fits = search(Frame(data, known), curve, progress, thorough)
    progress(say("step.uncertainty"), 0.9)
    return _result(posterior(fits, seed, DRAWS if thorough else DRAWS // 4))


def _diagnostics(fits: list[Fit]) -> Diagnostics:
    data, (chi2, df) = fits[0].model.data, length_misfit(fits[0])
    pulsed, steady = (
        [fit.evidence() for fit in fits if bool(fit.model.shape.pulses) is own] for own in (True, False)
    )
    return Diagnostics(
        fish=float(data.counts.sum()),
        samples=len(data.times),
        sets=len(np.unique(data.sets[:, 0])),
        aged=float(data.ages[:, 3].sum()),
        tagged=float(data.tags[:, 3].sum()),
        dispersion=max(chi2 / df, 1.0) if df >= 10 else 1.0,
        excess_misfit=max(chi2 - df, 0) / float(data.counts.sum()) if df >= 10 else 0.0,
        growth_signal=max(pulsed) - max(steady) if pulsed and steady and len(data.times) > 1 else None,
        converged=fits[0].converged,
    )


def _failures(best: Fit, checks: Diagnostics) -> list[Caution]:
    model = best.model
    at_bound = np.abs(best.x - model.prior_mean) > 0.97 * reach(model) + 1e-9
    found = [
        caution("on-bound", name=label) for label, name in _BOUNDED.items() if at_bound[model.index[name]]
    ]
    if best.population()["linf"] > FARTHEST_LINF * model.frame.longest and not model.frame.known.linf:
        found = [caution("on-bound/no-asymptote")]
    found += [caution("poor-fit", dispersion=checks.dispersion)] * (checks.excess_misfit > POOR_FIT)
    return found + [caution("not-converged")] * (not best.converged)


def _about_the_nets(data: Observations) -> list[Caution]:
    if data.landed.all():
        return []
    if data.meshes is None:
        return [caution("no-meshes")]
    return [caution("one-mesh")] if data.n_meshes == 1 else [caution("equal-effort")] * (data.effort is None)


def _about_growth(found: Posterior, checks: Diagnostics) -> list[Caution]:
    data, known = found.fits[0].model.data, found.fits[0].model.frame.known
    seasonal = data.follows_cohorts and has_season(found.fits[0])
    signal = (checks.growth_signal or 0) if seasonal else 0
    if known.k or signal > SIGNAL_EVIDENCE:
        return []
    if data.tells_age or "k" in known.published:
        return [caution("growth-not-from-lengths")]
    return [caution("weak-growth-signal" if signal > 0 else "no-growth-signal")]


def _result(found: Posterior) -> Integrated:
    best, drawn = found.fits[0], found.figures
    shape, at, checks = best.model.shape, best.population(), _diagnostics(found.fits)
    failures, growth = _failures(best, checks), _about_growth(found, checks)
    data, known = best.model.data, best.model.frame.known
    if known.linf and known.k and known.z:
        failures = []  # the lengths are then asked only for the sizes that are fished
    usable = not failures
    timed = data.follows_cohorts or not any(one.code == "no-growth-signal" for one in growth)
    z, pulsed = drawn["z"][:, -1], usable and data.follows_cohorts and shape.pulses > 0

    def figure(draws: Floats, given: bool = True) -> Estimate | None:
        return Estimate.median_of(draws) if given and usable else None

    anchor = at["anchor"] % 1
    return Integrated(
        linf=figure(drawn["linf"]),
        k=figure(drawn["k"], timed),
        z=figure(z, timed),
        z_over_k=figure(z / drawn["k"]),
        phi_prime=figure(np.log10(drawn["k"] * drawn["linf"] ** 2), timed),
        t0=figure(drawn["age_offset"], timed and "age_offset" in best.model.index),
        t_anchor=figure(anchor + (drawn["anchor"] - anchor + 0.5) % 1 - 0.5, pulsed),
        seasonal_c=math.tau * math.hypot(at["sine"], at["cosine"]) if pulsed else None,
        pulses=shape.pulses,
        curve=shape.curve,
        mode_cm=figure(drawn["mode"], "mode" in best.model.index),
        length_cv=figure(drawn["cv"]),
        diagnostics=checks,
        warnings=growth + _about_the_nets(best.model.data) + failures,
        draws={"linf": drawn["linf"], "k": drawn["k"], "z": z, "fished_from_cm": drawn["lc"]},
        fit=best,
        posterior=found,
    )
