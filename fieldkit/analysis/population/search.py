"""Finding the model's tops, over its shapes."""

from dataclasses import replace

import numpy as np

from fieldkit.analysis.estimate import Floats, floats
from fieldkit.analysis.population import starts
from fieldkit.analysis.population.climbing import Fit, climb, scatter_of
from fieldkit.analysis.population.model import Frame, Model, Scatter
from fieldkit.analysis.population.observations import ENOUGH_AGED, Knowledge, Observations
from fieldkit.analysis.population.priors import WHOLE_NET, Shape
from fieldkit.analysis.survey.selectivity import CURVES
from fieldkit.progress import Progress
from fieldkit.wording import say

_OUT_OF_REACH = 25.0
"""A top so far behind the best in log evidence can gain no weight."""
_CLEAR_SIGNAL = 100.0
_SEARCH, _QUICK_SEARCH = ((1, 6, 3), (2, 4, 2), (0, 1, 1)), ((1, 4, 2), (2, 2, 1), (0, 1, 1))
"""For each number of hatching seasons: how many starts are tried, and how many are followed to their tops."""


def _ranked(fits: list[Fit]) -> list[Fit]:
    """The distinct ones, best first."""
    fits = sorted(fits, key=lambda fit: -fit.evidence())
    return [fit for n, fit in enumerate(fits) if not any(fit.is_near(better) for better in fits[:n])]


def _climbed(fits: list[Fit], kept: int, rivals: list[Fit]) -> list[Fit]:
    """A few steps from each start, and the whole way from the most promising."""
    early = _ranked([climb(fit, 4) for fit in fits])[:kept]
    lead = max(fit.evidence() for fit in (*early, *rivals))
    return _ranked(
        [*rivals, *(climb(fit, 15) if fit.evidence() > lead - 2 * _OUT_OF_REACH else fit for fit in early)]
    )


def _nets(frame: Frame, curve: str | None) -> Fit:
    """How the fish of each length fall among the meshes tells the curve, whatever the population is."""
    rough = max(frame.least_dispersion, float(frame.data.counts.sum()) / 3000)
    curves = [WHOLE_NET] if frame.data.n_meshes < 2 else [curve] if curve else CURVES
    models = [Model(frame, Shape(1, own)) for own in curves]
    fits = [Fit(model, model.prior_mean, Scatter(rough, rough)) for model in models]
    return max((climb(fit, 30, only="log_meshes") for fit in fits), key=Fit.evidence)


def _begun(nets: Fit, model: Model, points: list[Floats]) -> list[Fit]:
    learnt = model.carried_from(nets.model, nets.x) - model.prior_mean
    return [Fit(model, starts.scaled(model, x + learnt), nets.scatter) for x in points]


def _tops_by_lengths(nets: Fit, progress: Progress, thorough: bool) -> list[Fit]:
    tops: list[Fit] = []
    for n, (pulses, tried, kept) in enumerate(_SEARCH if thorough else _QUICK_SEARCH):
        progress(say("step.fitting"), n / 5)
        model = Model(nets.model.frame, replace(nets.model.shape, pulses=pulses))
        begun = _begun(nets, model, starts.from_lengths(model, tried) if pulses else [model.prior_mean])
        tops = _climbed(begun + (starts.second_season(tops[0]) if pulses == 2 else []), kept, tops)
    steady = next(top for top in tops if not top.model.shape.pulses)
    if tops[0].evidence() - steady.evidence() > _CLEAR_SIGNAL or not steady.model.priors["k"].sd:
        return tops
    # Uneven year classes alone make bumps that move. Weak cohorts may only seem to win because the fit without
    # seasons stopped at a poor top, so it is tried again.
    return _climbed(starts.at_other_speeds(tops[0].reshaped(steady.model.shape)), 4, tops)


def _tops_by_ages(nets: Fit, progress: Progress) -> list[Fit]:
    """Ages settle the growth curve roughly, which leaves the hatching dates and how the ages were counted."""
    data = nets.model.data
    progress(say("step.fitting"), 0)
    # In a single season the two ways of counting differ only by the offset.
    conventions = (False, True) if data.months > 2 and not np.any(data.ages[:, 2] % 1) else (False,)
    models = [Model(nets.model.frame, replace(nets.model.shape, calendar_ages=own)) for own in conventions]
    tops = _climbed([fit for model in models for fit in _begun(nets, model, starts.from_ages(model))], 2, [])
    progress(say("step.fitting"), 0.3)
    # With no season to be wrong about, this fit finds the curve and the way of counting more surely.
    steady = _climbed([starts.year_round(tops[0], own) for own in conventions], 1, [])
    tops = _climbed(starts.seasons_for(steady[0], 1), 1, tops + steady)
    progress(say("step.fitting"), 0.5)
    return _climbed(starts.seasons_for(steady[0], 2) + starts.second_season(tops[0])[:1], 1, tops)


def search(frame: Frame, curve: str | None, progress: Progress, thorough: bool = True) -> list[Fit]:
    """The distinct tops, best first, all judged at one scatter."""
    aged = frame.data.ages[:, 3].sum() >= ENOUGH_AGED
    nets = _nets(frame, curve)
    first, *rivals = _tops_by_ages(nets, progress) if aged else _tops_by_lengths(nets, progress, thorough)
    progress(say("step.fitting"), 0.7)
    scatter = scatter_of(first)
    tops = [climb(replace(first, scatter=scatter), 25)]
    for rival in rivals:
        near = rival.evidence() > first.evidence() - _OUT_OF_REACH * scatter.lengths
        if near or not rival.model.shape.pulses:
            tops.append(climb(replace(rival, scatter=scatter), 8 if near else 1))
    tops = _ranked(tops)
    near_tops = [top for top in tops if top.evidence() > tops[0].evidence() - _OUT_OF_REACH / 2][
        : 4 if thorough else 1
    ]
    domed = [climb(top.reshaped(replace(top.model.shape, domed=True)), 12) for top in near_tops]
    best, *rivals = _ranked(tops + domed)
    return [best if best.converged else climb(best, 25), *rivals]


def refitted(fit: Fit, data: Observations) -> Fit:
    """The same top, for records that differ a little."""
    return climb(fit.moved_to(Model(Frame(data, fit.model.frame.known), fit.model.shape)), 15)


def growth_from_one_term(
    fit: Fit, data: Observations, term: str, draws: int, rng: np.random.Generator
) -> Floats:
    """Rows of L∞ and K, the best pair first, if `term` were all that told of growth."""
    model = Model(Frame(data, Knowledge()), fit.model.shape)
    alone = climb(fit.moved_to(model), 12, only=term)
    assert alone.information is not None
    off = rng.multivariate_normal(np.zeros(2), np.linalg.inv(alone.information)[:2, :2], draws)
    return floats(np.exp(alone.x[:2] + np.vstack([np.zeros(2), off])))
