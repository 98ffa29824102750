"""The population model on its own, against differences and the textbook."""

from dataclasses import replace

import numpy as np
import pytest
from known_lakes import plain_year

from fieldkit.analysis import Observations, integrated
from fieldkit.analysis.population.climbing import slopes
from fieldkit.analysis.population.likelihood import Likelihood, terms
from fieldkit.analysis.population.model import Frame, Model, Scatter
from fieldkit.analysis.population.observations import Knowledge
from fieldkit.analysis.population.priors import Shape
from fieldkit.analysis.population.starts import scaled
from fieldkit.assessment.observations import observations
from fieldkit.simulate import Lake, Survey, simulate
from fieldkit.simulate.storing import as_stock


@pytest.mark.slow
def test_slopes_from_remembered_parts_agree_with_differences_of_the_whole_likelihood():
    survey = Survey(
        fish=2500,
        aged_share=0.1,
        tagged_share=0.9,
        every_weeks=6,
        weeks=130,
        boat_days_sampled=1,
        tagging_weeks=99,
    )
    data = observations(as_stock(simulate(Lake(recruits=9000), survey, seed=1)))[0]
    model = Model(
        Frame(replace(data, landings=np.array([[2025.5, 900, 0.2]])), Knowledge()),
        Shape(2, "lognormal", True, True),
    )
    x = model.prior_mean + np.random.default_rng(0).normal(0, 0.2, len(model.names)) * np.minimum(
        model.prior_sd, 1
    )
    x, own = scaled(model, x), terms(model, Scatter())

    def misfit(at):
        return sum(term.misfit(term.values(Likelihood(model, at))) for term in own)

    by_differences = [(misfit(x - step) - misfit(x + step)) / 2e-6 for step in np.eye(len(x)) * 1e-6]
    assert len(own) == 8
    assert slopes(Likelihood(model, x), own)[0] == pytest.approx(by_differences, rel=0.01, abs=0.5)


def test_a_steady_population_matches_the_textbook():
    """With one M, knife-edge fishing from birth and even recruitment, N = R/Z and the yield in numbers is R·F/Z."""
    edges = np.arange(0.0, 80)
    data = Observations(edges, np.array([2024.5]), np.ones((1, 1, 79)))
    model = Model(Frame(data, Knowledge(linf=50, k=0.3, lc=0.01, a=1000, b=0)), Shape(0, "whole-net"))
    x = model.prior_mean.copy()
    x[[model.index[name] for name in ("z_over_k", "f_over_m", "m_slope")]] = np.log(0.9 / 0.3), np.log(2), 0
    at = Likelihood(model, x)
    assert np.ravel(at.mean_rates) == pytest.approx([0.3, 0.6])
    assert (at.standing.sum(), at.yield_kg[0]) == pytest.approx((1 / 0.9, 0.6 / 0.9), rel=0.02)
    # Beverton and Holt's mean length, L∞·K/(K + Z).
    assert np.average(data.mid, weights=at.standing[0]) == pytest.approx(50 * 0.3 / 1.2, rel=0.02)


def test_the_bare_fit_takes_arrays():
    whole = observations(plain_year())[0]
    fit = integrated(Observations(whole.edges, whole.times, whole.counts, whole.meshes), linf=52)
    assert fit.linf.value == 52 and fit.k.lo < 0.35 < fit.k.hi and fit.z.lo < 1.8 < fit.z.hi
