"""Where the stations lie, and what a set catches at each."""

import math
from collections.abc import Sequence

import numpy as np

from fieldkit.analysis.estimate import Floats, floats
from fieldkit.analysis.survey.cpue import Cpue
from fieldkit.assessment.stock import Stock
from fieldkit.cautions import caution
from fieldkit.errors import DataError, listed
from fieldkit.present.blocks import Chart, Section, Series
from fieldkit.present.digits import number
from fieldkit.records.fields import Record
from fieldkit.records.shoreline import lines_of
from fieldkit.wording import say

_KM_PER_DEGREE = 111.2


def _position(stock: Stock, name: str, stations: Sequence[Record]) -> Floats:
    """The station's own, or else the middle of its sets'."""
    for station in stations:
        if station["name"] == name and None not in (station["longitude"], station["latitude"]):
            return floats([station["longitude"], station["latitude"]])
    places = np.column_stack([stock.sets["longitude"], stock.sets["latitude"]])[stock.sets["station"] == name]
    places = places[~np.isnan(places).any(axis=1)]
    return floats(np.median(places, axis=0)) if len(places) else floats([None, None])


def station_map(stock: Stock, rates: Cpue, stations: Sequence[Record]) -> Section:
    known = {name: rate.fish_per_set.value for name, rate in rates.by_station.items() if rate.fish_per_set}
    places = {name: _position(stock, name, stations) for name in known}
    unplaced = [name for name, place in places.items() if np.isnan(place).any()]
    names = [name for name in known if name not in unplaced]
    if len(names) < (1 if stock.water["shoreline"] else 2):
        raise DataError(say("error.needs-positions"))
    middle = places[names[0]]

    def km(degrees: Floats) -> tuple[Floats, Floats]:
        east, north = ((degrees - middle + 180) % 360 - 180).T * _KM_PER_DEGREE
        return east * math.cos(math.radians(middle[1])), north

    series = []
    if stock.water["shoreline"]:
        corners = [corner for line in lines_of(stock.water["shoreline"]) for corner in (*line, [np.nan] * 2)]
        series.append(Series("line", *km(np.array(corners))))
    sizes = floats([known[name] for name in names])
    labels = [say("map.station", name=name, rate=number(float(f"{known[name]:.2g}"))) for name in names]
    series.append(Series("points", *km(np.array([places[name] for name in names])), size=sizes, names=labels))
    chart = Chart("station-map", say("caption.station-map"), "", "", series, tall=True, is_map=True)
    return Section(
        say("title.map"), [chart], [caution("stations-unplaced", names=listed(unplaced))] * bool(unplaced)
    )
