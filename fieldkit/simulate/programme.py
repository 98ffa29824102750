"""The demo's programme: five species surveyed each quarter for eight years, one of them dwindling."""

import math
from dataclasses import replace
from pathlib import Path

import numpy as np

from fieldkit.progress import Progress, silent
from fieldkit.records import kinds
from fieldkit.records.fields import Record
from fieldkit.records.shoreline import as_geojson
from fieldkit.simulate.demo import new_simulated_file
from fieldkit.simulate.design import Survey
from fieldkit.simulate.lake import Lake
from fieldkit.simulate.storing import store_catch, store_sets
from fieldkit.simulate.survey import simulate
from fieldkit.store import writes
from fieldkit.wording import say

FIRST_YEAR, LAST_YEAR = 2017, 2024
STATIONS = {
    "Dam": (2.9, -0.2, 14),
    "Island": (0.9, 0.7, 8),
    "North bay": (-0.4, 1.3, 4),
    "River mouth": (-3.0, 0.3, 2),
    "South shore": (0.2, -1.0, 5),
}
"""Each one's steps east and north of the middle, and its depth."""
SURVEY = Survey(
    year=FIRST_YEAR,
    years=LAST_YEAR - FIRST_YEAR + 1,
    every_weeks=13,
    first_week=6,
    stations=tuple(STATIONS),
    meshes_mm=(30, 45, 60, 80, 105),
    staged_share=0.25,
    catchability_sd=0.1,
    landings_sd=0.08,
    station_shares=(0.5, 0.9, 1.2, 1.7, 0.8),
)
_EVEN = Lake(year_class_sd=0.25, recruits=9000, m=0.7, f=0.3, fished_from_cm=18)
SPECIES: list[tuple[Record, Lake, int, float]] = [
    (
        {"name": "Oreochromis niloticus", "local_name": "Nile tilapia", "code": "ON"},
        replace(
            _EVEN, linf=38, k=0.45, f=1.3, f_trend=0.1, recruit_trend=-0.1, l50=20, l95=24, recruits=40_000
        ),
        3800,
        2.4,
    ),
    (
        {"name": "Cyprinus carpio", "local_name": "Common carp", "code": "CC"},
        replace(_EVEN, linf=56, k=0.3, m=0.48, f=0.2, fished_from_cm=27, recruit_trend=0.07, recruits=20_000),
        2700,
        1.6,
    ),
    (
        {"name": "Carassius carassius", "local_name": "Crucian carp", "code": "CR"},
        replace(_EVEN, linf=30, k=0.4, l50=15, l95=18),
        620,
        1.0,
    ),
    (
        {"name": "Labeobarbus intermedius", "local_name": "Barb", "code": "LI"},
        replace(_EVEN, linf=44, k=0.35, a=0.011, l50=22, l95=26),
        430,
        1.2,
    ),
    (
        {"name": "Clarias gariepinus", "local_name": "African catfish", "code": "CG"},
        replace(_EVEN, linf=75, k=0.22, m=0.5, a=0.007, fished_from_cm=30, l50=34, l95=40, recruits=4000),
        260,
        2.0,
    ),
]
"""Each with its population, the fish that the survey catches in all, and the price of a kg."""
_MIDDLE, _STEP_KM = (39.0, 8.4), 0.4


def _degrees(east: float, north: float) -> list[float]:
    step = _STEP_KM / 111.2
    return [
        round(_MIDDLE[0] + east * step / math.cos(math.radians(_MIDDLE[1])), 5),
        round(_MIDDLE[1] + north * step, 5),
    ]


def _shoreline() -> str:
    turn = np.linspace(0, math.tau, 120)
    reach = 1 + 0.13 * np.sin(3 * turn + 2.2) + 0.06 * np.sin(7 * turn) + 0.02 * np.sin(17 * turn)
    shore = zip(3.8 * reach * np.cos(turn), 1.7 * reach * np.sin(turn), strict=True)
    island = zip(1.0 + 0.35 * np.cos(turn[::7]), 0.2 + 0.18 * np.sin(turn[::7]), strict=True)
    return as_geojson([[_degrees(float(x), float(y)) for x, y in ring] for ring in (shore, island)])


def write_programme_file(path: Path, seed: int = 0, progress: Progress = silent) -> None:
    seasons = []
    for n, (_, lake, fish, _) in enumerate(SPECIES):
        progress(say("step.simulating"), n / len(SPECIES))
        seasons.append(simulate(lake, replace(SURVEY, fish=fish), len(SPECIES) * seed + n))
    with new_simulated_file(path) as store:
        water = {"name": "Simulated Lake", "area_ha": 320, "temp_c": 19, "shoreline": _shoreline()}
        water_id = writes.add(store, kinds.WATER, water | {"introduction": str(say("demo.introduction"))})
        for name, (east, north, depth) in STATIONS.items():
            place = dict(zip(("longitude", "latitude"), _degrees(east, north), strict=True))
            plan = {"depth_m": depth, "plan_days": 91, "plan_sets": 1}
            writes.add(store, kinds.STATION, {"water_id": water_id, "name": name, **place, **plan})
        set_ids = store_sets(store, seasons[0], water_id)
        for (species, _, _, price), season in zip(SPECIES, seasons, strict=True):
            store_catch(store, season, set_ids, water_id, writes.add(store, kinds.SPECIES, species), price)
