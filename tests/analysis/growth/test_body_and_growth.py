"""Weight, condition, growth and maturity, against peers and simulations."""

import math
from dataclasses import replace

import numpy as np
import pytest
from known_lakes import STEADY, holds, method, surveyed
from scipy import optimize, stats

from fieldkit import DataError, analysis
from fieldkit.analysis.statistics import anova
from fieldkit.simulate import Survey, simulate
from fieldkit.simulate.storing import as_stock


def test_length_weight_agrees_with_scipy_and_recovers_the_truth():
    season, stock = surveyed()
    found, peer = (
        method("length-weight", stock),
        stats.linregress(np.log(stock.fish["length_cm"]), np.log(stock.fish["weight_g"])),
    )
    plain = analysis.length_weight(stock.fish["length_cm"], stock.fish["weight_g"])  # scipy knows no sets
    assert (found.b.value, plain.b.se, found.r2) == pytest.approx((peer.slope, peer.stderr, peer.rvalue**2))
    assert (found.a.value, found.b.value) == pytest.approx((season.lake.a, season.lake.b), rel=0.03)
    assert found.isometry.growth == "negative"


def test_sexes_that_differ_in_slope_are_told_apart_and_an_outlier_is_named():
    rng, length = np.random.default_rng(0), np.tile(np.linspace(10, 40, 60), 2)
    weight = 0.01 * length ** np.repeat([3.1, 2.9], 60) * np.exp(rng.normal(0, 0.05, 120))
    assert analysis.length_weight(length, weight, ["F"] * 60 + ["M"] * 60).sex_difference.p < 1e-6
    weight[59] *= 10
    assert "40 cm" in analysis.length_weight(length, weight).warnings[0].message


def test_condition_by_hand_and_its_anova_against_a_balanced_hand_table():
    found = analysis.condition([10, 20, 20], [12, 100, 120], ["2024-01", "2024-02", "2024-02"])
    assert (found.fulton.value, found.by_month["2024-02"].fulton.value) == pytest.approx((3.95 / 3, 1.375))
    # Cell means 2, 4, 6, 12: sums of squares 72, 32 and 8, against 8 on 4 d.f. within.
    tests = anova(
        np.array([1.0, 3, 3, 5, 5, 7, 11, 13]),
        {"a": np.repeat(["x", "y"], 4), "b": np.tile(np.repeat(["p", "q"], 2), 2)},
    )
    assert [tests[name].f for name in ("a", "b", "interaction")] == pytest.approx([36, 16, 4])


def test_growth_agrees_with_curve_fit_and_picks_the_true_model():
    rng = np.random.default_rng(3)
    age = rng.integers(1, 11, 400).astype(float)
    length = 50 * (1 - np.exp(-0.3 * (age + 0.5))) + rng.normal(0, 2, 400)
    found = analysis.growth(age, length)
    peer, covariance = optimize.curve_fit(
        lambda t, a, k, t0: a * (1 - np.exp(-k * (t - t0))), age, length, [45, 0.4, 0]
    )
    assert [found.linf.value, found.k.value, found.t0.value] == pytest.approx(peer, rel=1e-4)
    assert [found.linf.se, found.k.se, found.t0.se] == pytest.approx(np.sqrt(np.diag(covariance)), rel=1e-3)
    assert holds(found.linf, 50, 0.03) and holds(found.k, 0.3, 0.07) and found.best_model == "von-bertalanffy"
    assert all(sum(row.shares.values()) == pytest.approx(1) for row in found.age_length_key)
    assert (
        analysis.growth(age, 50 / (1 + np.exp(-0.7 * (age - 3))) + rng.normal(0, 1, 400)).best_model
        == "logistic"
    )
    sex = np.where(rng.random(400) < 0.5, "F", "M")
    assert analysis.growth(age, length * np.where(sex == "F", 1.1, 1), sex).sex_difference.p < 1e-6


def test_tag_growth_from_simulated_histories():
    survey = Survey(weeks=104, fish=6000, tagged_share=1, tagging_weeks=104)
    found = method("tag-growth", as_stock(simulate(replace(STEADY, recruits=20_000), survey, seed=4)))
    assert found.n > 100 and holds(found.linf, 50, 0.02) and holds(found.k, 0.4, 0.04)


def test_scales_give_back_the_true_lengths_and_the_season_of_the_annulus():
    stock = surveyed()[1]
    found = method("back-calculate", stock)
    assert [found.by_age[age].length_cm.value for age in "12"] == pytest.approx(
        [50 * (1 - math.exp(-0.4 * t)) for t in (1, 2)], rel=0.02
    )
    margin = method("marginal-increment", stock)
    assert margin.lowest_month in ("05", "06") and margin.anova.p < 1e-6  # they hatch in early May


def test_maturity_and_the_spawning_season():
    found = method("maturity", surveyed()[1])
    assert holds(found.l50, 26, 0.02) and holds(found.l95, 31, 0.03)
    assert max(found.gsi["F"], key=lambda month: found.gsi["F"][month].gsi.value) in (
        "2024-03",
        "2024-04",
        "2024-05",
    )
    with pytest.raises(DataError, match="between 12 and 20"):
        analysis.maturity([10, 11, 12, 20, 21, 22], [0, 0, 0, 1, 1, 1])


def test_recruitment_peaks_when_the_fish_hatched():
    found = method("recruitment", surveyed()[1], linf=50, k=0.4, t0=0)
    assert found.peak_month == "05" and sum(
        share.value for share in found.by_month.values()
    ) == pytest.approx(100)
