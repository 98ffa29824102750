"""Each estimator against a hand calculation, a peer library, or a seeded simulation's truth."""

import math
from dataclasses import replace
from datetime import date
from functools import cache

import numpy as np
import pytest
from conftest import codes
from scipy import optimize, stats

from fieldkit import DataError, analysis
from fieldkit.analysis import Frequency, Period
from fieldkit.analysis.statistics import anova
from fieldkit.assessment.sources import StockSource
from fieldkit.present.catalogue import CATALOGUE
from fieldkit.simulate import Lake, Population, Survey, simulate
from fieldkit.simulate.storing import as_stock

STEADY = Lake(
    linf=50, k=0.4, m=0.5, f=0.6, fished_from_cm=18, linf_cv=0, year_class_sd=0, hatching=(), recruits=150_000
)


def holds(estimate, truth, within):
    """The interval holds the truth, and the value is near it."""
    return estimate.lo <= truth <= estimate.hi and estimate.value == pytest.approx(truth, rel=within)


def method(name, stock, **options):
    return CATALOGUE[name](StockSource(stock), options).result


@cache
def surveyed():
    lake = Lake(linf=50, k=0.4, m=0.4, f=0.3, linf_cv=0.03, year_class_sd=0, hatching_sd=0.03)
    survey = Survey(
        fish=5000,
        aged_share=0.3,
        decimal_ages=True,
        staged_share=0.4,
        boat_days_sampled=10,
        panel_lengths_m=(10, 20, 25, 40, 60),
    )
    season = simulate(lake, survey, seed=1)
    return season, as_stock(season)


@cache
def steady():
    """A year's whole landings from a steady lake, and the fish that stand in it."""
    population = Population(STEADY, 1.0, np.random.default_rng(2))
    landed = np.flatnonzero(population.landed & (population.died < 1))
    return population.length(landed, population.died[landed]), population.length(population.alive(0.5), 0.5)


def test_classes_include_their_lower_edge_despite_float_noise():
    found = analysis.tally([160 * 0.1, 0.3 * 3 * 20, 17.99], width=2)
    assert (found.edges.tolist(), found.counts.tolist()) == ([16, 18, 20], [2, 1])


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


def test_selectivity_with_unequal_panels_finds_the_true_curve():
    found = method("selectivity", surveyed()[1])
    assert (
        found.curve == "normal-scale"
        and holds(found.mode_cm, 0.36 * 40, 0.02)
        and holds(found.sd_cm, 0.17 * 14.4, 0.04)
    )
    assert "equal-effort" not in codes(found)


def test_recruitment_peaks_when_the_fish_hatched():
    found = method("recruitment", surveyed()[1], linf=50, k=0.4, t0=0)
    assert found.peak_month == "05" and sum(
        share.value for share in found.by_month.values()
    ) == pytest.approx(100)


def test_the_annual_catch_holds_what_was_really_landed():
    season, stock = surveyed()
    assert holds(method("annual-catch", stock).kg, season.truth["yield_kg"], 0.08)
    assert method("annual-catch", stock, landings_kg=5000).kg.value == pytest.approx(5000)


def test_the_annual_catch_by_hand():
    days, fish = [date(2024, 1, 5), date(2024, 1, 20), date(2024, 2, 5)], np.array([10.0, 20, 4])
    periods = [
        Period(date(2024, 1, 1), date(2024, 1, 31), boat_days=100),
        Period(date(2024, 2, 1), date(2024, 2, 29), landings_kg=80),
    ]
    found = analysis.annual_catch(
        days, fish, fish / 2, np.array([[10.0, 0], [10, 10], [0, 4]]), np.array([10.0, 20, 30]), periods
    )
    assert (found.fish.value, found.kg.value, found.frequency.counts.tolist()) == (1660, 830, [1000, 660])


def test_catch_curves_and_mean_lengths_in_a_steady_lake():
    catch = analysis.tally(steady()[0], 1)
    found = analysis.catch_curve(catch, 50, 0.4, m=0.5)
    assert (found.z.value, found.e.value, found.lc.value) == pytest.approx((1.1, 0.6 / 1.1, 18), rel=0.07)
    assert (
        found.survival.value + found.share_caught.value + found.share_dying_naturally.value
        == pytest.approx(1)
    )
    assert analysis.beverton_holt_z(catch, 50, 0.4, 24).value == pytest.approx(1.1, rel=0.02)
    plot = analysis.powell_wetherall(catch, 24, 42)
    assert holds(plot.linf, 50, 0.02) and holds(plot.z_over_k, 2.75, 0.05)


def test_the_age_catch_curve():
    ages = np.floor(np.random.default_rng(5).exponential(1 / 0.6, 3000))
    found = analysis.age_catch_curve(ages, np.ones(3000), 0, 9)
    assert holds(found.z, 0.6, 0.08) and holds(found.chapman_robson.z, 0.6, 0.04)
    # n = 70 and T = 40, so S = 40/109.
    assert analysis.age_catch_curve([2, 3, 4], [40, 20, 10]).chapman_robson.survival.value == pytest.approx(
        40 / 109
    )


@pytest.mark.parametrize("way", ["jones", "vpa"])
def test_cohort_analysis_counts_the_fish_that_stand_in_the_lake(way):
    landed, standing = steady()
    found = analysis.cohort(
        analysis.tally(landed[landed >= 14], 1), 50, 0.4, 0.5, terminal_f=0.6, a=0.016, b=2.96, method=way
    )
    assert found.mean_number.value == pytest.approx((standing >= 14).sum(), rel=0.02)
    assert found.biomass_kg.value == pytest.approx(
        (0.016 * standing[standing >= 14] ** 2.96).sum() / 1000, rel=0.03
    )


def test_thompson_bell_forecasts_the_yield_of_a_lake_fished_twice_as_hard():
    today = analysis.cohort(analysis.tally(steady()[0], 1), 50, 0.4, 0.5, terminal_f=0.6, a=0.016, b=2.96)
    forecast = analysis.thompson_bell(today)
    harder = Population(replace(STEADY, f=1.2), 1.0, np.random.default_rng(6))
    landed = np.flatnonzero(harder.landed & (harder.died < 1))
    assert forecast.by_effort[40].yield_kg == pytest.approx(
        (0.016 * harder.length(landed, harder.died[landed]) ** 2.96).sum() / 1000, rel=0.02
    )
    assert forecast.by_effort[20].yield_kg == pytest.approx(today.yield_kg.value)


def test_yield_per_recruit_matches_the_simulated_yield_and_a_sharp_ogive_is_a_knife_edge():
    found = analysis.yield_per_recruit(50, 0.4, 0.5, 18, 21, e=0.6 / 1.1)
    assert found.current.yield_per_recruit == pytest.approx(
        ((steady()[0] / 50) ** 3).sum() / STEADY.recruits, rel=0.02
    )
    sharp, knife = (analysis.yield_per_recruit(50, 0.4, 0.5, 18, l95) for l95 in (18.01, None))
    assert (sharp.e_max.value, sharp.e_05.value) == pytest.approx(
        (knife.e_max.value, knife.e_05.value), rel=0.002
    )


def test_lbspr_recovers_the_spawning_left_in_a_simulated_lake():
    lake, rng = replace(STEADY, linf_cv=0.09), np.random.default_rng(7)
    fished, unfished = (Population(replace(lake, f=f), 1.0, rng) for f in (0.6, 0))

    def eggs(population):
        fish = population.alive(0.5)
        length = population.length(fish, 0.5)
        return (length**3 / (1 + 19 ** ((26 - length * 50 / population.linf[fish]) / 5))).sum()

    landed = np.flatnonzero(fished.landed & (fished.died < 1))
    found = analysis.lbspr(analysis.tally(fished.length(landed, fished.died[landed]), 2), 50, 1.25, 26, 31)
    assert (found.spr.value, found.f_over_m.value, found.sl50.value) == pytest.approx(
        (eggs(fished) / eggs(unfished), 1.2, 18), rel=0.06
    )


def test_lbspr_under_a_given_gillnet_selectivity():
    # A dome on a nearly unfished lake looks like heavy fishing unless the dome is allowed for.
    rng = np.random.default_rng(8)
    population = Population(replace(STEADY, linf_cv=0.09, f=0), 1.0, rng)
    length = population.length(population.alive(0.5), 0.5)

    def dome(x):
        return np.exp(-(((x - 25) / 6) ** 2) / 2)

    catch = analysis.tally(length[rng.random(len(length)) < dome(length)], 2)
    assert (
        analysis.lbspr(catch, 50, 1.25, 26, 31, dome).spr.value
        > 0.9
        > 0.4
        > analysis.lbspr(catch, 50, 1.25, 26, 31).spr.value
    )


def test_indicators_and_sex_ratio_by_hand():
    found = analysis.indicators(
        Frequency([10, 20, 30, 40, 50], [10, 40, 40, 10]), linf=45, m_over_k=1.5, l50=25
    )
    assert (found.lopt, found.mature.value, found.optimal.value, found.mega_spawners.value) == pytest.approx(
        (30, 0.7, 0.24, 0.38)
    )
    assert analysis.sex_ratio(60, 40).p == pytest.approx(stats.chisquare([60, 40]).pvalue)


def closed_lake(rng, occasions=8, fish=3000, survival=1.0):
    marked, rows = np.zeros(fish, dtype=bool), []
    for _ in range(occasions):
        caught = rng.choice(fish, 150, replace=False)
        rows.append((150, marked[caught].sum(), (~marked[caught]).sum()))
        marked[caught] = True
        marked &= rng.random(fish) < survival
    return np.array(rows).T


def test_schnabel_intervals_cover_and_the_closure_test_keeps_its_level():
    rng = np.random.default_rng(9)
    found = [analysis.mark_recapture(*closed_lake(rng)) for _ in range(200)]
    for name in ("schnabel", "schumacher"):
        assert np.mean([getattr(one, name).lo < 3000 < getattr(one, name).hi for one in found]) > 0.9
    assert np.mean([one.closure.p < 0.05 for one in found]) < 0.08


def test_lost_tags_fail_the_closure_test_until_they_are_allowed_for():
    table = closed_lake(np.random.default_rng(10), occasions=30, survival=0.85)
    assert "not-closed" in codes(analysis.mark_recapture(*table))
    assert holds(analysis.mark_recapture(*table, years=np.arange(30), tag_loss=0.15).schnabel, 3000, 0.08)


def test_petersen_and_biomass_by_hand():
    found = analysis.mark_recapture([100, 80], [0, 19], [100, 0], mean_weight_g=500)
    assert (found.petersen.value, found.biomass_kg.value) == pytest.approx((101 * 81 / 20 - 1, 8000 / 19 / 2))


def test_catch_rate_intervals_cover_the_true_mean_of_skewed_catches():
    rng = np.random.default_rng(11)
    rates = [analysis.cpue(rng.negative_binomial(1.5, 1.5 / 9.5, 20)).fish_per_set for _ in range(300)]
    assert 0.9 < np.mean([rate.lo < 8 < rate.hi for rate in rates]) < 0.99


def test_uneven_year_classes_widen_chapman_and_robsons_survival_as_they_do_z():
    found = analysis.age_catch_curve([2, 3, 4, 5, 6], [400, 60, 250, 20, 70]).chapman_robson
    # Z = −ln S, so the error of Z is that of S as a share of S.
    assert found.survival.se / found.survival.value == pytest.approx(found.z.se, rel=0.01)
    assert found.survival.se > 3 * (0.5 * 0.5**2 / 800) ** 0.5  # the error if the classes were even
