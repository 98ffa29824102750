"""Where to begin climbing. The likelihood has a top for each way of joining the modes into cohorts."""

import math
from dataclasses import replace

import numpy as np

from fieldkit.analysis.estimate import Floats
from fieldkit.analysis.population.climbing import Fit
from fieldkit.analysis.population.likelihood import Likelihood
from fieldkit.analysis.population.model import Model

_K_STARTS = np.geomspace(0.08, 3.2, 18)
_LINF_STARTS = (0.85, 1.0, 1.2, 1.45)


def _smoothed(counts: Floats) -> Floats:
    return np.convolve(counts, np.ones(9), "full")[4:-4]


def _with(model: Model, x: Floats, **values: float) -> Floats:
    found = x.copy()
    for name, value in values.items():
        if name in model.priors and model.priors[name].sd:
            found[model.index[name]] = value
    return found


def _peak_score(model: Model, standing: Floats) -> float:
    """How well the peaks are followed, once the overall shape of each fleet's catch is divided out."""
    score = 0.0
    for fleet in (model.frame.landed, ~model.frame.landed):
        if fleet.any():
            counts = model.frame.lengths[fleet]
            overall = _smoothed(counts.sum(axis=0)) + 0.1
            shares = standing[fleet] / standing[fleet].sum(axis=1, keepdims=True).clip(1e-30) + 1e-5
            expected = shares * overall / _smoothed(counts.sum(axis=1) @ shares)
            expected /= expected.sum(axis=1, keepdims=True)
            score += float((counts * np.log(0.9 * expected + 0.1 * overall / overall.sum())).sum())
    return score


def _curves(model: Model, pairs: list[tuple[float, float]]) -> list[tuple[float, Floats]]:
    """For each pair of ln L∞ and ln K, its best hatching date and the score of that."""
    anchors = np.arange(12 // max(model.shape.pulses, 1)) / 12
    dated = [Likelihood(model, _with(model, model.prior_mean, anchor=anchor)).hatched for anchor in anchors]
    found = []
    for linf, k in pairs:
        x = _with(model, model.prior_mean, linf=linf, k=k)
        at = Likelihood(model, x)
        sizes = np.einsum("ag,agl->al", at.steady_survival[0], at.sizes)
        scores = [_peak_score(model, hatched @ sizes) for hatched in dated]
        found.append((max(scores), _with(model, x, anchor=anchors[int(np.argmax(scores))])))
    return found


def from_lengths(model: Model, most: int) -> list[Floats]:
    linf, k = (model.priors[name] for name in ("linf", "k"))
    linfs = linf.mean + np.log(_LINF_STARTS) if linf.sd else [linf.mean]
    ks = [own for own in np.log(_K_STARTS) if abs(own - k.mean) < 3 * k.sd] or [k.mean]
    curves = _curves(model, [(own, rate) for rate in ks for own in linfs])
    found = [
        max(curves[n : n + len(linfs)], key=lambda one: one[0]) for n in range(0, len(curves), len(linfs))
    ]
    # Neighbouring values of K climb to the same top, so the starts are spread out.
    chosen: list[int] = []
    for n in np.argsort([-score for score, _ in found], kind="stable").tolist():
        if len(chosen) < most and all(abs(n - other) > 1 for other in chosen):
            chosen.append(n)
    return [found[n][1] for n in chosen]


def from_ages(model: Model) -> list[Floats]:
    """The curve through the aged fish, with the hatching date that suits the lengths and the offset that suits both."""
    data, prior = model.data, model.priors["linf"]
    length, age, n = data.mid[data.ages[:, 1].astype(int)], data.ages[:, 2], data.ages[:, 3]
    age = age if np.any(age % 1) else age + 0.5
    linfs = np.exp(prior.mean + prior.sd * np.linspace(-1.5, 1.5, 13))
    ks = np.exp(model.priors["k"].mean + model.priors["k"].sd * np.linspace(-3, 3, 49))
    best = (math.inf, 0.0, 0.0, 0.0)
    for offset in (-1.0, -0.5, 0.0, 0.4):
        shares = -np.expm1(-ks[:, None] * np.maximum(age - offset, 0.1))
        for linf in linfs:
            gaps = np.abs(np.log(length / (linf * shares))) @ n
            best = min(best, (gaps.min(), math.log(linf), math.log(ks[gaps.argmin()]), offset))
    x = _curves(model, [best[1:3]])[0][1]
    points = [x, _with(model, x, anchor=(x[model.index["anchor"]] + 0.5) % 1)]
    # Where few ages are seen they fix the curve poorly, and the lengths' own best start may be better.
    points += from_lengths(model, 2) if np.sum(np.bincount(age.astype(int), n) > 0.02 * n.sum()) < 6 else []
    offsets = np.arange(min(best[3], 0) - 1.2, 1.1, 0.3)
    return [
        max(
            (_with(model, x, age_offset=by) for by in offsets),
            key=lambda one: n @ Likelihood(model, one).log_ages,
        )
        for x in points
    ]


def second_season(fit: Fit) -> list[Fit]:
    """The one season that was fitted may be the stronger of two, or lie between them."""
    two = fit.reshaped(replace(fit.model.shape, pulses=2))
    anchor, sd = two.x[two.model.index["anchor"]], two.model.priors["hatching_sd"].mean
    return [
        replace(
            two, x=_with(two.model, two.x, anchor=anchor - earlier, hatching_sd=sd, second=math.log(second))
        )
        for earlier, second in ((0, 0.4), (0.25, 1))
    ]


def year_round(fit: Fit, calendar_ages: bool) -> Fit:
    found = fit.reshaped(replace(fit.model.shape, pulses=0, calendar_ages=calendar_ages))
    offset = found.x[found.model.index["age_offset"]]
    tried = [_with(found.model, found.x, age_offset=offset + by) for by in np.linspace(-0.75, 0.75, 7)]
    return replace(
        found, x=max(tried, key=lambda x: fit.model.data.ages[:, 3] @ Likelihood(found.model, x).log_ages)
    )


def seasons_for(fit: Fit, pulses: int) -> list[Fit]:
    """The hatching dates that best suit this fit's growth."""
    found = fit.reshaped(replace(fit.model.shape, pulses=pulses))
    tried = [_with(found.model, found.x, anchor=month / 12, second=-0.3) for month in range(12)]
    scores = np.array([_peak_score(found.model, Likelihood(found.model, x).standing) for x in tried])
    peaks = np.flatnonzero((scores >= np.roll(scores, 1)) & (scores >= np.roll(scores, -1))).tolist()
    return [replace(found, x=tried[n]) for n in sorted(peaks, key=lambda n: -scores[n])[:pulses]]


def at_other_speeds(fit: Fit) -> list[Fit]:
    x = fit.x.copy()
    x[fit.model.series["year_classes"]] = 0
    return [
        replace(fit, x=_with(fit.model, x, k=x[fit.model.index["k"]] + math.log(by)))
        for by in (0.6, 1, 1.7, 2.8)
    ]


def scaled(model: Model, x: Floats) -> Floats:
    """With the number of recruits that the landings or the recaptures imply."""
    data, at = model.data, Likelihood(model, x)
    if len(data.landings):
        gap = float(np.mean(at.landings_errors * data.landings[:, 2]))
    elif data.tagging:
        gap = math.log(np.exp(at.log_recaptures).sum() / max(data.tagging.recaptures[:, 2].sum(), 0.5))
    else:
        return x
    return _with(model, x, recruits=x[model.index["recruits"]] + gap)
