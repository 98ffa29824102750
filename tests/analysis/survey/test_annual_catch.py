"""A year's landings."""

import math
from datetime import date

import numpy as np
import pytest
from conftest import codes, run, table, text_of
from known_lakes import holds, method, surveyed

import fieldkit
from fieldkit import DataError, analysis
from fieldkit.analysis import Period
from fieldkit.analysis.survey.annual_catch import whole_catch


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


BOATS = (
    "date,station,gear,boat,purpose,species,count,weight_kg,price_per_kg"
    "|2024-03-01,East,gillnet,a,commercial,Carp,10,20,2|2024-03-01,East,gillnet,a,commercial,Perch,30,3,5"
    "|2024-03-02,East,gillnet,b,commercial,Carp,20,40,2|2024-03-02,East,gillnet,b,commercial,Perch,10,1,5"
    "|2024-03-03,West,seine,c,commercial,Carp,100,100,1|2024-03-04,West,seine,d,commercial,Carp,200,140,1"
)
YEAR = {"first_date": "2024-01-01", "last_date": "2024-12-31"}


def landed(*activity, **options):
    with fieldkit.open("lake.db", create=True) as file:
        file.add("water", name="Mere", area_ha=100)
    text_of("import", "lake.db", table(BOATS), "--set", "water=Mere")
    with fieldkit.open("lake.db") as file:
        for row in activity:
            file.add("activity", water="Mere", **YEAR, **row)
    return run(
        "analyze", "annual-catch", "lake.db", *(f"--{name}={value}" for name, value in options.items())
    )


def values(parts, name="kg"):
    return {level: pytest.approx(part[name]["value"]) for level, part in parts.items()}


FLEETS = ({"gear": "gillnet", "boats": 10, "days": 100}, {"gear": "seine", "boats": 1, "days": 50})


def test_each_gear_is_raised_from_its_own_boats_and_the_species_are_summed():
    found = landed(*FLEETS)
    assert values(found["by_species"]) == {"Carp": 1000 * 30 + 50 * 120, "Perch": 1000 * 2}
    assert values(found["by_gear"]) == {"gillnet": 32_000, "seine": 6000}
    assert values(found["by_site"], "value") == {"East": 30_000 * 2 + 2000 * 5, "West": 6000}
    assert (found["kg"]["value"], found["kg_per_ha"]["value"]) == pytest.approx((38_000, 380))
    assert found["by_species"]["Perch"]["mean_weight_g"] == pytest.approx(100)
    # The gillnetters landed 23 and 41 kg in all, and the seiners 100 and 140: standard errors of 9 and 20.
    assert found["kg"]["se"] == pytest.approx(math.hypot(1000 * 9, 50 * 20))


def test_one_species_has_the_same_landings_alone_as_among_the_others():
    found = landed(*FLEETS, species="Perch")
    assert (found["species"], found["kg"]["value"], found["kg"]["se"]) == ("Perch", 2000, pytest.approx(1000))


def test_activity_of_the_whole_fishery_is_shared_out_as_the_sample_falls():
    assert values(landed({"boats": 4, "days": 100})["by_gear"]) == {"gillnet": 6400, "seine": 24_000}


def test_known_landings_replace_only_their_own_gear_and_need_no_sample():
    found = landed(*FLEETS, {"gear": "seine", "species": "Carp", "landings_kg": 2400}, species="Carp")
    assert values(found["by_gear"], "fish") == {"gillnet": 15_000, "seine": 3000}
    with fieldkit.open("lake.db") as file:
        file.add("species", name="Eel")
        file.add("activity", water="Mere", **YEAR, species="Eel", landings_kg=70, price_per_kg=10)
    found = run("analyze", "annual-catch", "lake.db")
    assert found["by_species"]["Eel"]["value"]["value"] == 700 and found["fish"] is None
    assert found["kg"]["value"] == pytest.approx(30_000 + 2400 + 2000 + 70) and "no-total" in codes(found)


def test_activity_of_all_boats_beside_that_of_one_gear_would_count_twice():
    with pytest.raises(DataError, match="count twice"):
        landed({"boats": 4, "days": 100}, FLEETS[0])


def test_the_interval_of_a_sum_over_species_holds_when_they_are_caught_together():
    rng, held = np.random.default_rng(0), []
    days, periods = [date(2024, 6, 1)] * 40, [Period(date(2024, 1, 1), date(2024, 12, 31), 1000)]
    for _ in range(300):
        luck = rng.gamma(4, 1 / 4, 40)
        catches = {
            name: mean * luck * rng.gamma(20, 1 / 20, 40) for name, mean in zip("ABC", (5, 3, 2), strict=True)
        }
        each = {
            name: analysis.annual_catch(days, kg, kg, np.ones((40, 1)), np.array([0, 1]), periods)
            for name, kg in catches.items()
        }
        total = whole_catch(each).kg
        held.append(total.lo < 10_000 < total.hi)
    assert 0.91 < np.mean(held) < 0.98
