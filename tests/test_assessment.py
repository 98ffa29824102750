from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from accuracy import trial
from conftest import codes, new_lake, run, text_of
from fieldkit.analysis.integrated_model import Model
from lakes import draw_lake

from fieldkit.assessment.observations import observations
from fieldkit.assessment.sources import StockSource
from fieldkit.present.catalogue import CATALOGUE
from fieldkit.simulate import Lake, Survey, simulate
from fieldkit.simulate.storing import as_stock, store_season
from fieldkit.store import Store


def assess(stock, **options):
    return CATALOGUE["assess"](StockSource(stock), options).result


@cache
def plain_year():
    return as_stock(
        simulate(Lake(year_class_sd=0.15, f=1.3), Survey(every_weeks=2, stations=("North",)), seed=3)
    )


def test_a_small_seeded_accuracy_study():
    """The limits are those of the full study, loosened by half for so few lakes."""
    trials = [trial("standard", seed) for seed in range(2000, 2008)]
    ours, classical = (
        np.array([one[route] for one in trials], dtype=float) for route in ("integrated", "classical")
    )
    error, _, width = np.median(ours, axis=0).T
    assert np.all(error < [0.06, 0.105, 0.18]) and np.all(width < [0.24, 0.42, 0.72])
    assert ours[:, :, 1].mean() >= 0.85
    assert error[1] < np.nanmedian(classical[:, 1, 0])


def test_the_models_slopes_agree_with_differences_of_its_likelihood():
    data = observations(
        as_stock(simulate(survey=Survey(fish=600, aged_share=0.2, tagged_share=0.9, every_weeks=4), seed=1))
    )[0]
    model = Model(data, 2, "lognormal")
    x = model.prior_mean + np.random.default_rng(0).normal(0, 0.1, len(model.prior_sd)) * np.minimum(
        model.prior_sd, 1
    )
    steps = np.eye(len(x)) * 1e-6
    by_differences = [
        model.weights @ (model.state(x + step).log_shares - model.state(x - step).log_shares) / 2e-6
        for step in steps
    ]
    assert len(data.ages) and model.weights @ model.scores(x, model.state(x)) == pytest.approx(
        by_differences, rel=0.01, abs=0.5
    )


def test_a_hard_fished_lake_is_called_overfished_and_the_same_way_twice():
    found = assess(plain_year())
    assert (found.status, found.p_overfished > 0.9) == ("overfished", True)
    for name, truth in {"linf": 52, "k": 0.35, "z": 1.8, "m": 0.5, "f": 1.3, "e": 1.3 / 1.8}.items():
        assert getattr(found, name).lo < truth < getattr(found, name).hi
    less, more = (next(one for one in found.advice if one.effort == effort) for effort in (0.5, 1.5))
    assert less.spr.value > found.spr.value > more.spr.value
    assert {"maturity-assumed", "fishery-sizes-assumed"} <= set(codes(found))
    assert assess(plain_year()).e == found.e


@pytest.mark.parametrize(
    ("scenario", "finding"),
    [("no pulse", "no-growth-signal"), ("one mesh", "one-mesh"), ("no meshes", "no-meshes")],
)
def test_a_verdict_is_withheld_where_the_data_cannot_support_one(scenario, finding):
    found = assess(draw_lake(scenario, 2001)[1])
    assert (found.status, finding in found.withheld_by) == ("cannot tell", True)
    assert (found.k is None) == (scenario == "no pulse")


def test_two_hatching_seasons_are_not_mistaken_for_slow_growth():
    lake, stock = draw_lake("two pulses", 2001)
    found = CATALOGUE["integrated"](StockSource(stock)).result
    assert found.pulses == 2 and found.k.lo < lake.k < found.k.hi < 2 * found.k.lo


def test_ages_in_whole_years_give_growth_where_lengths_cannot():
    survey = Survey(every_weeks=4, fish=1500, aged_share=0.2)
    fits = [
        CATALOGUE["integrated"](StockSource(as_stock(simulate(Lake(hatching=()), survey, seed)))).result
        for seed in range(3)
    ]
    assert np.median([(fit.k.value, fit.z.value) for fit in fits], axis=0) == pytest.approx(
        [0.35, 1.1], rel=0.15
    )
    assert all("no-growth-signal" not in codes(fit) for fit in fits)


def test_ages_that_are_read_double_disagree_with_the_lengths():
    stock = as_stock(simulate(survey=Survey(every_weeks=2, aged_share=0.05, decimal_ages=True), seed=2))
    found = assess(replace(stock, fish=stock.fish | {"age": 2 * stock.fish["age"]}))
    assert "growth-disagrees" in found.withheld_by


def test_few_months_and_an_m_above_z_withhold_the_verdict():
    stock = plain_year()
    assert "too-few-months" in assess(stock.in_sets(stock.sets["month"] < "2024-05")).withheld_by
    assert assess(stock, m=4.0).withheld_by == ["m-above-z"]


def test_five_fish_get_no_figures_and_are_told_what_to_collect():
    new_lake()[0].close()
    found = run("assess", "lake.db")
    assert (found["status"], found["e"], found["p_overfished"], codes(found)) == (
        "cannot tell",
        None,
        None,
        ["too-little-data"],
    )


def test_overrides_are_saved_as_settings_and_years_are_pooled_or_taken_one_by_one():
    with Store.creating(Path("two.db"), simulated=True) as store:
        store_season(store, simulate(survey=Survey(weeks=104, every_weeks=4, stations=("North",)), seed=4))
    assert "the years are pooled" in " ".join(
        text_of("assess", "two.db", "--linf", 52, "--k", 0.35, "--save-settings").split()
    )
    found = run("assess", "two.db", "--m", 0.5, "--years", "each")
    assert (found["k"]["value"], found["origins"]["k"], found["origins"]["m"]) == (0.35, "settings", "option")
    assert [year["z"]["lo"] < 1.1 < year["z"]["hi"] for year in found["by_year"].values()] == [True, True]


@pytest.mark.parametrize("seed", [0, 30])
def test_uneven_year_classes_are_not_taken_for_cohorts_where_fish_hatch_all_year(seed):
    fit = CATALOGUE["integrated"](StockSource(draw_lake("no pulse", seed)[1])).result
    assert fit.k is None and "no-growth-signal" in codes(fit)


def test_fish_from_a_few_sets_get_no_verdict_however_many_are_aged():
    stock = as_stock(simulate(survey=Survey(every_weeks=2, aged_share=0.5, fish=9000), seed=1))
    found = assess(stock.in_sets(stock.sets["date"] == stock.sets["date"].min()))
    assert found.z and "too-few-sets" in found.withheld_by
