"""Which source a sheet continues, judged by name and by content, and how its rows stand to that source's."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fieldkit.records import kinds, likeness, matching
from fieldkit.records.fields import Record
from fieldkit.records.ids import normal_name
from fieldkit.records.kinds import Kind
from fieldkit.store import Store, claims, edits, twins
from fieldkit.store.as_read import AsRead, Meant, as_read
from fieldkit.store.packing import AMONG, among
from fieldkit.store.versions import Versions, same_name
from fieldkit.tables import laboratory_rows
from fieldkit.tables.batches import Batch
from fieldkit.tables.revision import Revision
from fieldkit.tables.row_pairing import RowPairing
from fieldkit.tables.set_rows import SheetSets
from fieldkit.tables.sheet import Sheet

_SETS_COMPARED = 300
"""Enough to tell a version from another sheet. In the order of their ids they are a random sample."""


@dataclass(frozen=True, order=True)
class Candidate:
    """An earlier import that the sheet may be a version of. The greater is the likelier."""

    alike: bool
    named: bool
    shared: int
    sure: bool
    """Whether the likeness is beyond chance."""
    import_id: int


@dataclass
class Continuation:
    parent: Record
    replaces: list[int]
    ancestry: dict[int, int]
    carried: dict[Kind, tuple[list[int], list[int]]] = field(default_factory=dict)
    """The ids and sets of the source's rows that the sheet does not speak of, and that stay."""
    carried_sets: set[int] = field(default_factory=set)
    lost_sets: set[int] = field(default_factory=set)
    """The sets with no catch that it no longer has."""
    moved_sets: dict[int, int] = field(default_factory=dict)
    """By each set that rows moved into, the one that they left."""
    held_elsewhere: int = 0
    """How many of the fish that it drops are another source's too."""
    behind_bad_rows: int = 0
    """How many rows stay because the sheet seems to have them among those that it cannot read."""


def _by_set(keys: list[Any]) -> dict[int, list[Any]]:
    found = defaultdict(list)
    for key in keys:
        found[key[0]].append(key[1:])
    return found


class Sources:
    """The stored sources, as they bear on one sheet. `batches` are its rows that came with no id."""

    def __init__(
        self, store: Store, sheet: Sheet, batches: list[Batch], sets: SheetSets, meant: Meant
    ) -> None:
        self.store, self.sheet, self.batches, self.meant = store, sheet, batches, meant
        self.versions = Versions(store)
        self.sets = {meant.value("set_id", own) for own in sets.of_row.distinct()}
        self.sheet_days = {record["date"] for record in sets.records.values()} or self.days(self.sets)

    def days(self, sets: Collection[int]) -> set[str]:
        return set(self.store.column(f"SELECT date FROM net_set WHERE id {AMONG}", [among(sets)]))

    def _sets_of(self, imports: Collection[int]) -> dict[int, dict[int, int]]:
        """By import: each set as it is claimed, with the one that it now is."""
        claimed = claims.sets_claimed(self.store, imports)
        return {own: {s: self.meant.value("set_id", s) for s in sets} for own, sets in claimed.items()}

    def _old_rows(
        self, batch: Batch, ids: list[int], ancestry: dict[int, int], every: bool = False
    ) -> AsRead:
        telling = ("set_id", "species_id", *likeness.TELLING[batch.kind.name])
        names = (
            [*batch.columns, "deleted", "withdrawn", "seq"]
            if every
            else [n for n in batch.columns if n in telling]
        )
        names += [name for name in ("flag", "confirmed") if every and name in batch.kind.fields]
        return as_read(self.store, batch.kind, ids, list(dict.fromkeys(names)), ancestry)

    def candidates(self, name: str, sketch: str, passed_over: Collection[int]) -> list[Candidate]:
        """The likeliest first. Those that are neither `alike` nor `named` only share a set and a species."""
        records = {own: self.versions.records[own] for own in self.versions.current if own not in passed_over}
        namesakes = [own for own in records if normal_name(name) in self.versions.names(own)]
        latest = sorted(namesakes, key=lambda own: records[own]["at"] or "")[-2:]
        found = []
        for own, sets in self._sets_of(records).items():
            shared = [claimed for claimed, meant in sets.items() if meant in self.sets]
            here = self._in_shared_sets(own, shared, own in namesakes) if shared else []
            may_have_moved = own in latest or likeness.sketches_meet(sketch, records[own]["sketch"] or "")
            if may_have_moved and not any(candidate.alike for candidate in here):
                here = self._elsewhere(own, own in namesakes) or here
            found += here
        return sorted(found, reverse=True)

    def _keys(self, import_id: int, sets: Collection[int] | None) -> tuple[list[Any], list[Any], int]:
        """The sizes of the import's rows and of the sheet's, in these sets or in all, and the number of measures."""
        ours: list[Any] = []
        theirs: list[Any] = []
        measures, ancestry = 0, self.versions.ancestry([import_id])
        for batch in (batch for batch in self.batches if len(batch)):
            ids = [
                own
                for claim in claims.claims_of(self.store, batch.kind, [import_id], sets)
                for own in claim.ids
            ]
            if not ids:
                continue
            old = self.meant.table(self._old_rows(batch, ids, ancestry).read)
            new = self.meant.table(batch.table(old.keys() - {"id"}))
            telling = likeness.telling_in_both(batch.kind.name, matching.filled(old), matching.filled(new))
            names = ["set_id", "species_id", *telling]
            inside = (
                np.isin(new["set_id"].astype(np.int64), [self.meant.value("set_id", s) for s in sets])
                if sets
                else slice(None)
            )
            ours += matching.keys_of(old, names)
            theirs += matching.keys_of(new, names, inside)
            measures = max(measures, len(telling))
        return ours, theirs, measures

    def _in_shared_sets(self, import_id: int, sets: list[int], named: bool) -> list[Candidate]:
        ours, theirs, measures = self._keys(import_id, sorted(sets)[:_SETS_COMPARED])
        shared = len(set(ours) & set(theirs))
        alike = bool(measures) and likeness.much_the_same(ours, theirs)
        if not any(map(len, self.batches)):  # a table of sets alone
            alike = (
                not any(claims.claimed_ids(self.store, kind, [import_id]) for kind in kinds.CATCH_KINDS)
                and named
            )
        meets = not {key[:2] for key in ours}.isdisjoint(key[:2] for key in theirs)
        sure = alike and likeness.beyond_chance(ours, theirs)
        return [Candidate(alike, named, shared, sure, import_id)] if alike or named or meets else []

    def _elsewhere(self, import_id: int, named: bool) -> list[Candidate]:
        ours, theirs, measures = self._keys(import_id, None)
        whole = named and likeness.same_elsewhere(
            [key[1:] for key in ours], [key[1:] for key in theirs], measures
        )
        alike = whole or likeness.copied_sets(
            _by_set(ours), _by_set(theirs), measures, likeness.least_elsewhere(measures)
        )
        return [Candidate(True, named, 0, False, import_id)] if alike else []

    def follow(
        self, parent_id: int, revision: Revision, by_place: bool, mends: Record | None, selection: bool
    ) -> Continuation:
        """Give the rows their stored ids, and note what has changed.

        `mends` is the import whose bad rows these are. A `selection`, as an export may be, drops no row.
        """
        versions = self.versions
        siblings = [own for own in versions.current_of(parent_id) if own != parent_id]
        found = Continuation(versions.records[parent_id], [parent_id], versions.ancestry([parent_id]))
        own_sets = set(self._sets_of([parent_id])[parent_id].values())
        pairs = [self._pair(batch, found, siblings, by_place, mends) for batch in self.batches]
        # A sheet with under half of the rows is a part of the source, and says nothing of the sets that it lacks.
        sizes = [(int((at >= 0).sum()), int(claimed.sum())) for _, at, claimed, _ in pairs]
        partial = not by_place and 2 * sum(size[0] for size in sizes) < sum(size[1] for size in sizes)
        with_catch = set()
        for batch, (old, at, claimed, stays) in zip(self.batches, pairs, strict=True):
            sets = self.meant.table({"set_id": old.read["set_id"]})["set_id"].astype(np.int64)
            with_catch |= set(sets.tolist())
            absent = claimed.copy()
            absent[at[at >= 0]] = False
            stays = absent & (stays | selection | (partial & ~np.isin(sets, list(self.sets))))
            found.carried[batch.kind] = old.now["id"][stays].tolist(), sets[stays].tolist()
            found.carried_sets |= set(sets[stays].tolist())
            gone = absent & ~stays & (old.now["deleted"] == 0)
            revision.dropped[batch.kind] += old.now["id"][gone].tolist()
            self._drop_twins(batch.kind, revision, found)
            self._compare(batch, old, at, revision, found)
            moves = zip(batch.set_ids[at >= 0].tolist(), sets[at[at >= 0]].tolist(), strict=True)
            found.moved_sets |= {new: left for new, left in set(moves) if left not in self.sets}
        empty = own_sets - self.sets - with_catch
        if mends or partial or selection:
            found.carried_sets |= empty
        else:
            found.lost_sets = set(
                self.store.column(f"SELECT id FROM live_sets WHERE id {AMONG}", [among(empty)])
            )
        found.replaces += [own for own in siblings if self._covers(own, found)]
        return found

    def _drop_twins(self, kind: Kind, revision: Revision, found: Continuation) -> None:
        """A fish that was said to be the same as another source's lives on in that source."""
        store, versions = self.store, self.versions
        others = {
            twin
            for own in twins.leaders(store, kind).keys() & set(revision.dropped[kind])
            for twin in set(edits.sharers(store, kind, own)) - set(edits.sharers(store, kind, own, "deleted"))
            if not store.get(kind, twin)["deleted"]
        }
        if others:
            source = versions.source(found.parent["id"])
            ours = claims.claimed_ids(
                store, kind, [own for own in versions.records if versions.source(own) == source]
            )
            revision.dropped_twins[kind] = sorted(others.intersection(ours))
            found.held_elsewhere += len(others.difference(ours))

    def _pair(
        self, batch: Batch, found: Continuation, siblings: list[int], by_place: bool, mends: Record | None
    ) -> tuple[AsRead, NDArray[np.intp], NDArray[np.bool_], NDArray[np.bool_]]:
        """The old rows, where each new row is among them, which of them the parent claims, and which must stay."""
        store, kind = self.store, batch.kind
        placed = claims.ids_by_place(store, kind, found.parent) if found.parent["cells"] else {}
        claimed = list(
            dict.fromkeys(
                [*(placed[p] for p in sorted(placed)), *claims.claimed_ids(store, kind, [found.parent["id"]])]
            )
        )
        query = f"SELECT row_id FROM edit WHERE batch {AMONG} AND kind = ? AND field = 'deleted' ORDER BY 1"
        further = [
            *claims.claimed_ids(store, kind, siblings),
            *store.column(query, [among(found.ancestry), kind.name]),
        ]
        leaders = twins.leaders(store, kind)
        once: dict[int, int] = {}
        for own in further:
            once.setdefault(leaders.get(own, own), own)
        for own in claimed if once else ():
            once.pop(leaders.get(own, own), None)
        ancestry = {own: far + 2 for own, far in self.versions.ancestry(siblings).items()} | found.ancestry
        old = self._old_rows(batch, [*claimed, *once.values()], ancestry, every=True)
        ids = old.now["id"].astype(np.int64)
        is_claimed = ~np.isin(ids, list(once.values()))
        if by_place:
            position = {own: n for n, own in enumerate(ids.tolist())}
            at = np.array(
                [position.get(placed.get(place, 0), -1) for place in batch.places.tolist()], dtype=np.intp
            )
            unread = self.sheet.grid.places()[self.sheet.bad()].tolist()
            behind = np.isin(ids, [placed[place] for place in unread if place in placed])
            found.behind_bad_rows += int(behind.sum())
            return old, at, is_claimed, behind | ~np.isin(ids, list(placed.values()))
        order = np.arange(len(ids))
        if not found.parent["cells"]:
            order = np.lexsort((old.now["seq"].astype(int), old.read["set_id"].astype(np.int64)))
        pairing = RowPairing(batch, old, self.meant, is_claimed, order, self._mended_apart(kind, found))
        if mends:
            of_sheet = claims.claimed_ids(store, kind, [mends["id"]])
            unplaced = mends["mended"] or not mends["cells"]
            read = of_sheet if unplaced else claims.ids_by_place(store, kind, mends).values()
            again = bool(
                found.parent["mended"] and same_name(found.parent["file"], self.sheet.grid.file_name)
            )
            pairing.as_mended_rows(twins.with_twins(store, kind, read), of_sheet, again)
        else:
            found.behind_bad_rows += pairing.as_a_version(store, self.sheet)
        return old, pairing.at, is_claimed, pairing.stays

    def _mended_apart(self, kind: Kind, found: Continuation) -> list[int]:
        """The rows that came in from files of rejected rows."""
        mended = (
            self.versions.records[own] for own in found.ancestry if self.versions.records[own]["mended"]
        )
        return [own for record in mended for own in claims.ids_by_place(self.store, kind, record).values()]

    def _compare(
        self, batch: Batch, old: AsRead, at: NDArray[np.intp], revision: Revision, found: Continuation
    ) -> None:
        known = at >= 0
        batch.ids[known] = old.now["id"][at[known]]
        new = {name: values[known] for name, values in self.meant.table(batch.table()).items()}
        revision.compare(
            batch.kind,
            old,
            at[known],
            new | {"deleted": np.zeros(int(known.sum()), dtype=object)},
            self.meant,
        )

        def news(kind: Kind, said: laboratory_rows.Said) -> dict[int, Record]:
            read = as_read(self.store, kind, list(said), list(kind.fields), found.ancestry)
            return {
                own: {
                    k: v
                    for k, v in values.items()
                    if v not in read.others.get((n, k), [read.read[k][n]])
                    and (v is not None or self._was_given(kind, own, found))
                }
                for n, (own, (_, _, values)) in enumerate(said.items())
            }

        if batch.kind is kinds.FISH:
            laboratory_rows.revise(
                self.store, self.sheet, batch.rows[known].tolist(), batch.ids[known].tolist(), revision, news
            )

    def _was_given(self, kind: Kind, row_id: int, found: Continuation) -> bool:
        """A reading that was typed in the laboratory is not emptied by the sheet's blank beside its fish."""
        query = f"SELECT 1 FROM edit WHERE row_id = ? AND kind = ? AND batch {AMONG}"
        return bool(self.store.value(query, [row_id, kind.name, among(found.ancestry)]))

    def _covers(self, sibling: int, found: Continuation) -> bool:
        """Whether the sheet holds all of another laptop's version too, and so follows it as well."""
        if sibling in self.versions.equals(found.parent["id"]):
            return True
        for batch in self.batches:
            held = [*batch.ids.tolist(), *found.carried[batch.kind][0]]
            lacking = set(claims.claimed_ids(self.store, batch.kind, [sibling])) - set(
                twins.with_twins(self.store, batch.kind, held)
            )
            if self.store.value(
                f"SELECT 1 FROM {batch.kind.table} WHERE id {AMONG} AND NOT deleted", [among(lacking)]
            ):
                return False
        return True
