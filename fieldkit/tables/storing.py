"""Writing a sheet's rows and its claim on them."""

import math
from collections.abc import Collection, Iterator
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fieldkit.errors import listed
from fieldkit.progress import Progress
from fieldkit.records import kinds
from fieldkit.records.fields import Record
from fieldkit.records.kinds import CATCH_KINDS, Kind
from fieldkit.store import Store, claims, imports, twins, writes
from fieldkit.store.as_read import Meant, made_anew, values_held
from fieldkit.store.packing import AMONG, among, pack
from fieldkit.store.versions import Versions, first_id, version_key
from fieldkit.tables import laboratory_rows
from fieldkit.tables.batches import Batch, by_set
from fieldkit.tables.column import Column
from fieldkit.tables.revision import Revision
from fieldkit.tables.sheet import Sheet
from fieldkit.tables.source_matching import Continuation

_ROWS_AT_A_TIME = 50_000


class RowWriter:
    def __init__(self, store: Store, sheet: Sheet, meant: Meant, progress: Progress) -> None:
        self._store, self._sheet, self._meant, self._progress = store, sheet, meant, progress
        self._occupied = set(imports.all_ids(store, kinds.SET))
        self._inserted: dict[Kind, NDArray[np.bool_]] = {}
        self.added: dict[str, int] = {}
        self.already_there = self.flagged = self.sets_made_anew = self._hidden = 0

    def _among(self, kind: Kind, ids: NDArray[np.int64], condition: str = "1") -> list[int]:
        query = f"SELECT id FROM {kind.table} WHERE id {AMONG} AND ({condition})"
        if not self._store.value(f"SELECT 1 FROM {kind.table} WHERE {condition} LIMIT 1"):
            return []
        parts = (
            ids[start : start + _ROWS_AT_A_TIME].tolist() for start in range(0, len(ids), _ROWS_AT_A_TIME)
        )
        return [own for part in parts for own in self._store.column(query, [among(part)])]

    def stored_ids(self, kind: Kind, ids: NDArray[np.int64]) -> list[int]:
        return self._among(kind, ids)

    def _gone(self, kind: Kind, ids: NDArray[np.int64]) -> list[int]:
        """Deleted, or under something that is."""
        hidden = "SELECT id FROM net_set WHERE NOT withdrawn EXCEPT SELECT id FROM live_sets"
        return self._among(
            kind,
            ids,
            f"deleted OR set_id IN ({hidden}) OR species_id IN (SELECT id FROM species WHERE deleted)",
        )

    def _withdrawn(self, kind: Kind, ids: NDArray[np.int64]) -> list[int]:
        """Those that left with an undone import, and not merely behind a twin."""
        found = self._among(kind, ids, "withdrawn")
        leaders = twins.leaders(self._store, kind) if found else {}
        shown = {
            leaders[own]
            for own in self._among(kind, np.array(list(leaders), dtype=np.int64), "NOT withdrawn")
        }
        return [own for own in found if leaders.get(own) not in shown]

    def count_known(self, import_id: int, rows: int) -> int:
        """For a sheet that is there already."""
        for kind in CATCH_KINDS:
            ids = np.array(claims.claimed_ids(self._store, kind, [import_id]), dtype=np.int64)
            self._hidden += len(self._gone(kind, ids))
        self.warn(Revision())
        return rows

    def name_new_rows(self, batch: Batch, version: Record, versions: Versions) -> None:
        """A row that is new to its source takes the id that it had in an undone import of this version, or its own."""
        new = batch.ids == 0
        undone = [row for row in versions.records.values() if version_key(row) == version_key(version)]
        if undone and new.any():
            taken = set(twins.with_twins(self._store, batch.kind, batch.ids[~new].tolist()))
            earlier = {
                p: own
                for row in undone
                for p, own in claims.ids_by_place(self._store, batch.kind, row).items()
            }
            free = map(earlier.get, batch.places[new].tolist())
            batch.ids[new] = [own if own and own not in taken else 0 for own in free]
            taken |= set(earlier.values())
            for n in np.flatnonzero(batch.ids == 0).tolist():
                own = first_id(version) + int(batch.places[n])
                batch.ids[n] = self._store.new_id() if own in taken else own
        else:
            batch.ids[new] = first_id(version) + batch.places[new]

    def store_rows(self, batch: Batch, unnamed: NDArray[np.bool_], revision: Revision) -> None:
        """Inserts the rows that are not stored. No row goes under a deleted record."""
        kind = batch.kind
        new = ~np.isin(batch.ids, self.stored_ids(kind, batch.ids))
        back = np.isin(batch.ids, self._withdrawn(kind, batch.ids[~new]))
        undone = back & ~unnamed
        if undone.any():  # an older export does not bring back an import that was undone since
            undone &= ~np.isin(
                batch.ids, claims.claimed_ids(self._store, kind, Versions(self._store).exports())
            )
            back &= ~undone
            self._hidden += int(undone.sum())
        revived = {own for own, _, value in revision.values.get((kind, "deleted"), ()) if not value}
        self._hidden += len(set(self._gone(kind, batch.ids[~new])) - revived)
        self._inserted[kind] = new | back
        self.added[kind.plural] = int((new | back).sum()) + len(revived)
        self.already_there += int((~new & ~back).sum())
        moves = revision.values.get((kind, "set_id"), [])
        moves[:] = [(own, stored, self._live_set(target)) for own, stored, target in moves]
        if not new.any():
            return
        fresh = batch if new.all() else batch.take(new)
        for species_id in fresh.columns["species_id"].distinct():
            writes.refuse_deleted_parents(self._store, kind, {"species_id": species_id})
        live = {own: self._live_set(own) for own in fresh.columns["set_id"].distinct()}
        columns = {
            name: column
            for name, column in fresh.columns.items()
            if any(v is not None for v in column.values)
        }
        columns["set_id"] = columns["set_id"].map(live.get)
        arrays: list[NDArray[Any]] = [
            fresh.ids,
            self._order(batch, new)[new],
            np.ones(len(fresh), dtype=np.int8),
        ]
        # SQLite stores NaN as a blank, and Python hands it over several times faster than None.
        arrays += [
            Column([math.nan if v is None else v for v in c.values], c.codes).objects()
            for c in columns.values()
        ]
        names = ["id", "seq", "imported", *columns]
        imports.insert_many(self._store, kind, names, _rows(arrays), len(fresh), self._progress)
        queried = [columns[name].present() for name in ("flag", "unread") if name in columns]
        self.flagged += int(np.any(queried, axis=0).sum())
        if kind is kinds.FISH:
            laboratory_rows.store_new(self._store, self._sheet, fresh.rows, fresh.ids)

    @cached_property
    def _live(self) -> set[int]:
        return set(self._store.column("SELECT id FROM live_sets"))

    def _live_set(self, set_id: int) -> int:
        store, own = self._store, int(self._meant.value("set_id", set_id))
        if own in self._live:
            return own
        row = store.get(kinds.SET, own)
        writes.refuse_deleted_parents(store, kinds.SET, row)
        if row["deleted"]:
            own = made_anew(own)
            if not store.find(kinds.SET, own):
                values = {
                    name: row[name] for name in kinds.SET.fields if name not in ("deleted", "joined_to")
                }
                store.insert(kinds.SET.table, {"id": own, **values, "imported": 1})
                self.sets_made_anew += 1
        return own

    def _order(self, batch: Batch, new: NDArray[np.bool_]) -> NDArray[np.int64]:
        """A sheet of further rows follows what is in its sets; a fuller version of a sheet keeps its own order."""
        seq = np.zeros(len(batch), dtype=np.int64)
        for set_id, positions in by_set(batch.set_ids).items():
            follows = set_id in self._occupied and new[positions].all()
            seq[positions] = (writes.next_seq(self._store, set_id) if follows else 1) + np.arange(
                len(positions)
            )
        return seq

    def claim(
        self,
        version: Record,
        batches: list[Batch],
        unnamed: list[NDArray[np.bool_]],
        sets: Collection[int],
        follows: Continuation | None,
    ) -> None:
        """Rows that came back in an export are claimed only where it brought them."""
        store, start = self._store, first_id(version)
        claims.add_claims(store, version["id"], kinds.SET, ((own, pack([own]), None) for own in sets))
        for batch, own in zip(batches, unnamed, strict=True):
            own = own | self._inserted[batch.kind]
            carried_ids, carried_sets = follows.carried[batch.kind] if follows else ([], [])
            carried = np.array(
                [carried_ids, carried_sets, [claims.CARRIED] * len(carried_ids)], dtype=np.int64
            )
            carried = carried[:, ~np.isin(carried[0], batch.ids[own])]
            ids, set_ids, places = np.hstack(
                [[batch.ids[own], batch.set_ids[own], batch.places[own]], carried]
            ).astype("<i8")
            plain = bool(np.all(ids == start + places))
            parts = by_set(set_ids).items()
            claims.add_claims(
                store,
                version["id"],
                batch.kind,
                ((s, ids[rows].tobytes(), None if plain else places[rows].tobytes()) for s, rows in parts),
            )

    def warn(self, revision: Revision) -> None:
        edited = [
            kind.public_id(own)
            for kind, ids in revision.dropped.items()
            for own, history in values_held(self._store, kind, ids).items()
            if any(edit.origin == "user" for edit in history)
        ]
        counts = {
            "stays-deleted": self._hidden,
            "set-made-anew": self.sets_made_anew,
            "corrections-overwritten": len(revision.overwritten),
            "changed-on-both-sides": len(revision.disputing),
            "edits-left-behind": len(edited),
        }
        for code, n in counts.items():
            if n:
                self._sheet.warn(code, n=n, ids=listed(edited, 10))


def _rows(arrays: list[NDArray[Any]]) -> Iterator[tuple[Any, ...]]:
    for start in range(0, len(arrays[0]), _ROWS_AT_A_TIME):
        yield from zip(*(array[start : start + _ROWS_AT_A_TIME].tolist() for array in arrays), strict=True)
