"""Jolly-Seber and depletion."""

import math

import numpy as np
import pytest
from conftest import MADE_UP, codes, run, table
from pytest import approx

from fieldkit import FieldkitError, analysis

SURVEY = MADE_UP / "survey"


def holds(estimate, truth):
    return estimate.lo <= truth <= (estimate.hi or math.inf)


def test_jolly_seber_of_the_reference_table():
    rows = run("analyze", "jolly-seber", SURVEY / "open-tagging.csv")["occasions"]
    assert (rows[1]["abundance"]["value"], rows[1]["abundance"]["se"]) == approx((216.8889, 72.51562))
    assert rows[3]["abundance"]["value"] == approx(216.0324)
    assert (rows[0]["survival"]["value"], rows[1]["survival"]["se"]) == approx((0.8320546, 0.1264009))
    assert [rows[0]["abundance"], rows[-1]["abundance"], rows[-2]["survival"]] == [None] * 3


def open_lake(rng, size=1000, survival=0.8, occasions=7):
    alive, seen = np.arange(size), np.zeros((size * occasions, occasions), bool)
    for n in range(occasions):
        seen[alive[rng.random(size) < 0.2], n] = True
        alive = np.where(rng.random(size) < survival, alive, np.arange(size) + (n + 1) * size)
    return seen[seen.any(axis=1)]


def test_jolly_seber_recovers_an_open_population_and_its_intervals_hold():
    rng = np.random.default_rng(1)
    fits = [analysis.jolly_seber(open_lake(rng), years=np.arange(7) / 4) for _ in range(150)]
    for found, truth in (
        ([fit.occasions[3].abundance for fit in fits], 1000),
        ([fit.occasions[2].survival for fit in fits], 0.8),
        ([fit.annual_survival for fit in fits], 0.8**4),
    ):
        assert np.mean([one.value for one in found]) == approx(truth, rel=0.04)
        assert 0.89 < np.mean([holds(one, truth) for one in found]) < 0.995


def test_jolly_seber_counts_untagged_kept_and_repeated_fish_by_hand():
    days = {"01-08": "A B C D", "02-05": "A A E", "02-26": "B! - -", "03-04": "A C", "03-25": "E"}
    rows = "".join(
        f"|2024-{day},{tag.strip('!-')},{'released' if tag.isalpha() else 'kept'},30"
        for day, tags in days.items()
        for tag in tags.split()
    )
    found = run("analyze", "jolly-seber", table(f"date,tag,fate,length_cm{rows}"), "--pool", "month")[
        "occasions"
    ][1]
    assert [found[name] for name in ("caught", "recaptured", "released", "seen_again", "missed")] == [
        5,
        2,
        2,
        2,
        1,
    ]
    assert (found["at_large"], found["abundance"]["value"]) == (2 + 3 * 1 / 3, 6 * 3 / 3)


def test_depletion_of_the_reference_tables():
    found = run("analyze", "depletion", SURVEY / "depletion.csv")
    assert (found["leslie"]["value"], found["leslie"]["se"]) == approx((901.424, 88.27453))
    assert (found["delury"]["value"], found["carle_strub"]) == (approx(857.7051), None)
    equal = run("analyze", "depletion", SURVEY / "three-passes.csv")
    assert (equal["carle_strub"]["value"], equal["carle_strub"]["se"]) == approx((123, 7.708896))
    assert "delury-runs-low" in codes(equal)


def fished_down(rng, size, shares):
    catches = []
    for share in shares:
        catches.append(rng.binomial(size - sum(catches), share))
    return catches


def test_depletion_recovers_a_closed_population_and_its_intervals_hold():
    rng, effort = np.random.default_rng(2), np.array([8, 12, 10, 9, 11, 10, 12, 8, 10, 10])
    lines = [analysis.depletion(fished_down(rng, 5000, effort / 100), effort) for _ in range(150)]
    passes = [analysis.depletion(fished_down(rng, 300, [0.45] * 3)) for _ in range(150)]
    for found, truth in (
        ([one.leslie for one in lines], 5000),
        ([one.carle_strub for one in passes], 300),
        ([one.capture_probability for one in passes], 0.45),
    ):
        assert np.mean([one.value for one in found]) == approx(truth, rel=0.02)
        assert np.mean([holds(one, truth) for one in found]) > 0.89
    # DeLury's line tends to N·p/−ln(1 − p).
    assert np.mean([one.delury.value for one in lines]) == approx(500 / -math.log(0.9), rel=0.02)


@pytest.mark.parametrize(
    ("text", "unit"),
    [
        ("pass,catch|3,25|1,100|2,50", "fish"),
        ("date,catch,effort|2024-05-01,100,2|2024-05-01,0,2|2024-05-02,50,4|2024-05-03,25,4", "fish"),
        ("occasion,catch_kg|a,100|b,50|c,25", "kg"),
        (
            "date,station,species,count|2024-05-01,N,Carp,100|2024-05-02,N,Carp,50|2024-05-03,N,Carp,25",
            "fish",
        ),
        ("date,station,set,count|2024-05-01,N,1,100|2024-05-01,N,2,50|2024-05-01,N,3,25", "fish"),
    ],
)
def test_passes_that_each_take_half_come_from_tables_and_from_sets(text, unit):
    found = run("analyze", "depletion", table(text))
    assert (found["leslie"]["value"], found["unit"]) == (approx(200), unit)


def test_two_passes_an_empty_pass_and_a_weak_fall():
    two, emptied, weak = (analysis.depletion(catch) for catch in ([60, 20], [9, 0, 0], [50, 56, 41, 47]))
    assert two.leslie is None and two.carle_strub.value == approx(60**2 / 40, abs=2)
    assert (emptied.carle_strub.value, emptied.delury) == (9, None)
    assert weak.leslie.hi is None and "depletion-unclear" in codes(weak)


def test_passes_that_take_unlike_shares_are_pointed_out():
    assert "passes-uneven" in codes(analysis.depletion([200, 40, 90, 20]))
    assert "passes-uneven" not in codes(analysis.depletion([200, 100, 50, 25]))


@pytest.mark.parametrize(
    ("method", "text", "cause"),
    [
        ("jolly-seber", "caught,recaptured,newly_marked|9,0,9|9,2,7|9,3,0", "numbered tags"),
        ("jolly-seber", "date,tag|2024-01-01,A|2024-03-01,A", "at least 3 occasions"),
        ("jolly-seber", "date,tag|2024-01-01,A|2024-03-01,B|2024-05-01,C", "No tagged fish was caught again"),
        ("jolly-seber", "date,tag|2024-01-01,A|2024-03-01,B|2024-05-01,A", "releases were seen again"),
        ("depletion", "occasion,catch|1,10|2,10|3,10", "does not fall"),
        ("depletion", "occasion,catch|1,0|2,0|3,0", "does not fall"),
        ("depletion", "occasion,catch|1,10", "at least 2 passes"),
        ("depletion", "occasion,catch,effort|1,30,1|2,10,2", "at least 3 passes"),
        ("depletion", "occasion,catch,effort|1,30,1|2,10,|3,5,1", "lack one: 2"),
    ],
)
def test_what_is_missing_is_named(method, text, cause):
    with pytest.raises(FieldkitError, match=cause):
        run("analyze", method, table(text))
