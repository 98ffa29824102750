"""What an assessment of a simulated lake should find."""

import numpy as np

from fieldkit.analysis.estimate import Floats
from fieldkit.simulate.lake import Population, ogive

FULLY_FISHED = 1.2
"""Mortality is reported for fish longer than this many times the length at first capture."""


def last_years_lengths(population: Population) -> list[Floats]:
    """Of all the fish alive in the middle of each month."""
    times = population.last_year + (np.arange(12) + 0.5) / 12
    return [population.length(population.alive(time), time) for time in times]


def mortality(population: Population, months: list[Floats]) -> dict[str, float]:
    """Z, M, F and E, as means by number among the fully fished sizes."""
    lake = population.lake
    m, f = lake.m, lake.f
    if lake.m_rise or lake.escape_share:
        least = FULLY_FISHED * lake.fished_from_cm
        lengths = np.concatenate([month[month > least] for month in months])
        if not len(lengths):
            lengths = np.array([least])
        m, f = float(lake.m_at(lengths).mean()), lake.f * float(lake.fished_share(lengths).mean())
    return {"z": m + f, "m": m, "f": f, "e": f / (m + f)}


def biomass_kg(population: Population, months: list[Floats]) -> float:
    """The year's mean, of fish longer than the length at first capture."""
    lake = population.lake
    return (
        lake.a
        * float(np.mean([(month[month > lake.fished_from_cm] ** lake.b).sum() for month in months]))
        / 1000
    )


def spr(population: Population) -> float:
    """The mature weight that females carry through life at the last year's F, over that with no fishing."""
    lake = population.lake
    # The youngest, because fishing has taken the fast growers from among the old.
    females = np.flatnonzero(population.female)[-500:, None]
    step = 10 / lake.m / 400
    length = population.length(females, population.hatched[females] + (np.arange(400) + 0.5) * step)
    mature_weight = length**lake.b * ogive(length, lake.l50, lake.l95 - lake.l50)

    def lifetime(f: float) -> float:
        deaths = (lake.m_at(length) + f * lake.fished_share(length)) * step
        return float((mature_weight * np.exp(deaths / 2 - np.cumsum(deaths, axis=1))).sum())

    return lifetime(lake.f) / lifetime(0) if len(females) else float("nan")


def landed_kg(population: Population, year: int) -> float:
    lake, died = population.lake, population.died
    landed = np.flatnonzero(population.landed & (died >= year) & (died < year + 1))
    return float(lake.a * (population.length(landed, died[landed]) ** lake.b).sum() / 1000)
