"""Lakes and sampling designs with every untidy feature of the simulator drawn at random."""

import math
from dataclasses import replace

import numpy as np

from fieldkit.simulate import Lake, Population, Survey, simulate, truth

UNTIDY = ("landings", "survey", "tagging", "yearly", "every third year")
LANDED_FISH = {"landings": 1200, "survey": 800, "tagging": 800}
RECAPTURES = 100


def untidy_season(design, seed, rng):
    lake = untidy_lake(rng, many_years=design not in LANDED_FISH)
    survey = untidy_survey(design, lake, rng)
    season = simulate(lake, survey, seed)
    # How many fish are landed, or come back, depends on the whole lake: so try it, and resize it.
    for _ in range(4 if design in LANDED_FISH else 0):
        resized = resize(season, LANDED_FISH[design])
        if resized is None:
            break
        season = simulate(*resized, seed)
    return season


def untidy_lake(rng, many_years):
    linf, k, e = rng.uniform(28, 75), rng.uniform(0.15, 0.8), rng.uniform(0.1, 0.8)
    m = 1.55 * k * np.exp(rng.normal(0, rng.uniform(0.3, 0.35)))
    f = m * e / (1 - e)
    fished_from, l50 = linf * rng.uniform(0.3, 0.55), linf * rng.uniform(0.45, 0.65)
    female_bonus = rng.uniform(0, 0.1)
    lake = Lake(
        linf=linf,
        k=k,
        m=m,
        f=f,
        fished_from_cm=fished_from,
        fishing_spread_cm=fished_from * rng.uniform(0.08, 0.22),
        linf_cv=rng.uniform(0.04, 0.1),
        k_cv=rng.uniform(0, 0.1),
        female_bonus=female_bonus,
        female_k_bonus=-female_bonus * rng.uniform(0.5, 1.5),
        t0=rng.uniform(-0.12, 0.03) / k,
        hatching=(rng.uniform(0.15, 0.85),),
        hatching_sd=rng.uniform(0.04, 0.12),
        seasonal_c=rng.choice([0, rng.uniform(0.2, 0.8)]),
        seasonal_ts=rng.uniform(0.4, 0.65),
        year_class_sd=rng.uniform(0.3, 0.8),
        year_class_streak=rng.uniform(0, 0.6),
        m_rise=rng.uniform(0, 2.5),
        escape_share=rng.choice([0, rng.uniform(0.3, 0.9)]),
        escape_from_cm=fished_from + linf * rng.uniform(0.2, 0.4),
        f_sd=rng.uniform(0.05, 0.25),
        f_trend=rng.uniform(-0.06, 0.1) if many_years else rng.uniform(-0.03, 0.05),
        l50=l50,
        l95=l50 + 0.1 * linf,
        recruits=40_000 if many_years else 80_000,
    )
    # What was drawn are the means among the fished sizes; a small pilot finds the rates that give them.
    for _ in range(2):
        pilot = Population(replace(lake, recruits=10_000, year_class_sd=0), 1.0, rng)
        found = truth.mortality(pilot, truth.last_years_lengths(pilot))
        lake = replace(lake, m=lake.m * m / found["m"], f=lake.f * f / found["f"])
    return lake


def untidy_survey(design, lake, rng):
    modes = lake.linf * np.geomspace(rng.uniform(0.2, 0.33), rng.uniform(0.6, 0.85), rng.integers(5, 8))
    powers = modes ** rng.uniform(-0.3, 1) * rng.lognormal(0, 0.15, len(modes))
    survey = Survey(
        meshes_mm=tuple(np.round(modes / 0.36)),
        curve=rng.choice(["normal-scale", "normal-location", "lognormal"]),
        spread=rng.uniform(0.1, 0.2),
        tangling=rng.uniform(0, 0.3),
        mesh_powers=tuple(powers),
        catchability_swing=rng.uniform(0, 0.6),
        catchability_peak=rng.uniform(0.35, 0.75),
        catchability_sd=rng.uniform(0.1, 0.3),
        length_sd_cm=lake.linf * rng.uniform(0.003, 0.01),
        heaped_to_cm=float(rng.choice([0.5, 1])),
        heaped_share=min(rng.uniform(0.2, 1.4), 1),
        aged_class_cm=max(round(lake.linf / 25), 1),
        ages_from_january=bool(rng.random() < 0.5),
        misread_share=rng.uniform(0.03, 0.2),
        tagged_from_cm=0.3 * lake.linf,
        shed_at_once=rng.uniform(0, 0.1),
        shed_per_year=rng.uniform(0, 0.25),
        # With the sampled boat-days they would give away the total landings.
        boat_days_known=False,
    )
    boats = {"boat_days_sampled": 4}
    yearly = {
        "year": 2012,
        "first_week": int(rng.integers(18, 42)),
        "weeks": 2,
        "stations": tuple(f"Station {n + 1}" for n in range(8)),
        "aged_per_class": 8,
    }
    tagging = {"tagged_share": 0.8, "tagging_weeks": 26, "landings_sd": rng.uniform(0.05, 0.2)}
    changes = {
        "landings": {**boats, "meshes_mm": (), "mesh_powers": ()},
        "survey": {**boats, "every_weeks": 2, "fish": 2000},
        "tagging": {**boats, **tagging, "fish": 3000, "aged_per_class": 12},
        "yearly": {**yearly, "years": 12, "fish": 12 * 500},
        "every third year": {**yearly, "years": 13, "every_years": 3, "fish": 5 * 500},
    }
    return replace(survey, **changes[design])


def recaptures(season):
    tags = [fish["tag"] for fish in season.fish if "tag" in fish]
    return len(tags) - len(set(tags))


def resize(season, wanted):
    """The lake and survey nearer to `wanted` landed lengths and RECAPTURES; None if these are near enough."""
    lake, survey = season.lake, season.survey
    landed = max(sum(fish["mesh_mm"] is None for fish in season.fish), 1) / wanted
    returned = max(recaptures(season), 10) / RECAPTURES if survey.tagged_share else 1
    if 0.85 < landed < 1.15 and 0.7 < returned < 1.4:
        return None
    boat_days = survey.boats * survey.days_fished * landed
    # Without tags the lake may be of any size: large enough that a tenth of its boat-days give the sample.
    growth = returned if survey.tagged_share else max(10 * survey.boat_days_sampled / boat_days, 1)
    recruits = min(round(lake.recruits * growth), 500_000)
    boat_days = max(boat_days * recruits / lake.recruits, survey.boat_days_sampled)
    boats = math.ceil(boat_days / 20)
    return replace(lake, recruits=recruits), replace(
        survey, boats=boats, days_fished=round(boat_days / boats)
    )
