from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from accuracy import trial
from conftest import PAPERS, codes, new_lake, run, text_of
from known_lakes import plain_year
from lakes import draw_lake

from fieldkit.assessment.second_opinions import disagree
from fieldkit.assessment.sources import StockSource
from fieldkit.present.catalogue import CATALOGUE
from fieldkit.present.chaining import Chain
from fieldkit.present.methods.assessing import status_text
from fieldkit.simulate import Lake, Survey, simulate
from fieldkit.simulate.storing import as_stock, store_season
from fieldkit.store import Store


def assess(stock, **options):
    return CATALOGUE["assess"](StockSource(stock), options).result


@cache
def assessed(design):
    truth, stock = draw_lake(design, 2001)
    return truth, assess(stock)


def holds(estimate, truth):
    return estimate.lo < truth < estimate.hi


@pytest.mark.slow
def test_a_small_seeded_accuracy_study():
    """The limits are those of the full study, loosened by half for so few lakes."""
    trials = [trial("standard", seed) for seed in range(2000, 2005)]
    ours, classical = (
        np.array([one[route] for one in trials], dtype=float) for route in ("integrated", "classical")
    )
    error, _, width = np.median(ours, axis=0).T
    assert np.all(error < [0.06, 0.105, 0.18]) and np.all(width < [0.3, 0.52, 0.9])
    assert ours[:, :, 1].mean() >= 0.8
    assert error[1] < np.nanmedian(classical[:, 1, 0])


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
def test_weak_data_widen_the_intervals_and_withhold_nothing(scenario, finding):
    truth, found = assessed(scenario)
    assert (found.withheld_by, finding in codes(found)) == ([], True)
    assert holds(found.z, truth.z) and found.z.hi > 2.2 * found.z.lo


def test_the_landings_lengths_alone_give_an_answer():
    truth, found = assessed("landings")
    assert not found.withheld_by and holds(found.e, truth.e) and holds(found.linf, truth.linf)
    assert found.origins["lc"] == "landings" and next(iter(found.next_records)) == "tags-and-landings"


def test_tags_with_total_landings_measure_f_and_the_stock():
    truth, found = assessed("tagging")
    assert (
        holds(found.f, truth.f)
        and holds(found.spr, truth.spr)
        and holds(found.standing.biomass_kg, truth.biomass_kg)
    )
    assert found.m_basis.from_data > assessed("landings")[1].m_basis.from_data
    assert found.z.value == pytest.approx(found.f.value + found.m.value)


@pytest.mark.slow
def test_a_lake_surveyed_every_third_year_keeps_its_surveys():
    truth, found = assessed("every third year")
    assert [year for year, one in found.by_year.items() if one.fish] == [
        "2012",
        "2015",
        "2018",
        "2021",
        "2024",
    ]
    assert len(found.by_year) == 13 and holds(found.by_year["2024"].z, truth.z)


@pytest.mark.parametrize(
    ("chance", "words"),
    [(0.78, "Probably overfished, 78%"), (0.5, "Cannot tell"), (0.2, "Probably not overfished")],
)
def test_the_sentence_is_graded(chance, words):
    found = replace(assessed("landings")[1], status="cannot tell", p_overfished=chance)
    assert status_text(found).text.startswith(words)


def test_the_screens_take_their_m_from_the_assessment():
    chain = Chain(plain_year())
    used, found = chain.run("catch-curve").inputs.used, chain.run("assess").result
    assert (used["m"].value, used["k"].value) == (found.m.value, found.k.value)
    assert chain.run("integrated").result.z == found.z


def test_a_given_m_with_its_error_and_published_values_are_priors():
    stock = plain_year()
    tight = assess(stock, m=0.3, m_sd=0.05)
    assert (tight.m.lo, tight.m.hi) == pytest.approx((0.3 / 1.103, 0.3 * 1.103), rel=0.03)
    studies = [{"linf": None, "k": None, "m": 0.25, "sex": None, "length_type": None}] * 4
    informed = assess(replace(stock, published=studies), linf=52, k=0.35)
    predicted = np.sqrt(1.5 * 0.35 * 4.118 * 0.35**0.73 * 52**-0.33)
    assert 0.25 < informed.m_basis.prior.value < 0.9 * predicted


def test_a_lone_table_with_its_parameters_given_gets_figures():
    given = ("--linf", 47.5, "--k", 0.15, "--m", 0.35, "--z", 0.712)
    found = run("assess", PAPERS / "hazar-catch.csv", *given)
    assert (found["e"]["value"], found["f"]["value"]) == pytest.approx((0.362 / 0.712, 0.362))
    assert found["withheld_by"] == [] and 0 < found["spr"]["value"] < 1 and found["advice"]


def test_growth_that_agrees_only_at_the_median_length_disagrees():
    """Both curves add 6.3 cm a year to a fish of 30 cm."""
    wobble = np.exp(np.random.default_rng(0).normal(0, 0.01, (200, 2)))
    slow, fast = wobble * [64.75, 0.2], wobble * [41.44, 0.8]
    assert disagree(slow, fast, [20, 30, 38]) and not disagree(slow, fast, [30, 30, 30])


@pytest.mark.slow
def test_what_was_measured_outlives_a_poor_fit():
    stock = as_stock(simulate(survey=Survey(every_weeks=4, aged_share=0.2, staged_share=0.3), seed=1))
    odd_months = stock.of_fish("date").astype("datetime64[M]").astype(int) % 2 == 1
    lengths = stock.fish["length_cm"]
    found = assess(
        replace(
            stock, fish=stock.fish | {"length_cm": np.where(odd_months, np.round(lengths / 6) * 6, lengths)}
        )
    )
    assert "poor-fit" in found.withheld_by and (found.e, found.m, found.spr) == (None, None, None)
    assert found.origins["z"] == "keyed-ages" and found.l50.value == pytest.approx(26, rel=0.1)
    assert found.measured.fish_per_set.value == pytest.approx(len(lengths) / len(stock.sets["id"]))


def test_two_hatching_seasons_are_not_mistaken_for_slow_growth():
    lake, stock = draw_lake("two pulses", 2001)
    found = CATALOGUE["integrated"](StockSource(stock)).result
    assert found.pulses == 2 and found.k.value == pytest.approx(lake.k, rel=0.3)  # one season would halve it


@pytest.mark.slow
def test_ages_in_whole_years_give_growth_where_lengths_cannot():
    survey = Survey(every_weeks=4, fish=1500, aged_share=0.2)
    fits = [
        CATALOGUE["integrated"](StockSource(as_stock(simulate(Lake(hatching=()), survey, seed)))).result
        for seed in range(3)
    ]
    assert np.median([(fit.k.value, fit.z.value) for fit in fits], axis=0) == pytest.approx(
        [0.35, 1.1], rel=0.2
    )
    assert sum(holds(fit.z, 1.1) for fit in fits) >= 2
    assert all("no-growth-signal" not in codes(fit) for fit in fits)


@pytest.mark.slow
def test_ages_that_are_read_double_disagree_with_the_lengths():
    stock = as_stock(simulate(survey=Survey(every_weeks=2, aged_share=0.05, decimal_ages=True), seed=2))
    found = assess(replace(stock, fish=stock.fish | {"age": 2 * stock.fish["age"]}))
    assert "growth-disagrees" in found.withheld_by


def test_an_m_that_the_records_contradict_withholds_the_verdict():
    assert assess(plain_year(), m=8.0, m_sd=0.3).withheld_by == ["m-contradicted"]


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
    assert "share one growth curve" in " ".join(
        text_of("assess", "two.db", "--linf", 52, "--k", 0.35, "--save-settings").split()
    )
    found = run("assess", "two.db", "--m", 0.5, "--years", "each")
    assert (found["k"]["value"], found["origins"]["k"], found["origins"]["m"]) == (0.35, "settings", "option")
    assert [year["z"]["lo"] < 1.1 < year["z"]["hi"] for year in found["by_year"].values()] == [True, True]


@pytest.mark.parametrize("seed", [0, 30])
def test_uneven_year_classes_are_not_taken_for_cohorts_where_fish_hatch_all_year(seed):
    truth, stock = draw_lake("no pulse", seed)
    fit = CATALOGUE["integrated"](StockSource(stock)).result
    assert any("growth-signal" in code for code in codes(fit)) and holds(fit.k, truth.k)


def test_fish_from_a_few_sets_get_no_verdict_however_many_are_aged():
    stock = as_stock(simulate(survey=Survey(every_weeks=2, aged_share=0.5, fish=9000), seed=1))
    found = assess(stock.in_sets(stock.sets["date"] == stock.sets["date"].min()))
    assert found.z and "too-few-sets" in found.withheld_by
