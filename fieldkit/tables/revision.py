"""What an import would change in stored rows. It is worked out first, since some changes need the user's word."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fieldkit.records import kinds
from fieldkit.records.fields import Record, Value
from fieldkit.records.kinds import Kind
from fieldkit.store import Store, edits, twins, writes
from fieldkit.store.as_read import AsRead, Meant
from fieldkit.store.changes import change
from fieldkit.store.packing import AMONG, among

DERIVED = ("flag", "confirmed")
"""They follow the sizes, and are not compared."""


@dataclass
class Revision:
    values: dict[tuple[Kind, str], list[tuple[int, Value, Value]]] = field(
        default_factory=lambda: defaultdict(list)
    )
    """By kind and field: each row with its stored and its new value."""
    disputing: set[tuple[int, str]] = field(default_factory=set)
    """The changes that stand beside a person's later one, as a conflict."""
    blank_readings: dict[int, tuple[Kind, Record]] = field(default_factory=dict)
    """Stored empty and then filled in by edits, so that undoing empties them again."""
    dropped: dict[Kind, list[int]] = field(default_factory=lambda: defaultdict(list))
    dropped_twins: dict[Kind, list[int]] = field(default_factory=dict)
    """Those same fish as other laptops' versions of the sheet brought them."""
    updated: set[int] = field(default_factory=set)
    corrected: dict[int, Kind] = field(default_factory=dict)
    """The rows in which more than a blank is changed."""
    overwritten: set[int] = field(default_factory=set)
    """Those in which a person's correction gives way."""
    owners: dict[int, int] = field(default_factory=dict)

    def note(
        self, kind: Kind, row_id: int, name: str, stored: Value, new: Value, owner: int | None = None
    ) -> None:
        """`owner` is the fish, for a change to its reading."""
        self.values[kind, name].append((row_id, stored, new))
        if owner:
            self.owners[row_id] = owner
        if stored != new and name not in DERIVED:
            self.updated.add(owner or row_id)
            if stored is not None and name not in ("deleted", "unread"):
                self.corrected[owner or row_id] = kinds.FISH if owner else kind

    @property
    def missing(self) -> int:
        return sum(map(len, self.dropped.values()))

    def blanks_only(self) -> "Revision":
        """Without the rows in which more than a blank would change."""
        kept = Revision(blank_readings=self.blank_readings)
        for (kind, name), changes in self.values.items():
            for row_id, stored, new in changes:
                owner = self.owners.get(row_id)
                if (owner or row_id) not in self.corrected or (stored is None and name not in DERIVED):
                    kept.note(kind, row_id, name, stored, new, owner)
        return kept

    def with_(self, other: "Revision") -> "Revision":
        """`other` is about other rows, and drops none."""
        for key, changes in other.values.items():
            self.values[key] += changes
        self.disputing |= other.disputing
        self.blank_readings |= other.blank_readings
        self.updated |= other.updated
        self.corrected |= other.corrected
        return self

    def compare(
        self, kind: Kind, old: AsRead, places: NDArray[Any], new: Mapping[str, NDArray[Any]], meant: Meant
    ) -> None:
        """A value that is as it was last read never overwrites a later correction. `places` are in `old`."""
        judged: set[int] = set()
        for name in (name for name in new if name not in DERIVED):
            before = meant.table({name: old.read[name][places]})[name]
            for n in np.flatnonzero(before != new[name]).tolist():
                at, value = int(places[n]), new[name][n]
                if value in (meant.value(name, other) for other in old.others.get((at, name), ())):
                    continue
                stored = old.now[name][at]
                self.note(kind, old.now["id"][at], name, stored, value)
                if stored != value and stored != old.read[name][at] and name != "deleted":
                    self.overwritten.add(old.now["id"][at])
                    self.corrected[old.now["id"][at]] = kind
                if stored != value and name in writes.JUDGED:
                    judged.add(n)
        for n in sorted(judged):
            at = int(places[n])
            for name, value in (("flag", new["flag"][n] if "flag" in new else None), ("confirmed", None)):
                if name in old.now and old.now[name][at] != value:
                    self.note(kind, old.now["id"][at], name, old.now[name][at], value)

    def apply(self, store: Store) -> None:
        for row_id, (kind, record) in self.blank_readings.items():
            store.insert(kind.table, {"id": row_id, **record})
        positions: dict[tuple[Kind, int], Record] = defaultdict(dict)
        for (kind, name), changes in self.values.items():
            if name not in kind.units:
                for row_id, _, value in changes:
                    positions[kind, row_id][name] = value
            else:
                self._apply_field(store, kind, name, changes)
        for (kind, row_id), values in positions.items():
            change(store, kind, store.get(kind, row_id), values)
        for kind, ids in self.dropped.items():
            for row_id in (*ids, *self.dropped_twins.get(kind, ())):
                change(store, kind, store.get(kind, row_id), {"deleted": 1})

    def _apply_field(
        self, store: Store, kind: Kind, name: str, changes: Sequence[tuple[int, Value, Value]]
    ) -> None:
        query = f"SELECT row_id FROM edit WHERE row_id {AMONG} AND kind = ? AND field = ?"
        with_history = set(store.column(query, [among(own[0] for own in changes), kind.name, name]))
        with_history |= twins.leaders(store, kind).keys()
        edits.record_first_changes(store, kind, name, [own for own in changes if own[0] not in with_history])
        for row_id, _, value in (own for own in changes if own[0] in with_history):
            row = store.get(kind, row_id)
            edits.record_change(store, kind, row, name, value, disputing=(row_id, name) in self.disputing)
