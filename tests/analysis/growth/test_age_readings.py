"""Agreement between readings of age, and the sizes at age that the studies print."""

import numpy as np
from conftest import MADE_UP, codes, run, table, text_of
from pytest import approx

from fieldkit import analysis

READERS = MADE_UP / "survey" / "three-readers.csv"


def test_agreement_of_the_reference_readers():
    found = run("analyze", "age-agreement", READERS)
    figures = [*(found[name]["value"] for name in ("pct_agreeing", "acv", "ape")), found["evans_hoenig"]["p"]]
    assert figures == approx([73.33333, 13.37733, 10.2635, 0.1353353], rel=1e-5)


def test_stored_readings_with_gaps_by_hand():
    rows = "length_cm,age,age_1,age_2,age_3|10,0,0,0,|20,2,1,,3|30,4,4,4,4|25,3,3,,"
    run(
        "import",
        "x.db",
        table(rows),
        *["--set", "date=2024-04-02", "--set", "water=Mere", "--set", "station=N", "--set", "species=Carp"],
    )
    found = run("analyze", "age-agreement", "x.db")
    assert (found["n"], found["evans_hoenig"], codes(found)) == (3, None, ["read-once"])
    assert (found["acv"]["value"], found["ape"]["value"]) == approx((100 * 2**0.5 / 2 / 3, 50 / 3))
    assert "never differ" in text_of("analyze", "age-agreement", "x.db", "--charts")


def test_the_recorded_age_is_a_reading_where_there_is_only_one_other():
    found = run("analyze", "age-agreement", table("length_cm,age,age_2|20,2,2|30,3,4"))
    assert (found["pct_agreeing"]["value"], "age-as-first-reading" in codes(found)) == (50, True)


def test_a_reader_who_misses_rings_is_found_out():
    random = np.random.default_rng(1)
    ages = random.integers(2, 9, 400)
    found = analysis.age_agreement(np.column_stack([ages, ages - (random.random(400) < 0.25)]))
    assert found.evans_hoenig.p < 0.001 and found.pct_agreeing.lo < 75 < found.pct_agreeing.hi
    assert found.bias[0].difference.lo < -0.25 < found.bias[0].difference.hi


def test_ranges_at_age_by_sex_by_hand():
    rows = "1,F,10,12|1,F,12,20|1,M,9,|2,F,18,70|2,M,17,60|3,F,23,140|3,M,22,130|4,F,26,200|5,,28,260"
    fish = table(f"age,sex,length_cm,weight_g|{rows}")
    young = run("analyze", "growth", fish)["by_age"]["1"]
    names = ("shortest_cm", "longest_cm", "lightest_g", "heaviest_g")
    ranges = [[group[name] for name in names] for group in (young, *young["by_sex"].values())]
    assert ranges == [[9, 12, 12, 20], [10, 12, 12, 20], [9, 9, None, None]]
    assert "10–12" in text_of("analyze", "growth", fish)


def test_observed_growth_runs_ahead_of_back_calculated_by_the_growth_since_the_last_annulus():
    def length(age):
        return 50 * (1 - np.exp(-0.3 * age))

    ages = np.repeat(np.arange(1, 7), 2)
    caught = length(ages + 0.5)
    found = analysis.back_calculate(caught, caught / 10, [length(np.arange(1, n + 1)) / 10 for n in ages])
    assert (found.growth.t0.value, found.observed_growth.t0.value) == approx((0, -0.5), abs=1e-4)
