"""Sources and their versions. A source is one sheet through its versions, and each import is one of them."""

import heapq
import json
from collections import defaultdict
from collections.abc import Iterable
from functools import cached_property
from itertools import combinations

from fieldkit.records.fields import Record
from fieldkit.records.ids import hashed_id, normal_name
from fieldkit.store.file import Store
from fieldkit.store.groups import Groups
from fieldkit.store.packing import unpack


def first_id(version: Record) -> int:
    """A row that first appears in this version has this id plus its place. Part of the file format."""
    return hashed_id("row", version["cells"], version["salt"]) >> 1


def version_key(record: Record) -> tuple[str | None, ...]:
    """Equal for every import of one version. Format 1 knew a sheet only by its values."""
    return (record["cells"], record["salt"]) if record["cells"] else (record["digest"],)


def same_name(first: str | None, second: str | None) -> bool:
    return normal_name(first or "") == normal_name(second or "")


class Versions:
    """Derived from the stored imports alone, so that every file that holds the same ones agrees."""

    def __init__(self, store: Store) -> None:
        self._store = store
        self.records = {row["id"]: row for row in store.rows("SELECT * FROM main.import_batch ORDER BY id")}
        self.standing = [own for own, row in self.records.items() if not row["deleted"]]
        self._replaces = {
            own: [other for other in json.loads(row["replaces"] or "[]") if other in self.records]
            for own, row in self.records.items()
        }
        self._equal = Groups()
        first_with: dict[object, int] = {}
        for own, row in self.records.items():
            self._equal.join(own, first_with.setdefault(version_key(row), own))
        for pair in store.tuples("SELECT row_id, other_id FROM main.link WHERE kind = 'import'"):
            if self.records.keys() >= set(pair):
                self._equal.join(*pair)
        self._equals = self._equal.members()

    def equals(self, import_id: int) -> list[int]:
        """Every import of the same version, this one included."""
        return self._equals.get(self._equal.leader(import_id), [import_id])

    @cached_property
    def _sources(self) -> Groups:
        sources = Groups()
        for own in self.records:
            for other in (*self._replaces[own], self._equal.leader(own)):
                sources.join(own, other)
        # Format 1 did not record which import followed which, but its versions share rows.
        shared = self._store.tuples(
            "WITH old AS (SELECT c.* FROM main.claim c JOIN main.import_batch b ON b.id = import_id "
            "WHERE b.cells IS NULL AND kind != 'set') SELECT set_id, kind, import_id, row_ids FROM old "
            "WHERE (set_id, kind) IN (SELECT set_id, kind FROM old GROUP BY 1, 2 HAVING count(*) > 1)"
        )
        by_set = defaultdict(list)
        for set_id, kind, own, blob in shared:
            by_set[set_id, kind].append((own, set(unpack(blob))))
        for claims in by_set.values():
            for (own, ours), (other, theirs) in combinations(claims, 2):
                if not ours.isdisjoint(theirs):
                    sources.join(own, other)
        return sources

    def source(self, import_id: int) -> int:
        return self._sources.leader(import_id)

    def _before(self, imports: Iterable[int]) -> set[int]:
        found: set[int] = set()
        waiting = [other for own in imports for other in self._replaces[own]]
        while waiting:
            if (own := waiting.pop()) not in found:
                found.add(own)
                waiting += self._replaces[own]
        return found

    @cached_property
    def current(self) -> list[int]:
        """The standing imports that no later version has followed, here or on another laptop."""
        replaced = self._before(self.standing)
        latest = [own for own in self.standing if own not in replaced]
        behind = {own: self._before([own]) for own in latest}

        def overtaken_by(own: int) -> set[int]:
            others = (replaced & set(self.equals(own))) - behind[own]
            return {later for later in latest if not others.isdisjoint(behind[later])} if others else set()

        later = {own: overtaken_by(own) for own in latest}
        # Two laptops may have gone through the same versions in opposite orders; then neither is the later.
        ahead = {own for own in latest if not later[own]}
        passed = {own for own in latest if any(not ahead.isdisjoint([o, *later[o]]) for o in later[own])}
        unsure = {self.source(own) for own in latest if later[own] and own not in passed}
        settled = {self.source(own) for own in ahead} if unsure else set()
        return [
            own for own in latest if own not in passed and (own in ahead or self.source(own) not in settled)
        ]

    def current_of(self, import_id: int) -> list[int]:
        return [own for own in self.current if self.source(own) == self.source(import_id)]

    def holding(self, import_id: int) -> list[int]:
        """The other standing imports that hold this one's rows: its later versions, and other laptops' copies."""
        return [
            own
            for own in self.standing
            if own != import_id and import_id in {*self.equals(own), *self._before([own])}
        ]

    def exports(self) -> list[int]:
        """The imports of tables that fieldkit itself wrote."""
        return [own for own, row in self.records.items() if '"set_id"' in (row["headers"] or "")]

    def names(self, import_id: int) -> set[str]:
        """The file names that the sheet has had on its way to this version."""
        return {
            normal_name(self.records[own]["file"] or "") for own in {import_id, *self._before([import_id])}
        }

    def ancestry(self, imports: Iterable[int]) -> dict[int, int]:
        """These imports and all that led up to them on any laptop, each with how far back it lies."""
        found: dict[int, int] = {}
        waiting = [(0, own) for own in sorted(imports)]
        while waiting:
            distance, own = heapq.heappop(waiting)
            if own not in found:
                found[own] = distance
                for other in self._replaces[own]:
                    heapq.heappush(waiting, (distance + 2, other))
                for other in self.equals(own):
                    if not self.records[other]["deleted"] or other in self._led_on:
                        heapq.heappush(waiting, (distance + 1, other))
        return found

    @cached_property
    def _led_on(self) -> set[int]:
        return self._before(self.standing)

    def in_force(self) -> set[int]:
        """The imports whose edits hold: those that stand, and undone ones that a standing one builds on or repeats."""
        stands = set(self.standing)
        repeated = {
            own
            for own, row in self.records.items()
            for other in stands.intersection(self.equals(own))
            if row["reading"] == self.records[other]["reading"] and other not in self._before([own])
        }
        return stands | self._led_on | repeated
