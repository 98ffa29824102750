"""Fecundity, stages through the year and the spawning season."""

import numpy as np
import pytest
from conftest import MADE_UP, codes, run, table, text_of
from pytest import approx

from fieldkit import DataError, analysis

MONTHS = np.repeat([f"{month:02d}" for month in range(1, 13)], 20)


def test_fecundity_of_the_reference_fish():
    found = run("analyze", "fecundity", MADE_UP / "survey" / "fecundity.csv")
    assert (found["a"]["value"], found["b"]["value"], found["b"]["se"]) == approx(
        (0.2606964, 2.510015, 0.2533673)
    )


def test_fecundity_recovers_its_truth():
    random = np.random.default_rng(1)
    length = random.uniform(20, 50, 300)
    weight = 0.01 * length**3
    found = analysis.fecundity(length, 120 * weight * random.lognormal(-0.02, 0.2, 300), weight)
    assert (found.b.value, found.on_weight.b.value) == approx((3, 1), rel=0.04)
    assert found.eggs_per_g.value == approx(120, rel=0.04)


def test_males_and_spent_females_are_left_out():
    fish = table("length_cm,weight_g,sex,eggs|10,10,F,100|20,80,F,400|30,270,,900|25,150,M,5|28,200,F,0")
    found = run("analyze", "fecundity", fish)
    assert found["b"]["value"] == approx(2) and {"no-eggs", "males-with-eggs"} <= set(codes(found))
    assert "Eggs against body weight" in text_of("analyze", "fecundity", fish, "--charts")
    with pytest.raises(DataError, match="too alike"):
        analysis.fecundity([20, 20, 20], [1, 2, 3])


def test_a_season_may_run_over_the_new_year():
    gsi = np.random.default_rng(2).gamma(8, 0.25, 240) * (1 + 3 * np.isin(MONTHS, ["11", "12", "01"]))
    season = analysis.spawning_season(gsi + 2 * (MONTHS == "12"), MONTHS)
    assert (season.months, season.peak_month, season.open_ended) == (["11", "12", "01"], "12", False)
    assert analysis.spawning_season(np.where(MONTHS == "02", np.nan, gsi), MONTHS).open_ended


def test_steady_spawners_seldom_get_a_season():
    random, sets = np.random.default_rng(3), np.arange(240) // 10
    draws = (10 + random.normal(0, 1, 24)[sets] + random.normal(0, 1, 240) for _ in range(100))
    assert sum(bool(analysis.spawning_season(gsi, MONTHS, sets).months) for gsi in draws) <= 10


def test_adults_alone_give_their_stages_and_season_with_no_ogive():
    ripe = {3: 1, 4: 8, 5: 6, 6: 0}
    rows = "|".join(
        f"2024-0{month}-15,{30 + n},F,{5 if n < count else 3}"
        for month, count in ripe.items()
        for n in range(10)
    )
    fish = table(f"date,length_cm,sex,maturity|{rows}")
    words = ["analyze", "maturity", fish, "--mature-stage", 3, "--spawning-stage", 5]
    found = run(*words)
    assert [month["shares"]["5"]["value"] for month in found["by_month"].values()] == [0.1, 0.8, 0.6, 0]
    assert (found["spawning_season"]["months"], "no-ogive" in codes(found)) == (["04", "05"], True)
    assert "from Apr to May" in text_of(*words, "--charts")
