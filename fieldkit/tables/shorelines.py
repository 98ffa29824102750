"""Shorelines as a table of points, which is how they are exported and how a GeoJSON file is taken in."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np

from fieldkit.errors import FileError, InputError
from fieldkit.records import shoreline
from fieldkit.records.fields import Record, Value
from fieldkit.records.numbers import parse_number
from fieldkit.tables.column import Column
from fieldkit.tables.grid import Grid
from fieldkit.tables.options import ReadOptions
from fieldkit.wording import say

SHORELINES = "shorelines"
HEADERS = ["water", "line", "longitude", "latitude"]
_LARGEST_BYTES = 50_000_000


def shoreline_table(waters: Iterable[Record]) -> list[list[Value]]:
    return [HEADERS] + [
        [water["name"], n, *point]
        for water in waters
        if water["shoreline"]
        for n, line in enumerate(shoreline.lines_of(water["shoreline"]), 1)
        for point in line
    ]


def is_geojson(path: Path) -> bool:
    return path.suffix.lower() in (".geojson", ".json") and path.is_file()


def shoreline_grid(path: Path, options: ReadOptions) -> Grid:
    if not options.set.get("water"):
        raise InputError(say("error.shoreline-needs-water", source=str(path)))
    if path.stat().st_size > _LARGEST_BYTES:
        raise FileError(
            say(
                "error.about",
                source=str(path),
                cause=say("fault.shoreline-too-long", most=shoreline.MOST_POINTS),
            )
        )
    try:
        rows = shoreline_table(
            [{"name": options.set["water"], "shoreline": path.read_text("utf-8-sig", "replace") or "?"}]
        )[1:]
    except InputError as error:
        raise InputError(say("error.about", source=str(path), cause=error)) from None
    codes = np.arange(len(rows), dtype=np.int32)
    columns = [Column([str(cell) for cell in cells], codes) for cells in zip(*rows, strict=True)]
    return Grid(
        str(path), SHORELINES, HEADERS, columns, codes.astype(np.int64) + 1, np.zeros(len(rows), dtype=bool)
    )


def waters_in(grid: Grid) -> Iterator[Record]:
    """Each water of a table of points, with its shoreline."""
    found: dict[str, dict[str, shoreline.Line]] = defaultdict(lambda: defaultdict(list))
    for water, line, *point in zip(*(column.objects().tolist() for column in grid.columns[:4]), strict=True):
        found[water][line].append([parse_number(degrees or "") for degrees in point])
    return (
        {"name": water, "shoreline": shoreline.as_geojson(list(lines.values()))}
        for water, lines in found.items()
    )
