"""Surplus production."""

import math

import numpy as np
import pytest
from conftest import MADE_UP, codes, run, table, text_of
from pytest import approx

import fieldkit
from fieldkit import DataError, FieldkitError, analysis

SURVEY = MADE_UP / "survey"


def holds(estimate, truth):
    return estimate.lo <= truth <= (estimate.hi or math.inf)


CATCHES = np.array([60, 90, 120, 160, 175, 200, 200, 190, 170, 140, 100, 70, 60, 50, 55, 65, 75, 100.0])


YEARS = np.arange(2005, 2023)


def biomass_of(catches, model="schaefer", r=0.5, k=1000, start=1):
    biomass = [start * k]
    for catch in catches:
        now = biomass[-1]
        biomass.append(now + r * now * (1 - now / k if model == "schaefer" else math.log(k / now)) - catch)
    return np.array(biomass)


def test_surplus_production_of_the_reference_table():
    found = run("analyze", "surplus-production", SURVEY / "production.csv")
    values = [found[name]["value"] for name in ("msy", "r", "depletion")]
    assert values == approx([119.2166, 0.4339922, 0.6141505], rel=1e-4)
    assert codes(found) == ["production-start"]


@pytest.mark.parametrize(
    ("model", "r", "start", "msy"), [("fox", 0.35, 1, 350 / math.e), ("schaefer", 0.6, 0.6, 150)]
)
def test_an_exact_index_gives_back_the_model(model, r, start, msy):
    biomass = biomass_of(CATCHES, model, r, start=start)
    index = np.where(YEARS % 4, biomass[:-1] / 50, np.nan)
    found = analysis.surplus_production(YEARS, CATCHES, index, model, start)
    assert [found.msy.value, found.q.value, found.depletion.value] == approx(
        [msy, 0.02, biomass[-1] / 1000], rel=1e-3
    )


def test_the_intervals_of_surplus_production_hold():
    rng, biomass = np.random.default_rng(3), biomass_of(CATCHES)[:-1]
    fits = [
        analysis.surplus_production(YEARS, CATCHES, biomass * rng.lognormal(0, 0.15, 18)) for _ in range(20)
    ]
    assert np.median([fit.msy.value for fit in fits]) == approx(125, rel=0.03)
    assert sum(holds(fit.msy, 125) for fit in fits) >= 17
    assert np.median([fit.msy.hi / fit.msy.lo for fit in fits]) < 1.4


def test_a_series_that_only_falls_is_said_not_to_separate_r_from_k():
    index = biomass_of(CATCHES[:9])[:-1] * np.random.default_rng(4).lognormal(0, 0.1, 9)
    found = analysis.surplus_production(YEARS[:9], CATCHES[:9], index)
    assert "one-way-trip" in codes(found) and found.r.hi > 3 * found.r.lo


def test_surplus_production_from_stored_landings_and_the_survey():
    biomass = biomass_of(CATCHES)
    rows = "".join(
        f"|{year}-01-{day},Mere,N,Carp,survey,{nets},{20 * nets},{nets * size / 100:.4f}"
        for year, size in zip(YEARS, biomass, strict=False)
        for day, nets in ((10, 1), (12, 1 + year % 3))
    )
    text_of("import", "x.db", table(f"date,water,station,species,purpose,nets,count,catch_kg{rows}"))
    with fieldkit.open("x.db") as file:
        added = [
            file.add(
                "activity",
                water="Mere",
                species="Carp",
                first_date=f"{y}-01-01",
                last_date=f"{y}-12-31",
                landings_kg=kg,
            )
            for y, kg in zip(YEARS, CATCHES.tolist(), strict=True)
        ]
        found = file.analyze("surplus-production")
        assert (found.msy.value, found.unit) == (approx(125, rel=1e-3), "kg")
        file.delete(added[5])
        with pytest.raises(DataError, match="has none for 2010"):
            file.analyze("surplus-production")


def series(header, cells):
    return header + "".join(f"|{2001 + n},{cell}" for n, cell in enumerate(cells))


def test_a_table_may_give_its_own_index_and_its_catch_as_a_weight():
    cells = [f"{catch},{size / 7:.2f}" for catch, size in zip(CATCHES, biomass_of(CATCHES), strict=False)]
    for header, msy in (("year,catch_kg,cpue", 125), ("Year,Catch (t),Index", 125_000)):
        assert run("analyze", "surplus-production", table(series(header, cells)))["msy"]["value"] == approx(
            msy, rel=1e-3
        )


@pytest.mark.parametrize(
    ("method", "text", "cause"),
    [
        ("surplus-production", series("year,catch", [50] * 8), "effort or cpue"),
        ("surplus-production", series("year,catch,effort", ["50,5"] * 4), "at least 6 years"),
        ("surplus-production", series("year,catch,effort", ["50,5"] * 8), "does not respond"),
        ("surplus-production", series("year,catch,effort", ["50,5"] * 8) + "|2002,4,4", "several for 2002"),
    ],
)
def test_what_is_missing_is_named(method, text, cause):
    with pytest.raises(FieldkitError, match=cause):
        run("analyze", method, table(text))
