"""Simulated lakes whose truth the estimators of every subject are tried against."""

from functools import cache

import numpy as np
import pytest

from fieldkit.assessment.sources import StockSource
from fieldkit.present.catalogue import CATALOGUE
from fieldkit.simulate import Lake, Population, Survey, simulate
from fieldkit.simulate.storing import as_stock

STEADY = Lake(
    linf=50, k=0.4, m=0.5, f=0.6, fished_from_cm=18, linf_cv=0, year_class_sd=0, hatching=(), recruits=150_000
)


def holds(estimate, truth, within):
    """The interval holds the truth, and the value is near it."""
    return estimate.lo <= truth <= estimate.hi and estimate.value == pytest.approx(truth, rel=within)


def method(name, stock, **options):
    return CATALOGUE[name](StockSource(stock), options).result


@cache
def surveyed():
    lake = Lake(linf=50, k=0.4, m=0.4, f=0.3, linf_cv=0.03, year_class_sd=0, hatching_sd=0.03)
    survey = Survey(
        fish=5000,
        aged_share=0.3,
        decimal_ages=True,
        staged_share=0.4,
        boat_days_sampled=10,
        panel_lengths_m=(10, 20, 25, 40, 60),
    )
    season = simulate(lake, survey, seed=1)
    return season, as_stock(season)


@cache
def steady():
    """A year's whole landings from a steady lake, and the fish that stand in it."""
    population = Population(STEADY, 1.0, np.random.default_rng(2))
    landed = np.flatnonzero(population.landed & (population.died < 1))
    return population.length(landed, population.died[landed]), population.length(population.alive(0.5), 0.5)


@cache
def plain_year():
    lake, survey = Lake(year_class_sd=0.15, f=1.3), Survey(every_weeks=2, stations=("North",))
    return as_stock(simulate(lake, survey, seed=3))
