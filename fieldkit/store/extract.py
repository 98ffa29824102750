"""The chosen records as columns, for analysis."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fieldkit.records import kinds
from fieldkit.records.fields import Record
from fieldkit.records.kinds import Kind
from fieldkit.store import totals
from fieldkit.store.connection import explained
from fieldkit.store.file import Store
from fieldkit.store.selection import catch_condition

Columns = dict[str, NDArray[Any]]
_ROWS_AT_A_TIME = 10_000
_UNUSED = ("deleted", "notes", "extra", "envelope", "age_structure", "unread", "fish_no", "gutted_g")


@dataclass(frozen=True)
class Holding:
    water_id: int
    water: str
    species_id: int
    species: str
    fish: float


def holdings(store: Store, chosen: Record) -> list[Holding]:
    """Each species caught in each water, the most numerous first."""
    parts = " UNION ALL ".join(
        f"SELECT set_id, species_id, {'count(*)' if kind is kinds.FISH else 'total(count)'} AS n "
        f"FROM {kind.table} WHERE {catch_condition(kind, chosen)} GROUP BY 1, 2"
        for kind in kinds.CATCH_KINDS
    )
    query = (
        f"SELECT s.water_id, s.water, sp.id, sp.name, total(n) FROM ({parts}) c "
        "JOIN live_sets s ON s.id = c.set_id JOIN live_species sp ON sp.own_id = c.species_id "
        "GROUP BY 1, 3 ORDER BY 5 DESC, 4, 2"
    )
    return [Holding(*row) for row in store.tuples(query, chosen)]


def catch_columns(store: Store, kind: Kind, chosen: Record, names: list[str] | None = None) -> Columns:
    """Numbers come as floats with NaN for a blank, text as objects with "" for one. Rows are in id order.

    A column of a large table that is wholly blank takes no memory, and cannot be written to.
    """
    names = ["id", *(names or [name for name in kind.fields if name not in _UNUSED])]
    rest = f"FROM {kind.table} WHERE {catch_condition(kind, chosen)}"
    with store.reading(), explained(store.name):
        filled = store.connection.execute(
            f"SELECT {', '.join(f'count({name})' for name in names)} {rest}", chosen
        )
        counts = dict(zip(names, filled.fetchone(), strict=True))
        read = [
            name for name in names if counts[name] or counts["id"] < _ROWS_AT_A_TIME or kind is not kinds.FISH
        ]
        whole = {name: np.empty(counts["id"], _array(kind, name, ()).dtype) for name in read}
        cursor, done = store.connection.execute(f"SELECT {', '.join(read)} {rest}", chosen), 0
        while rows := cursor.fetchmany(_ROWS_AT_A_TIME):
            for name, values in zip(read, zip(*rows, strict=True), strict=True):
                whole[name][done : done + len(rows)] = _array(kind, name, values)
            done += len(rows)
    order = np.argsort(whole["id"])
    columns = {
        name: whole.pop(name)[order] if name in read else np.broadcast_to(_array(kind, name, (None,)), done)
        for name in names
    }
    return _beyond_the_measured(store, columns) if kind is kinds.COUNT and "count" in columns else columns


def _beyond_the_measured(store: Store, counts: Columns) -> Columns:
    """A total becomes the count of the fish that were not measured."""
    rests, kept = totals.rests(store), np.ones(len(counts["id"]), dtype=bool)
    for n in np.flatnonzero(np.isin(counts["id"], list(rests))).tolist():
        rest = rests[int(counts["id"][n])]
        counts["count"][n], counts["weight_g"][n], kept[n] = (
            np.nan if rest.count is None else rest.count,
            rest.weight_g or np.nan,
            rest.count != 0,
        )
    return {name: values[kept] for name, values in counts.items()}


def _array(kind: Kind, name: str, values: tuple[Any, ...]) -> NDArray[Any]:
    holds = "ref" if name == "id" else kind.fields[name].type
    if holds == "ref":
        return np.array(values, dtype=np.int64)
    numeric = holds in ("real", "int", "bool")
    if values.count(None) == len(values):
        return np.full(len(values), np.nan) if numeric else np.full(len(values), "", dtype=object)
    if numeric:
        return np.array(values, dtype=float)
    shared = {value: value or "" for value in set(values)}
    return np.array(list(map(shared.__getitem__, values)), dtype=object)


def readings(store: Store, fish_ids: NDArray[np.int64]) -> list[Record]:
    found = store.rows("SELECT * FROM live_readings ORDER BY fish_id")
    own = np.isin(np.array([row["fish_id"] for row in found], dtype=np.int64), fish_ids)
    return [row for row, kept in zip(found, own, strict=True) if kept]


def ageings(store: Store, fish_ids: NDArray[np.int64]) -> Columns:
    """Where two laptops gave a fish's readings the same number, the second takes the next."""
    query = "SELECT fish_id, id, coalesce(number, 1), age FROM live_ageings"
    shape = [("fish_id", np.int64), ("id", np.int64), ("number", np.int64), ("age", float)]
    rows = np.array(list(store.tuples(query)), dtype=shape)
    sound = (rows["number"] >= 1) & (rows["number"] <= kinds.MOST_AGEINGS)
    rows = rows[sound & np.isin(rows["fish_id"], fish_ids)]
    rows = rows[np.lexsort((rows["id"], rows["number"], rows["fish_id"]))]
    fish, number = rows["fish_id"], rows["number"]
    for n in np.flatnonzero((fish[1:] == fish[:-1]) & (number[1:] == number[:-1])) + 1:
        own = slice(np.searchsorted(fish, fish[n]), np.searchsorted(fish, fish[n], "right"))
        number[n] = number[own].max() + 1
    return {name: rows[name] for name in ("fish_id", "number", "age")}


def fish_as_counts(store: Store, chosen: Record, counts: Columns) -> Columns:
    """`counts`, and after them each set's single fish of each species as one more count. It reads only an index."""
    query = f"SELECT set_id, species_id, count(*) FROM fish WHERE {catch_condition(kinds.FISH, chosen)} GROUP BY 1, 2"
    with explained(store.name):
        rows = np.fromiter(
            store.connection.execute(query, chosen), [("set_id", "i8"), ("species_id", "i8"), ("count", "f8")]
        )
    known = {name: rows[name] for name in ("set_id", "species_id", "count")} | {
        "id": np.zeros(len(rows), np.int64)
    }
    return {
        name: np.append(
            values, known[name] if name in known else _array(kinds.COUNT, name, (None,)).repeat(len(rows))
        )
        for name, values in counts.items()
        if name in (*known, "mesh_mm", "weight_g")
    }
