"""The integrated fit: growth, Z and selectivity at once, with how sure they are."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from fieldkit.analysis.estimate import (
    Estimate,
    Floats,
    floats,
    require_enough,
    require_positive,
    require_rates,
)
from fieldkit.analysis.integrated_model import WHOLE_NET, Model, Observations
from fieldkit.analysis.integrated_search import (
    PRIOR_REACH,
    Fit,
    climb,
    from_ages,
    observation_weights,
    pearson_dispersion,
    starts,
)
from fieldkit.analysis.selectivity import CURVES
from fieldkit.cautions import Caution, caution
from fieldkit.progress import Progress, silent
from fieldkit.wording import say

DRAWS = 2000
LEAST_FISH = 30
SIGNAL_EVIDENCE, SIGNAL_MONTHS = 8.0, 4
"""Cohorts must beat year-round hatching by this much log evidence, over this many samples."""
WIDEST_HATCHING_SD = 0.2
"""In years. A wider season is hardly one, and leaves no cohorts to follow."""
ENOUGH_AGED = 30
SETS_FOR_A_SANDWICH = 24
POOR_FIT = 0.3
"""χ² beyond chance, per fish."""
# No lake is quite the model. These log-scale SDs stand for that, and were set on simulated lakes.
RIDGE_ERROR, K_ERROR, Z_ERROR = 0.015, 0.02, 0.06
UNKNOWN_NET_RIDGE_ERROR, UNKNOWN_NET_Z_ERROR = 0.06, 0.2
_TEMPERING = 2.0
_OUT_OF_REACH = 80.0
_CLEAR_SIGNAL = 120.0
_BOUNDED = {"L∞": "linf", "K": "k", "Z/K": "z_over_k", "The spread of length at age": "cv"}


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
    """L∞, K and Z are None when nothing in the data tells how fast the fish grow, and when the fit has failed."""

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
    mode_cm: Estimate
    length_cv: Estimate
    diagnostics: Diagnostics
    warnings: list[Caution]
    draws: dict[str, Floats] = field(repr=False)
    """Of linf, k, z and fished_from_cm together, to carry into later steps."""
    fit: Fit = field(repr=False)


def integrated(
    data: Observations,
    linf: float | None = None,
    k: float | None = None,
    curve: str | None = None,
    seed: int = 0,
    progress: Progress = silent,
) -> Integrated:
    """A given `linf` or `k` is held fixed. With no `curve`, the selection curves are weighed by their evidence."""
    require_positive(linf=linf)
    require_rates(k=k)
    require_enough(round(data.counts.sum()), LEAST_FISH, say("needed.measured-fish"))
    require_enough(int((data.counts.sum(axis=(0, 1)) > 0).sum()), 5, say("needed.filled-classes"))
    curves = [WHOLE_NET] if data.meshes is None else [curve] if curve else [CURVES[1], CURVES[0], CURVES[2]]
    fits = _search(
        data, linf, k, curves[: 1 if data.meshes is None or len(data.meshes) == 1 else 3], progress
    )
    evidence = floats([fit.evidence() for fit in fits])
    pulsed = np.array([fit.model.pulses > 0 for fit in fits])
    signal = float(evidence[pulsed].max() - evidence[~pulsed].max())
    has_signal = (
        signal > SIGNAL_EVIDENCE
        and len(data.times) >= SIGNAL_MONTHS
        and fits[0].model.value(fits[0].x, "hatching_sd") < WIDEST_HATCHING_SD
    )
    knows_growth = has_signal or k is not None or data.ages[:, 3].sum() + data.tags[:, 3].sum() >= ENOUGH_AGED
    if not knows_growth:
        evidence[pulsed] = -np.inf
    best = fits[int(np.argmax(evidence))]
    rng = np.random.default_rng(seed)
    shares = np.exp((evidence - evidence.max()) / _TEMPERING)
    sizes = rng.multinomial(DRAWS, shares / shares.sum())
    parts = [_draws(fit, size, rng) for fit, size in zip(fits, sizes, strict=True) if size]
    order = rng.permutation(DRAWS)
    draws = _with_model_error(
        {name: np.concatenate([part[name] for part in parts])[order] for name in parts[0]}, best, rng
    )
    dispersion, excess = pearson_dispersion(best)
    counted = (float(data.counts.sum()), len(data.times), len(np.unique(data.sets[:, 0])))
    others = (float(data.ages[:, 3].sum()), float(data.tags[:, 3].sum()))
    diagnostics = Diagnostics(
        *counted, *others, dispersion, excess, signal if len(data.times) > 1 else None, best.converged
    )
    warnings = _doubts(best, diagnostics, knows_growth, has_signal)
    if any(warning.code in ("on-bound", "not-converged") for warning in warnings):
        return replace(
            _result(best, draws, diagnostics, warnings, False), z_over_k=None, t_anchor=None, seasonal_c=None
        )
    return _result(best, draws, diagnostics, warnings, knows_growth)


def _search(
    data: Observations, linf: float | None, k: float | None, curves: list[str], progress: Progress
) -> list[Fit]:
    """The distinct tops, all judged at one dispersion."""
    rough = max(1.0, float(data.counts.sum()) / 3000)
    tops: list[Fit] = []
    for n, (pulses, tried, kept) in enumerate(((1, 5, 3), (2, 3, 1), (0, 1, 1))):
        progress(say("step.fitting"), n / 5)
        model = Model(data, pulses, curves[0], linf, k)
        beginnings = starts(model, tried) if pulses else [model.prior_mean]
        if data.ages[:, 3].sum() >= ENOUGH_AGED:
            beginnings = [from_ages(model, beginnings[0]), *beginnings[: 2 if pulses == 1 else 1]]
        early = sorted((climb(Fit(model, x, rough), 7) for x in beginnings), key=lambda fit: fit.misfit)
        tops += [climb(fit, 25) for fit in _distinct(early)[:kept]]
    progress(say("step.selection-curves"), 0.6)
    tops = _distinct(sorted(tops, key=lambda fit: -fit.evidence()))
    shapes = [
        climb(tops[0].moved_to(Model(data, tops[0].model.pulses, curve, linf, k)), 25) for curve in curves[1:]
    ]
    best = max([tops[0], *shapes], key=Fit.evidence)
    progress(say("step.uncertainty"), 0.8)
    rivals = [top.moved_to(Model(data, top.model.pulses, best.model.curve, linf, k)) for top in tops[1:]]
    dispersion = pearson_dispersion(best)[0]
    # A top far behind the best can gain no weight, so it is only brought to the same scale.
    far = [top.evidence() < tops[0].evidence() - _OUT_OF_REACH for top in tops[1:]]
    steps = [30 if fit is best else 3 for fit in (tops[0], *shapes)] + [3 if behind else 12 for behind in far]
    final = [
        climb(replace(fit, dispersion=dispersion), n)
        for fit, n in zip((tops[0], *shapes, *rivals), steps, strict=True)
    ]
    final += _year_round_rivals(final)
    return _distinct(sorted(final, key=lambda fit: -fit.evidence()))


def _year_round_rivals(fits: list[Fit]) -> list[Fit]:
    """Weak cohorts may only seem to win because the fit without them stopped at a poor top, so it is tried again."""
    best = max(fits, key=Fit.evidence)
    lead = best.evidence() - max(fit.evidence() for fit in fits if not fit.model.pulses)
    if not SIGNAL_EVIDENCE < lead < _CLEAR_SIGNAL or best.model.given[1]:
        return []
    model = Model(best.model.data, 0, best.model.curve, *best.model.given)
    x = model.prior_mean.copy()
    x[: len(model.index)] = [best.x[best.model.index[name]] for name in model.index]
    faster = np.arange(len(x)) == model.index["k"]
    return [
        climb(Fit(model, x + faster * math.log(times), best.dispersion), 25) for times in (0.6, 1, 1.6, 2.5)
    ]


def _distinct(fits: list[Fit]) -> list[Fit]:
    return [fit for n, fit in enumerate(fits) if not any(fit.is_near(better) for better in fits[:n])]


def _covariance(fit: Fit) -> Floats:
    """Fish of one set resemble each other, so where there are enough sets it is they that are taken as independent."""
    model, data = fit.model, fit.model.data
    assert fit.information is not None
    plain = np.linalg.inv(fit.information)
    sets, which = np.unique(data.sets[:, 0], return_inverse=True)
    if len(sets) < SETS_FOR_A_SANDWICH:
        return floats(plain)
    scores = model.scores(fit.x, model.state(fit.x)) * observation_weights(model, fit.dispersion)[:, None]
    cells = (data.sets[:, 1] * data.counts[0].size + data.sets[:, 2]).astype(np.intp)
    by_set = np.column_stack([np.bincount(which, column[cells] * data.sets[:, 3]) for column in scores.T])
    others = scores[data.counts.size :] * np.sqrt(model.weights[data.counts.size :, None])
    meat = (
        by_set.T @ by_set * len(sets) / (len(sets) - 10) + others.T @ others + np.diag(model.prior_sd**-2.0)
    )
    sandwich = plain @ meat @ plain
    # The sandwich is noisy, so it may widen an interval but never narrow it.
    widen = np.sqrt(np.maximum(np.diag(plain) / np.diag(sandwich), 1))
    return floats(sandwich * np.outer(widen, widen))


def _draws(fit: Fit, size: int, rng: np.random.Generator) -> dict[str, Floats]:
    index, n = fit.model.index, len(fit.model.index)
    covariance = _covariance(fit)[:n, :n]
    drawn = fit.x[:n] + rng.normal(size=(size, n)) @ np.linalg.cholesky(covariance + 1e-12 * np.eye(n)).T
    found = {
        name: np.exp(drawn[:, index[name]]) for name in ("linf", "k", "z_over_k", "fished_from", "cv", "mode")
    }
    return found | {
        name: drawn[:, index[name]] if name in index else np.full(size, np.nan)
        for name in ("anchor", "age_offset")
    }


def _with_model_error(draws: dict[str, Floats], best: Fit, rng: np.random.Generator) -> dict[str, Floats]:
    linf, k = best.model.given
    meshes = best.model.data.meshes
    ridge, own, deaths = rng.normal(size=(3, DRAWS))
    ridge *= UNKNOWN_NET_RIDGE_ERROR if meshes is None else RIDGE_ERROR
    z = (
        draws["z_over_k"]
        * draws["k"]
        * np.exp(deaths * (UNKNOWN_NET_Z_ERROR if meshes is None or len(meshes) == 1 else Z_ERROR))
    )
    linfs = np.full(DRAWS, linf) if linf else draws["linf"] * np.exp(ridge)
    ks = np.full(DRAWS, k) if k else draws["k"] * np.exp(-1.5 * ridge + K_ERROR * own)
    return draws | {
        "linf": linfs,
        "k": ks,
        "z": z,
        "z_over_k": z / ks,
        "fished_from_cm": np.minimum(draws["fished_from"], 0.9) * linfs,
    }


def _doubts(best: Fit, diagnostics: Diagnostics, knows_growth: bool, has_signal: bool) -> list[Caution]:
    model, data = best.model, best.model.data
    warnings = [] if knows_growth else [caution("no-growth-signal")]
    if knows_growth and not has_signal and model.given[1] is None:
        warnings.append(caution("growth-not-from-lengths"))
    if data.meshes is None:
        warnings.append(caution("no-meshes"))
    elif len(data.meshes) == 1:
        warnings.append(caution("one-mesh"))
    elif data.effort is None:
        warnings.append(caution("equal-effort"))
    for label, name in _BOUNDED.items():
        n = model.index[name]
        if knows_growth and abs(best.x[n] - model.prior_mean[n]) > 0.95 * PRIOR_REACH * max(
            model.prior_sd[n], 0.01
        ):
            warnings.append(caution("on-bound", name=label))
    if diagnostics.excess_misfit > POOR_FIT:
        warnings.append(caution("poor-fit", dispersion=diagnostics.dispersion))
    if not best.converged:
        warnings.append(caution("not-converged"))
    return warnings


def _result(
    best: Fit, draws: dict[str, Floats], diagnostics: Diagnostics, warnings: list[Caution], knows_growth: bool
) -> Integrated:
    model, x, at = best.model, best.x, best.model.index
    linf, k = (given or model.value(x, name) for given, name in zip(model.given, ("linf", "k"), strict=True))
    ratio = model.value(x, "z_over_k")

    def growth(value: float, drawn: Floats) -> Estimate | None:
        return (
            None
            if not knows_growth
            else Estimate.from_draws(value, drawn)
            if np.nanstd(drawn) > 1e-12
            else Estimate(value)
        )

    anchor = t0 = season = None
    if model.pulses:
        centre = float(x[at["anchor"]] % 1)
        anchor = Estimate.from_draws(centre, centre + (draws["anchor"] - centre + 0.5) % 1 - 0.5)
        season = math.tau * math.hypot(x[at["sine"]], x[at["cosine"]])
    if "age_offset" in at:
        t0 = growth(float(x[at["age_offset"]]), draws["age_offset"])
    return Integrated(
        linf=growth(linf, draws["linf"]),
        k=growth(k, draws["k"]),
        z=growth(ratio * k, draws["z"]),
        z_over_k=Estimate.from_draws(ratio, draws["z_over_k"]),
        phi_prime=growth(math.log10(k * linf**2), np.log10(draws["k"] * draws["linf"] ** 2)),
        t0=t0,
        t_anchor=anchor,
        seasonal_c=season,
        pulses=model.pulses,
        curve=model.curve,
        mode_cm=Estimate.from_draws(model.value(x, "mode"), draws["mode"]),
        length_cv=Estimate.from_draws(model.value(x, "cv"), draws["cv"]),
        diagnostics=diagnostics,
        warnings=warnings,
        draws=draws,
        fit=best,
    )
