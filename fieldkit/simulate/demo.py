"""The demo's lake: a year of weekly survey sets, commercial landings, ageing and tagging."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from fieldkit.errors import FileError
from fieldkit.records import kinds
from fieldkit.simulate.design import Survey
from fieldkit.simulate.lake import Lake
from fieldkit.simulate.storing import store_season
from fieldkit.simulate.survey import simulate
from fieldkit.store import Store, names, writes
from fieldkit.wording import say

LAKE = Lake(
    linf=56,
    k=0.28,
    m=0.45,
    f=0.95,
    fished_from_cm=27,
    female_bonus=0.03,
    linf_cv=0.05,
    year_class_sd=0.25,
    l50=29,
    l95=34,
)
SURVEY = Survey(
    meshes_mm=(45, 60, 80, 100, 125),
    fish=3600,
    aged_share=0.2,
    decimal_ages=True,
    staged_share=0.3,
    tagged_share=0.9,
    boat_days_sampled=8,
)

_POSITIONS = {"North shore": (38.512, 39.405), "Dam": (38.501, 39.424), "River mouth": (38.504, 39.388)}


@contextmanager
def new_simulated_file(path: Path) -> Iterator[Store]:
    """It replaces only an earlier simulated one."""
    if path.exists():
        with Store.open(path) as earlier:
            if not earlier.simulated:
                raise FileError(say("error.demo-over-real-data", path=path))
        path.unlink()
    with Store.creating(path, simulated=True) as store, store.writing():
        yield store


def write_demo_file(path: Path, seed: int = 0) -> dict[str, float]:
    """Returns the simulation's truth."""
    season = simulate(LAKE, SURVEY, seed)
    with new_simulated_file(path) as store:
        store_season(store, season)
        for station in names.named(store, kinds.STATION):
            place = dict(zip(("latitude", "longitude"), _POSITIONS[station["name"]], strict=True))
            writes.edit(store, kinds.STATION, station["id"], place)
        store.insert("file_info", {"key": "truth", "value": json.dumps(season.truth)})
    return season.truth
