"""A water's shoreline, stored as one GeoJSON MultiLineString of longitudes and latitudes."""

import json
from collections.abc import Iterator
from typing import Any

from fieldkit.errors import InputError
from fieldkit.wording import say

MOST_POINTS = 200_000
Line = list[list[float]]
_DEPTH = {"LineString": 0, "MultiLineString": 1, "Polygon": 1, "MultiPolygon": 2}


def _lines_in(shape: Any) -> Iterator[Any]:
    parts = shape.get("features") or shape.get("geometries") or [shape.get("geometry")]
    for part in filter(None, parts):
        yield from _lines_in(part)
    if shape.get("type") in _DEPTH:
        lines = [shape["coordinates"]]
        for _ in range(_DEPTH[shape["type"]]):
            lines = [inner for outer in lines for inner in outer]
        yield from lines


def lines_of(geojson: str | dict[str, Any]) -> list[Line]:
    """Every line and ring of any GeoJSON object."""
    try:
        shape = json.loads(geojson) if isinstance(geojson, str) else geojson
        lines = [[[float(point[0]), float(point[1])] for point in line] for line in _lines_in(shape)]
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
        lines = []
    if not lines or min(map(len, lines)) < 2:
        raise InputError(say("fault.not-a-shoreline"))
    if sum(map(len, lines)) > MOST_POINTS:
        raise InputError(say("fault.shoreline-too-long", most=MOST_POINTS))
    if not all(abs(east) <= 180 and abs(north) <= 90 for line in lines for east, north in line):
        raise InputError(say("fault.shoreline-not-degrees"))
    return lines


def as_geojson(lines: list[Line]) -> str:
    return json.dumps({"type": "MultiLineString", "coordinates": lines}, separators=(",", ":"))
