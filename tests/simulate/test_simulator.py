"""Each untidy feature of the simulator, seen in the fish that it gives. Tolerances are about three SEs."""

import math
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from lakes import draw_lake, draw_season
from pytest import approx
from untidy import recaptures

from fieldkit.simulate import Lake, Population, Survey, simulate
from fieldkit.simulate.design import retention
from fieldkit.simulate.storing import as_stock

LAKE = Lake(recruits=20_000, year_class_sd=0)
SURVEY = Survey(every_weeks=4, fish=1500, set_sd=0, schooling=0)
NO_NETS = Survey(meshes_mm=())


def population(years=1.0, **changes):
    return Population(replace(LAKE, **changes), years, np.random.default_rng(1))


def season(**changes):
    return simulate(LAKE, replace(SURVEY, **changes), seed=1)


def counted_rates(fish, least, most=math.inf, year=0):
    """M and F from the deaths in a year, per fish alive between two lengths."""

    def within(length):
        return (length > least) & (length < most)

    alive = np.mean([within(fish.length(fish.alive(t), t)).sum() for t in year + np.arange(0.01, 1, 0.02)])
    dead = np.flatnonzero(np.floor(fish.died) == year)
    landed = fish.landed[dead[within(fish.length(dead, fish.died[dead]))]]
    return (~landed).sum() / alive, landed.sum() / alive


def dates(found):
    return [found.sets[fish["set"]]["date"] for fish in found.fish]


def test_m_falls_with_size():
    fish = population(m_rise=2, f=0)
    # 0.5 × (1 + 2 × 0.75²) at a quarter of L∞.
    assert counted_rates(fish, 11, 15)[0] == approx(1.06, rel=0.06)
    assert counted_rates(fish, 45)[0] == approx(0.51, rel=0.15)


@pytest.mark.parametrize("streak", [0, 0.7])
def test_year_classes_run_in_streaks_of_the_same_spread(streak):
    fish = population(600, recruits=300, f=0, year_class_sd=0.5, year_class_streak=streak)
    logs = np.log(np.bincount(fish.hatched[fish.hatched > 0].astype(int)))
    assert np.corrcoef(logs[1:], logs[:-1])[0, 1] == approx(streak, abs=0.12)
    assert logs.std() == approx(0.5, rel=0.15)


def test_the_largest_fish_escape_the_fishery():
    fish = population(escape_share=0.8, escape_from_cm=38, recruits=60_000)
    assert counted_rates(fish, 26, 29)[1] == approx(0.58, rel=0.08)
    assert counted_rates(fish, 47)[1] == approx(0.13, rel=0.25)


def test_f_trends_up_to_its_value_in_the_last_year():
    fish = population(8, f_trend=0.2, f_trend_years=5)
    found = [counted_rates(fish, 28, year=year)[1] for year in (0, 2, 5, 7)]
    assert found == approx([0.22, 0.22, 0.40, 0.6], rel=0.07)


def test_f_varies_by_year():
    fish = population(12, f_sd=0.4)
    found = [counted_rates(fish, 28, year=year)[1] for year in range(12)]
    assert 0.2 < np.log(found).std() < 0.6 and found[-1] == approx(0.6, rel=0.08)


def test_growth_by_sex_from_t0():
    fish = population(female_k_bonus=-0.2, t0=-0.5, linf_cv=0)
    everyone = np.arange(len(fish.died))
    at_two = fish.length(everyone, fish.hatched + 2)
    # 52 × (1 − exp(−2.5 K)), with K of 0.28 and 0.42.
    assert np.allclose(at_two, np.where(fish.female, 26.178, 33.803), atol=0.001)


def test_true_rates_are_those_at_which_the_last_years_fish_die():
    lake = replace(LAKE, m_rise=3, escape_share=0.8, escape_from_cm=34, f_trend=0.3, recruits=100_000)
    truth = simulate(lake, replace(NO_NETS, years=3), seed=1).truth
    m, f = counted_rates(Population(lake, 3, np.random.default_rng(2)), 26.4, year=2)
    assert [truth[name] for name in "mfze"] == approx([m, f, m + f, f / (m + f)], rel=0.04)


def test_a_tidy_lakes_truth_is_exact_and_keeps_its_keys():
    truth = simulate(LAKE, NO_NETS).truth
    assert list(truth) == ["linf", "k", "z", "m", "f", "e", "b", "l50", "yield_kg"]
    assert [truth[name] for name in "mfze"] == [0.5, 0.6, 1.1, 0.6 / 1.1]


def test_true_spr_and_biomass_match_a_weighing_of_the_lake():
    changes = {"m_rise": 1, "female_bonus": 0.1, "recruits": 100_000, "hatching": ()}

    def weigh(fish):
        alive = fish.alive(0.5)
        length = fish.length(alive, 0.5)
        kg = 0.016 * length**2.96 / 1000
        return (kg * fish.female[alive] / (1 + 19 ** ((26 - length) / 5))).sum(), kg[length > 22].sum()

    (spawners, biomass), (unfished, _) = weigh(population(**changes)), weigh(population(**changes, f=0))
    found = simulate(replace(LAKE, **changes), NO_NETS).stock_truth
    assert found == approx({"spr": spawners / unfished, "biomass_kg": biomass}, rel=0.04)


def test_meshes_tangle_only_fish_beyond_their_mode():
    held = retention(Survey(meshes_mm=(50,), tangling=0.3), np.array([6.0, 18, 36]))[0]
    assert held == approx([0, 1, 0.3 / math.e], abs=0.001)


def test_meshes_catch_in_proportion_to_their_power():
    caught = Counter(fish["mesh_mm"] for fish in season(meshes_mm=(60, 60.1), mesh_powers=(1, 3)).fish)
    assert caught[60.1] / caught[60] == approx(3, rel=0.18)


def test_catchability_moves_with_the_season():
    def summer_share(**changes):
        return np.mean(["04" <= day[5:7] <= "09" for day in dates(season(**changes))])

    assert summer_share(catchability_swing=1, catchability_peak=0.5) > summer_share() + 0.2


def test_yearly_surveys_keep_their_season_and_vary_in_catchability():
    yearly = {"years": 12, "weeks": 1, "first_week": 28, "fish": 4800}
    steady, varied = (
        Counter(day[:7] for day in dates(season(**yearly, catchability_sd=sd))) for sd in (0, 0.5)
    )
    assert list(steady) == [f"{year}-07" for year in range(2024, 2036)]
    assert list(steady.values()) == approx([400] * 12, rel=0.17)
    assert np.log(list(varied.values())).std() > 0.25


def test_every_third_year_ends_with_the_last():
    assert {day[:4] for day in dates(season(years=8, every_years=3, weeks=1))} == {"2025", "2028", "2031"}


def test_lengths_are_heaped():
    lengths = np.array([fish["length_cm"] for fish in season(heaped_to_cm=0.5, heaped_share=0.5).fish])
    # A fifth of the rest fall on a half centimetre anyway.
    assert np.mean(lengths % 0.5 == 0) == approx(0.6, abs=0.04)


def test_lengths_are_measured_with_error():
    fish = simulate(replace(LAKE, linf_cv=0), replace(SURVEY, length_sd_cm=1)).fish
    errors = [one["length_cm"] - 52 * (1 - math.exp(-0.35 * one["true_age"])) for one in fish]
    assert (np.mean(errors), np.std(errors)) == approx((0, 1), abs=0.08)


def test_so_many_of_each_length_class_are_aged_each_year():
    found = season(weeks=104, aged_per_class=5, aged_class_cm=3)
    classes = [(day[:4], fish["length_cm"] // 3) for day, fish in zip(dates(found), found.fish, strict=True)]
    aged = Counter(own for own, fish in zip(classes, found.fish, strict=True) if "age" in fish)
    assert aged == {own: min(count, 5) for own, count in Counter(classes).items()}


def test_ages_from_january_are_a_year_more_until_the_birthday():
    found = season(aged_share=1, ages_from_january=True)
    extra = [
        (day[5:7], fish["age"] - int(fish["true_age"]))
        for day, fish in zip(dates(found), found.fish, strict=True)
        if "age" in fish
    ]
    assert {more for month, more in extra if month == "01"} == {1}
    assert {more for month, more in extra if month >= "09"} == {0}


def test_ages_are_misread_both_ways():
    fish = season(aged_share=1, misread_share=0.3).fish
    errors = np.array([one["age"] - int(one["true_age"]) for one in fish if one["true_age"] > 1])
    assert (np.mean(errors < 0), np.mean(errors > 0)) == approx((0.15, 0.15), abs=0.035)


def test_tags_are_shed_at_once_and_over_time():
    def returned(**shedding):
        """Early and late in the year, of tags put on in its first week."""
        found = season(fish=12_000, tagged_share=1, tagging_weeks=1, **shedding)
        days = [day[5:] for day, fish in zip(dates(found), found.fish, strict=True) if "tag" in fish]
        return np.array([sum("01-10" < day < "04" for day in days), sum(day > "07" for day in days)])

    kept = returned()
    assert returned(shed_at_once=0.6) / kept == approx([0.4, 0.4], abs=0.17)
    early, late = returned(shed_per_year=3) / kept
    assert early > 0.4 and late < 0.25


def test_landings_alone_with_the_years_total():
    found = simulate(LAKE, replace(NO_NETS, boat_days_sampled=2, boat_days_known=False, landings_sd=0))
    stock = as_stock(found)
    assert set(stock.sets["purpose"]) == {"commercial"} and len(stock.fish["id"]) > 50
    assert [(row["first_date"], row["last_date"], row["landings_kg"]) for row in stock.activity] == [
        ("2024-01-01", "2024-12-31", approx(found.truth["yield_kg"], abs=0.05))
    ]


def test_total_landings_are_reported_with_error():
    exact, rough = (
        np.array(
            list(
                simulate(Lake(recruits=500), replace(NO_NETS, years=60, landings_sd=sd)).landings_kg.values()
            )
        )
        for sd in (0, 0.2)
    )
    assert np.log(rough / exact).std() == approx(0.2, abs=0.06)


def test_the_tagging_design_is_sized_as_it_says():
    found = draw_season("tagging", 1)
    assert 60 <= recaptures(found) <= 150 and 3200 < len(found.fish) < 4500 and len(found.landings_kg) == 1


@pytest.mark.parametrize(
    ("design", "years", "purposes", "fish"),
    [
        ("landings", 1, {"commercial"}, 1200),
        ("survey", 1, {"commercial", "survey"}, 2800),
        ("every third year", 5, {"survey"}, 2500),
    ],
)
def test_untidy_designs_reach_a_stock(design, years, purposes, fish):
    _, stock = draw_lake(design, 1)
    assert len({day.year for day in stock.sets["date"].tolist()}) == years
    assert set(stock.sets["purpose"]) == purposes and len(stock.fish["id"]) == approx(fish, rel=0.15)
