"""Composition, trend and catch rates by stratum."""

import numpy as np
import pytest
from conftest import MADE_UP, codes, run, table, text_of
from pypdf import PdfReader

from fieldkit.analysis import composition, trend
from fieldkit.analysis.survey.composition import rarefied
from fieldkit.errors import DataError

SURVEY = MADE_UP / "survey"


def test_shares_and_diversity_by_their_formulas():
    found = run("analyze", "composition", SURVEY / "community.csv")
    assert found["richness"] == 5
    diversity = [found[name]["value"] for name in ("shannon", "pielou", "simpson")]
    assert diversity == pytest.approx([1.220592, 0.7583967, 0.6430612])
    catfish, tilapia = (found["by_species"][name] for name in ("Clarias gariepinus", "Oreochromis niloticus"))
    assert (catfish["pct_weight"]["value"], catfish["pct_sets"]["value"]) == pytest.approx((32.10738, 50))
    assert (tilapia["pct_number"]["value"], tilapia["pct_iri"]) == pytest.approx((31.42857, 29.69182))


def test_rarefaction_by_hand():
    """Two fish drawn from AAB are AA one time in three."""
    assert rarefied(np.array([2.0, 1.0]), 2) == pytest.approx(5 / 3)


def test_intervals_on_shares_hold_the_truth_when_species_school():
    rng, means = np.random.default_rng(0), np.array([30, 15, 5])
    found = [composition(rng.poisson(rng.gamma(2, means / 2, (30, 3))), "ABC") for _ in range(200)]
    shares = [one.by_species["A"].pct_number for one in found]
    assert 0.9 < np.mean([one.lo < 60 < one.hi for one in shares]) < 0.99


def test_a_drifting_crew_does_not_hide_a_fall():
    found = run("analyze", "trend", SURVEY / "drifting-crew.csv")
    assert (
        found["pct_per_year"]["value"] == pytest.approx(-12.38, rel=0.05) and found["direction"] == "falling"
    )
    assert found["by_year"]["2024"]["plain_mean"] > found["by_year"]["2017"]["plain_mean"]
    text_of("import", "x.db", SURVEY / "drifting-crew.csv")
    text_of("report", "station", "x.db")
    assert "fell by about 12% a year" in " ".join(PdfReader("station.pdf").pages[0].extract_text().split())


def lake(rng, change, streak):
    years, station = np.repeat(np.arange(10), 24), rng.integers(0, 4, 240)
    luck = rng.normal(0, 0.3, 10)
    for year in range(1, 10):
        luck[year] = streak * luck[year - 1] + np.sqrt(1 - streak**2) * luck[year]
    mean = 12 * (1 + change) ** years * np.exp(luck[years] + 0.4 * station)
    return trend(rng.poisson(rng.gamma(3, mean / 3)), 2010 + years, factors={"station": station})


@pytest.mark.parametrize(("streak", "most"), [(0, 0.05), (0.5, 0.09)])
def test_steady_lakes_whose_catchability_wanders_seldom_show_a_trend(streak, most):
    rng = np.random.default_rng(1)
    assert np.mean([lake(rng, 0, streak).direction != "unclear" for _ in range(400)]) <= most


def test_a_real_fall_is_found():
    rng = np.random.default_rng(2)
    found = [lake(rng, -0.15, 0) for _ in range(100)]
    assert np.mean([one.pct_per_year.value for one in found]) == pytest.approx(-15, abs=1)
    assert np.mean([one.direction == "falling" for one in found]) > 0.75


def test_years_that_share_no_station_are_not_compared():
    with pytest.raises(DataError, match="cannot be compared"):
        trend([9, 11, 20, 22, 30, 33], [1, 1, 2, 2, 3, 3], factors={"station": list("AABBCC")})


def test_the_stratified_mean():
    for name in ("sets-by-depth.csv", "strata.csv"):
        text_of("import", "x.db", SURVEY / name)
    found = run("analyze", "cpue", "x.db")
    mean = found["stratified"]["fish_per_100m2_12h"]
    assert (mean["value"], mean["se"]) == pytest.approx((37.76455, 10.09459))
    assert found["stratified"]["kg_per_100m2_12h"]["value"] == pytest.approx(2.434487)
    assert list(found["by_depth"]) == ["0–3", "3–6", "6–12", "12–20"]


def test_other_efforts_and_weights_from_a_given_curve():
    sheet = table(
        "date,effort,effort_unit,length_cm|2024-04-02,50,hooks,10|2024-04-02,50,hooks,20|2024-04-03,150,hooks,10"
    )
    found = run("analyze", "cpue", sheet, "--a", 0.01, "--b", 3)
    assert found["by_effort_unit"]["hooks"]["fish_per_own"]["value"] == pytest.approx(3 / 200)
    assert found["kg"] == pytest.approx(0.1) and "weights-estimated" in codes(found)
