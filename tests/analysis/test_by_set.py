"""Intervals and tests on simulated fish that are alike within a set."""

import numpy as np
import pytest
from conftest import run, table

from fieldkit import analysis

SETS = np.repeat(np.arange(12), 30)
SEX = np.tile(["F", "M"], 180)
RUNS = 200


def shared(rng, sd):
    return rng.normal(0, sd, 12)[SETS]


def b(rng):
    length = 25 * np.exp(shared(rng, 0.25) + rng.normal(0, 0.12, 360))
    weight = 0.01 * length**3 * np.exp(shared(rng, 0.06) + rng.normal(0, 0.08, 360))
    return 3, lambda sets: analysis.length_weight(length, weight, sets=sets).b


def fulton(rng):
    length = rng.uniform(15, 40, 360)
    weight = length**3 / 100 * (1.2 + shared(rng, 0.06) + rng.normal(0, 0.08, 360))
    return 1.2, lambda sets: analysis.condition(length, weight, sets=sets).fulton


def linf(rng):
    age = rng.integers(1, 11, 360).astype(float)
    length = (50 + shared(rng, 2.5)) * (1 - np.exp(-0.4 * age)) + rng.normal(0, 2, 360)
    return 50, lambda sets: analysis.growth(age, length, sets=sets).linf


def l50(rng):
    length = rng.uniform(15, 45, 360)
    mature = length > 30 + shared(rng, 2.5) + rng.logistic(0, 1.5, 360)
    return 30, lambda sets: analysis.maturity(length, mature, sets=sets).l50


@pytest.mark.parametrize("simulate", [b, fulton, linf, l50])
@pytest.mark.slow
def test_intervals_hold_the_truth_only_with_the_set_as_the_unit(simulate):
    rng, held = np.random.default_rng(1), np.zeros(2)
    for _ in range(RUNS):
        truth, fit = simulate(rng)
        plain, by_set = fit(None), fit(SETS)
        assert by_set.value == plain.value and by_set.lo <= plain.lo and by_set.hi >= plain.hi
        held += [one.lo < truth < one.hi for one in (plain, by_set)]
    assert held[0] / RUNS < 0.8 and 0.91 <= held[1] / RUNS <= 0.99


def months(rng):
    weight = 80 * (1.2 + shared(rng, 0.06) + rng.normal(0, 0.08, 360))
    month = np.array(["2024-01", "2024-02", "2024-03"])[SETS % 3]
    return lambda sets: analysis.condition(np.full(360, 20), weight, month, SEX, sets=sets).anova["month"]


def slopes(rng):
    length = 25 * np.exp(shared(rng, 0.25) + rng.normal(0, 0.12, 360))
    weight = 0.01 * length**3 * np.exp(shared(rng, 0.06) + rng.normal(0, 0.08, 360))
    return lambda sets: analysis.length_weight(length, weight, np.sort(SEX), sets=sets).sex_difference


def curves(rng):
    age = rng.integers(1, 11, 360).astype(float)
    length = (50 + shared(rng, 2.5)) * (1 - np.exp(-0.4 * age)) + rng.normal(0, 2, 360)
    return lambda sets: analysis.growth(age, length, np.sort(SEX), sets=sets).sex_difference


@pytest.mark.parametrize("simulate", [months, slopes, curves])
@pytest.mark.slow
def test_differences_between_sets_are_not_taken_for_those_of_months_or_sexes(simulate):
    rng = np.random.default_rng(2)
    tests = [simulate(rng) for _ in range(100)]
    plain, by_set = (np.mean([test(sets).p < 0.05 for test in tests]) for sets in (None, SETS))
    assert plain > 0.3 and by_set <= 0.12


@pytest.mark.parametrize(
    ("sets", "half"), [("abcde", 2.7764 * 0.005**0.5), ("abcdd", 2.2622 * (0.2 / 90) ** 0.5)]
)
def test_five_sets_are_enough_by_hand(sets, half):
    # K is 1.0 to 1.4, twice each: the five means have variance 0.025, and the ten fish a sum of squares of 0.2.
    rows = [f"2024-04-02,{name},10,{10 + n}" for n, name in enumerate(sets)] * 2
    found = run("analyze", "condition", table("|".join(["date,set,length_cm,weight_g", *rows])))["fulton"]
    assert found["hi"] == pytest.approx(1.2 + half, abs=1e-4)
