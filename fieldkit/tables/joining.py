"""Tables of sets and of fish that share an id under any name. That id is read as the sets' label."""

import re
from collections.abc import Collection
from dataclasses import replace

from fieldkit.cautions import caution
from fieldkit.records.ids import normal_name
from fieldkit.records.vocabulary import fold, words
from fieldkit.tables.grid import Grid
from fieldkit.tables.headers import field_of, told
from fieldkit.tables.options import ReadOptions

_OF_A_CATCH = {"species", "length", "weight", "count", "total", "catch", "lower", "class", "mid", "fish_no"}
_DATED = {"date", "set_date", "year"}


def _fields(grid: Grid, options: ReadOptions) -> set[str | None]:
    own = {header.casefold() for header in grid.headers}
    mapped = {told(name, "map").field for name, header in options.map.items() if header.casefold() in own}
    return {*map(field_of, grid.headers), *mapped}


def _ids_in(grid: Grid, options: ReadOptions) -> dict[str, set[str]]:
    """The values of each column that is not used, or is only the table's own `id`."""
    return {
        header: set(map(normal_name, column.distinct()))
        for header, column in zip(grid.headers, grid.columns, strict=True)
        if header
        and field_of(header) in (None, "id", "set_id", "occasion")
        and header not in options.map.values()
        and column.present().mean() > 0.9
        and len(column.values) <= 100_000
    }


def _is_id_like(header: str) -> bool:
    return not words("like_id").isdisjoint(fold(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header)).split()[-1:])


def with_shared_ids(
    grids: list[Grid], options: list[ReadOptions], stored_labels: Collection[str]
) -> list[ReadOptions]:
    """Each table's options, with `set` mapped where an id joins it to another table or to stored sets."""
    fields = [_fields(grid, own) for grid, own in zip(grids, options, strict=True)]
    free = [
        {}
        if "set" in found or "set" in own.map or grid.exported or "row_hash" in found
        else _ids_in(grid, own)
        for grid, own, found in zip(grids, options, fields, strict=True)
    ]
    of_sets = [n for n, found in enumerate(fields) if found & _DATED and not found & _OF_A_CATCH]
    of_catch = [n for n, found in enumerate(fields) if found & _OF_A_CATCH]
    chosen: dict[int, str] = {}
    labels = set(map(normal_name, stored_labels))
    for n in of_sets:
        keys = {header: ids for header, ids in free[n].items() if len(ids) == len(grids[n])}
        shared = [
            h
            for h, ids in keys.items()
            for m in of_catch
            for own, theirs in free[m].items()
            if fold(own) == fold(h) and _mostly(theirs, ids)
        ]
        if header := next(iter(shared or filter(_is_id_like, keys)), None):
            chosen[n] = header
            labels |= keys[header]
        for own, column in zip(grids[n].headers, grids[n].columns, strict=True):
            if field_of(own) == "set" or own == options[n].map.get("set"):
                labels |= set(map(normal_name, column.distinct()))
    for m in of_catch:
        named = {fold(header) for header in chosen.values()}
        fitting = [h for h, ids in free[m].items() if _mostly(ids, labels)]
        undated = not fields[m] & _DATED and "date" not in options[m].set
        likely = [h for h in fitting if fold(h) in named] or [
            h
            for h in fitting
            if undated and _is_id_like(h) and len(free[m][h]) < len(grids[m]) + (field_of(h) != "id")
        ]
        if likely:
            chosen[m] = likely[0]
    for n, header in chosen.items():
        grids[n] = replace(grids[n], warnings=[*grids[n].warnings, caution("joined-by", header=header)])
    return [
        replace(own, map=own.map | {"set": chosen[n]}) if n in chosen else own
        for n, own in enumerate(options)
    ]


def _mostly(ids: set[str], among: set[str]) -> bool:
    return bool(ids) and len(ids & among) >= 0.8 * len(ids)
