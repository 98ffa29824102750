"""Stored rows as a source last gave them, without what people and other tables have changed since."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fieldkit.records import kinds
from fieldkit.records.fields import Value
from fieldkit.records.ids import hashed_id
from fieldkit.records.kinds import Kind
from fieldkit.store import claims, edits, names, twins
from fieldkit.store.file import Store
from fieldkit.store.packing import AMONG, among

_ROWS_AT_A_TIME = 50_000


@dataclass
class AsRead:
    """Columns of objects, in the order of the ids that were asked for."""

    now: dict[str, NDArray[Any]]
    read: dict[str, NDArray[Any]]
    others: dict[tuple[int, str], list[Value]]
    """By position and field: all the values, where laptops read the cell differently."""

    def __len__(self) -> int:
        return len(self.now["id"])


def columns_of_rows(
    store: Store, kind: Kind, ids: Sequence[int], fields: Sequence[str]
) -> dict[str, NDArray[Any]]:
    """Equal values are one object, to save memory. An id with no row is left out."""
    columns: dict[str, list[Any]] = {name: [] for name in ("id", *fields)}
    known: dict[str, dict[Any, Any]] = {name: {} for name in fields}
    query = (
        f"SELECT {', '.join(f't.{name}' for name in columns)} FROM json_each(?) j "
        f"CROSS JOIN main.{kind.table} t ON t.id = j.value"
    )
    for start in range(0, len(ids), _ROWS_AT_A_TIME):
        rows = store.tuples(query, [among(ids[start : start + _ROWS_AT_A_TIME])])
        for name, values in zip(columns, zip(*rows, strict=True), strict=False):
            columns[name] += values if name == "id" else map(known[name].setdefault, values, values)
    return {name: np.array(columns.pop(name), dtype=object) for name in list(columns)}


def as_read(
    store: Store, kind: Kind, ids: Sequence[int], fields: Sequence[str], ancestry: Mapping[int, int]
) -> AsRead:
    """A field was last read as the nearest import of `ancestry` changed it to, or else as it was first stored."""
    now = columns_of_rows(store, kind, ids, fields)
    found = AsRead(now, dict(now), {})
    history = edits.edits_where(store, "kind = ? AND origin IN ('first', 'import')", [kind.name])
    if not history:
        return found
    copy_of = twins.leaders(store, kind, "copy_of")
    edited = {copy_of.get(edit.row_id, edit.row_id) for edit in history}
    place = {
        own: n
        for n, row_id in enumerate(now["id"].tolist())
        if (own := copy_of.get(row_id, row_id)) in edited
    }
    said: dict[tuple[int, str], list[tuple[float, Value]]] = defaultdict(list)
    for edit in history:
        n = place.get(copy_of.get(edit.row_id, edit.row_id))
        if n is not None and (edit.origin == "first" or edit.batch in ancestry):
            distance = np.inf if edit.origin == "first" else ancestry[edit.batch or 0]
            for name, value in edits.columns_of(kind, edit.field, edit.new).items():
                said[n, name].append((distance, value))
    for (n, name), values in said.items():
        if name in now:
            nearest = min(distance for distance, _ in values)
            last = sorted(
                {value for distance, value in values if distance == nearest},
                key=lambda v: (v is None, repr(v)),
            )
            if found.read[name] is now[name]:
                found.read[name] = now[name].copy()
            found.read[name][n] = last[0]
            if len(last) > 1:
                found.others[n, name] = last
    return found


def made_anew(set_id: int) -> int:
    """The id of the set that takes a sheet's new rows in place of a deleted one."""
    return hashed_id("anew", set_id)


class Meant:
    """Turns the ids of species and sets that were joined to others into the ids of those."""

    def __init__(self, store: Store) -> None:
        species = {
            own: leader for own, leader in names.canonical_ids(store, kinds.SPECIES).items() if own != leader
        }
        sets = claims.joined_sets(store)
        deleted = set(store.column("SELECT id FROM main.net_set WHERE deleted"))
        for own in deleted | sets.keys():
            last = sets.get(own, own)
            while last in deleted and store.find(kinds.SET, made_anew(last)):
                last = sets.get(made_anew(last), made_anew(last))
            sets |= {own: last} if last != own else {}
        self.ids = {"species_id": species, "set_id": sets}

    def value(self, name: str, value: Value) -> Value:
        return self.ids[name].get(value, value) if name in self.ids else value

    def table(self, columns: Mapping[str, NDArray[Any]]) -> dict[str, NDArray[Any]]:
        return dict(columns) | {
            name: np.array([ids.get(own, own) for own in columns[name].tolist()], dtype=object)
            for name, ids in self.ids.items()
            if ids and name in columns
        }


def values_held(store: Store, kind: Kind, ids: Sequence[int]) -> dict[int, list[edits.Edit]]:
    """The whole history of those of these rows that have one, their twins' included."""
    leaders = twins.leaders(store, kind)
    by_leader = defaultdict(list)
    members = among(twins.with_twins(store, kind, ids))
    for edit in edits.edits_where(store, f"row_id {AMONG} AND kind = ?", [members, kind.name]):
        by_leader[leaders.get(edit.row_id, edit.row_id)].append(edit)
    return {own: by_leader[leader] for own in ids if (leader := leaders.get(own, own)) in by_leader}
