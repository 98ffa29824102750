"""The simulated lakes of the accuracy study, by scenario."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
from untidy import UNTIDY, untidy_season

from fieldkit.simulate import Lake, Survey, simulate
from fieldkit.simulate.storing import as_stock

TIDY = (
    "standard",
    "250 fish",
    "one mesh",
    "no meshes",
    "eight months",
    "two pulses",
    "no pulse",
    "seasonal growth",
)
SCENARIOS = (*TIDY, *UNTIDY)
"""A scenario's place seeds its lakes, so new ones go at the end."""


def draw_lake(scenario, seed):
    """The truth (linf, k, z, m, f, e, spr, biomass_kg), and the stock that sampling the lake gives."""
    season = draw_season(scenario, seed)
    return SimpleNamespace(**season.truth, **season.stock_truth), as_stock(season)


def draw_season(scenario, seed):
    rng = np.random.default_rng([seed, SCENARIOS.index(scenario)])
    return (untidy_season if scenario in UNTIDY else tidy_season)(scenario, seed, rng)


def tidy_season(scenario, seed, rng):
    linf, k, e = rng.uniform(35, 75), rng.uniform(0.2, 0.7), rng.uniform(0.2, 0.65)
    m = 1.55 * k * np.exp(rng.normal(0, 0.25))
    lake = Lake(
        linf=linf,
        k=k,
        m=m,
        f=m * e / (1 - e),
        fished_from_cm=linf * rng.uniform(0.25, 0.5),
        fishing_spread_cm=0.06 * linf,
        linf_cv=rng.uniform(0.04, 0.1),
        k_cv=rng.uniform(0, 0.06),
        hatching=(rng.random(),),
        hatching_sd=rng.uniform(0.04, 0.12),
        year_class_sd=rng.uniform(0.25, 0.55),
        l50=0.55 * linf,
        l95=0.65 * linf,
        recruits=80_000,
    )
    modes = linf * np.geomspace(rng.uniform(0.22, 0.35), rng.uniform(0.6, 0.85), rng.integers(4, 7))
    curve = rng.choice(["normal-scale", "normal-location", "lognormal"])
    survey = Survey(
        meshes_mm=tuple(np.round(modes / 0.36)), curve=curve, spread=rng.uniform(0.12, 0.2), every_weeks=2
    )
    changes = {
        "250 fish": ({}, {"fish": 250}),
        "one mesh": ({}, {"meshes_mm": (round(linf * rng.uniform(0.4, 0.55) / 0.36),)}),
        "eight months": ({}, {"weeks": 34}),
        "two pulses": (
            {"hatching": (lake.hatching[0], (lake.hatching[0] + rng.uniform(0.35, 0.65)) % 1)},
            {},
        ),
        "no pulse": ({"hatching": ()}, {}),
        "seasonal growth": ({"seasonal_c": rng.uniform(0.4, 1), "seasonal_ts": rng.random()}, {}),
    }.get(scenario, ({}, {}))
    season = simulate(replace(lake, **changes[0]), replace(survey, **changes[1]), seed)
    if scenario == "no meshes":
        season.fish = [fish | {"mesh_mm": None} for fish in season.fish]
    return season
