"""Forecasts of yield and spawning."""

from dataclasses import replace

import numpy as np
import pytest
from known_lakes import STEADY, steady
from scipy import stats

from fieldkit import analysis
from fieldkit.analysis import Frequency
from fieldkit.simulate import Population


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
