"""Fish that may be in the file twice. They all stay, and a finding says so until someone answers it."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from itertools import combinations, islice

from fieldkit.records import kinds, likeness
from fieldkit.records.fields import Record
from fieldkit.records.ids import normal_name
from fieldkit.records.kinds import CATCH_KINDS, Kind
from fieldkit.store import claims, listing, twins
from fieldkit.store.conflicts import disputes, places_as_read
from fieldkit.store.file import Store
from fieldkit.store.packing import AMONG, among, unpack
from fieldkit.store.versions import Versions, version_key
from fieldkit.wording import say

Found = Iterator[tuple[str, Kind, Record, str, list[str]]]
"""The code, the record with its kind, the message, and the ids of the other records concerned."""
Rows = dict[Kind, list[Record]]
_Meetings = dict[tuple[int, int], set[int]]
_MOST_TWINS = 10
_MOST_SHARING_A_HASH = 40


@dataclass(frozen=True)
class Side:
    """The live rows that one import or one set stands for."""

    kind: Kind
    id: int
    rows: Rows

    def __len__(self) -> int:
        return sum(map(len, self.rows.values()))


@dataclass(frozen=True)
class Double:
    code: str
    first: Side
    second: Side


def findings(store: Store) -> Found:
    describe = listing.Describer(store)
    for double in doubles(store):
        sides = (double.first, double.second)
        rows = [store.get(side.kind, side.id) for side in sides]
        ids = [side.kind.public_id(side.id) for side in sides]
        first, second = (describe.title(side.kind, row) for side, row in zip(sides, rows, strict=True))
        code, _, _ = double.code.partition("/")
        message = say(
            f"finding.{double.code}", first=first, second=second, n=len(double.first), m=len(double.second)
        )
        yield code, double.first.kind, rows[0], message, ids[1:]


def doubles(store: Store) -> list[Double]:
    survey = _Survey(store)
    twin_sets = list(survey.twin_sets())
    return [*twin_sets, *_in_two_places(store), *survey.read_twice(), *survey.same_fish(twin_sets)]


def rows_in_sets(store: Store, sets: Collection[int]) -> Rows:
    query = f"SELECT * FROM {{}} WHERE set_id {AMONG} AND NOT (deleted OR withdrawn) ORDER BY set_id, seq, id"
    return {kind: store.rows(query.format(kind.table), [among(sets)]) for kind in CATCH_KINDS}


def _in_two_places(store: Store) -> Iterator[Double]:
    found: dict[tuple[int, int], Rows] = defaultdict(lambda: defaultdict(list))
    for kind, row, unit in disputes(store):
        if sets := places_as_read(store, kind, row, unit):
            found[sets[0], sets[1]][kind].append(row)
    for (first, second), rows in found.items():
        yield Double("two-places", Side(kinds.SET, first, rows), Side(kinds.SET, second, rows))


class _Survey:
    def __init__(self, store: Store) -> None:
        self.store, self.versions = store, Versions(store)
        query = "SELECT id, station_id, date, label, crew, purpose, gear_id FROM live_sets ORDER BY date, id"
        self.sets = {row["id"]: row for row in store.rows(query)}
        self.claimed = claims.sets_claimed(store, self.versions.current)
        self.species = dict(store.tuples("SELECT own_id, id FROM live_species"))
        self.answers: dict[int, list[set[int]]] = defaultdict(list)
        for step_id, blob in store.tuples(
            "SELECT step_id, row_ids FROM answered JOIN step s ON s.id = step_id WHERE NOT s.deleted"
        ):
            self.answers[step_id].append(set(unpack(blob)))

    def _place(self, set_id: int) -> tuple[int, str] | None:
        return (self.sets[set_id]["station_id"], self.sets[set_id]["date"]) if set_id in self.sets else None

    def _answered(self, first: set[int], second: set[int]) -> set[int]:
        """The rows of every answer that was about these two sides."""
        return {
            own
            for a, b in self.answers.values()
            if (a & first and b & second) or (a & second and b & first)
            for own in a | b
        }

    def twin_sets(self) -> Iterator[Double]:
        alike: dict[tuple[object, ...], list[Record]] = defaultdict(list)
        for found in self.sets.values():
            boat = normal_name(found["crew"] or "") if found["purpose"] == "commercial" else None
            alike[found["station_id"], found["date"], normal_name(found["label"] or ""), boat].append(found)
        for group in (group for group in alike.values() if len(group) > 1):
            for ids in islice(filter(self._may_be_one, combinations(group, 2)), _MOST_TWINS):
                sides = (Side(kinds.SET, own["id"], rows_in_sets(self.store, [own["id"]])) for own in ids)
                yield Double("duplicate-set", *sides)

    def _may_be_one(self, pair: tuple[Record, Record]) -> bool:
        ids = {own["id"] for own in pair}
        told_apart = any(ids <= sets for sets in self.claimed.values()) and not self._only_spelled_apart(ids)
        same_gear = len({own["gear_id"] for own in pair} - {None}) < 2
        return same_gear and not told_apart and not self._answered(*({own} for own in ids))

    def _only_spelled_apart(self, ids: set[int]) -> bool:
        """One sheet tells its sets apart by boats or times, and not by two names for a station or a gear."""
        first, second = (self.store.get(kinds.SET, own) for own in ids)
        differing = {name for name in first if first[name] != second[name]}
        return bool(differing & {"station_id", "gear_id"}) and not differing & {
            "crew",
            "set_time",
            "lift_time",
        }

    def read_twice(self) -> Iterator[Double]:
        """One version, of which one laptop made fish and another counts."""
        for own in self.versions.current:
            for other in set(self.versions.equals(own)) & set(self.versions.current):
                first, second = self.versions.records[own], self.versions.records[other]
                if (
                    own < other
                    and version_key(first) == version_key(second)
                    and first["reading"] != second["reading"]
                ):
                    ours, theirs = self._only_in([own], [other]), self._only_in([other], [own])
                    crossed = any(ours[a] and theirs[b] for a in ours for b in theirs if a is not b)
                    if crossed and not self._answered(_ids(ours), _ids(theirs)):
                        yield Double(
                            "read-twice", Side(kinds.IMPORT, own, ours), Side(kinds.IMPORT, other, theirs)
                        )

    def _only_in(
        self, imports: Collection[int], others: Collection[int], sets: Collection[int] | None = None
    ) -> Rows:
        """The live rows that these imports claim and the others do not, in the order of their sheets."""
        found = {}
        for kind in CATCH_KINDS:
            ours, theirs = (
                twins.with_twins(
                    self.store,
                    kind,
                    (i for c in claims.claims_of(self.store, kind, own, sets) for i in c.ids),
                )
                for own in (imports, others)
            )
            rows = self.store.rows(
                f"SELECT * FROM {kind.table} WHERE id {AMONG} AND NOT (deleted OR withdrawn) ORDER BY set_id, seq, id",
                [among(set(ours) - set(theirs))],
            )
            found[kind] = [
                row for row in rows if row["set_id"] in self.sets and row["species_id"] in self.species
            ]
        return found

    def same_fish(self, twin_sets: list[Double]) -> Iterator[Double]:
        versions = self.versions
        sources = defaultdict(list)
        for own in versions.current:
            sources[versions.source(own)].append(own)
        asked = {frozenset((double.first.id, double.second.id)) for double in twin_sets}
        meeting, typed = self._meeting(sources)
        for latest in sources.values():
            yield from self._siblings(latest)
        lookalikes = self._lookalikes()
        for pair in sorted(meeting.keys() | lookalikes):
            ours, theirs = (sources[source] for source in pair)
            named = any(versions.names(own) & versions.names(other) for own in ours for other in theirs)
            here = [self._only_in(a, b, meeting.get(pair, ())) for a, b in ((ours, theirs), (theirs, ours))]
            copies = self._unanswered(here[0], here[1], asked, named)
            if copies or pair in lookalikes:
                first, second = self._only_in(ours, theirs), self._only_in(theirs, ours)
                if copies or self._copied_elsewhere(ours, theirs, first, second):
                    yield Double(
                        "same-fish", Side(kinds.IMPORT, ours[0], first), Side(kinds.IMPORT, theirs[0], second)
                    )
        for (source, set_id), sets in sorted(typed.items()):
            imported = self._only_in(sources[source], [], sets)
            in_set, held = rows_in_sets(self.store, [set_id]), _ids(imported)
            by_hand = {
                k: [r for r in rows if not r["imported"] and r["id"] not in held]
                for k, rows in in_set.items()
            }
            with_typed = {
                i for k in CATCH_KINDS for i in twins.with_twins(self.store, k, self._typed_twins(k))
            }
            imported = {
                k: [row for row in rows if row["id"] not in with_typed] for k, rows in imported.items()
            }
            if self._unanswered(imported, by_hand, asked, False):
                sides = Side(kinds.SET, set_id, by_hand), Side(kinds.IMPORT, sources[source][0], imported)
                yield Double("same-fish/typed", *sides)

    def _typed_twins(self, kind: Kind) -> list[int]:
        query = f"SELECT row_id FROM twin CROSS JOIN {kind.table} t ON t.id = row_id WHERE kind = ? AND NOT imported"
        return self.store.column(query, [kind.name])

    def _meeting(self, sources: dict[int, list[int]]) -> tuple[_Meetings, _Meetings]:
        """The pairs of sources, and of a source and a set with typed rows, that share a station and a day.

        Each comes with the sets under which its rows there are claimed, which they may have left since.
        """
        moves = defaultdict(set)
        for old, new in self.store.tuples(
            "SELECT DISTINCT e.new, f.new FROM edit e JOIN edit f USING (row_id, kind, field) "
            "WHERE e.field = 'set_id' AND e.new != f.new"
        ):
            moves[int(old)].add(int(new))
        at: dict[object, dict[int, set[int]]] = defaultdict(lambda: defaultdict(set))
        for source, latest in sources.items():
            for set_id in set().union(*(self.claimed[own] for own in latest)):
                for place in filter(None, map(self._place, [set_id, *moves.get(set_id, ())])):
                    at[place][source].add(set_id)
        pairs: _Meetings = defaultdict(set)
        typed: _Meetings = defaultdict(set)
        for present in at.values():
            for first, second in combinations(sorted(present), 2):
                pairs[first, second] |= present[first] | present[second]
        by_hand = " UNION ".join(
            f"SELECT set_id FROM {kind.table} WHERE imported = 0" for kind in CATCH_KINDS
        )
        for set_id in self.store.column(by_hand) if at else ():
            for source, sets in at.get(self._place(set_id), {}).items():
                typed[source, set_id] |= sets
        return pairs, typed

    def _lookalikes(self) -> set[tuple[int, int]]:
        """The pairs of sources that may be one sheet under two dates or places."""
        versions, holders = self.versions, defaultdict(list)
        sketches = {own: versions.records[own]["sketch"] or "" for own in versions.current}
        for own, sketch in sketches.items():
            for part in sketch.split():
                holders[part].append(own)
        pairs = {
            pair
            for own in holders.values()
            if len(own) <= _MOST_SHARING_A_HASH
            for pair in combinations(own, 2)
        }
        return {
            (min(sources), max(sources))
            for first, second in pairs
            if len(sources := {versions.source(first), versions.source(second)}) > 1
            and likeness.sketches_meet(sketches[first], sketches[second])
            and versions.records[first]["cells"] != versions.records[second]["cells"]  # the user said "add"
        }

    def _siblings(self, latest: list[int]) -> Iterator[Double]:
        """Two laptops each went on from one version, and each added rows; or they paired equal rows differently."""
        for own, other in combinations(latest, 2):
            records = self.versions.records[own], self.versions.records[other]
            if other in self.versions.equals(own):
                worth_a_look = records[0]["reading"] == records[1]["reading"] and twins.some_links_failed(
                    self.store
                )
            else:
                worth_a_look = any(record["cells"] for record in records)
            if worth_a_look:
                first, second = self._only_in([own], [other]), self._only_in([other], [own])
                ids = _ids(first), _ids(second)
                both_added = all(ids) or (
                    any(ids) and self._ever_added(own, other) and self._ever_added(other, own)
                )
                if both_added and (ids[0] | ids[1]) - self._answered(ids[0] | {own}, ids[1] | {other}):
                    yield Double(
                        "same-fish/siblings",
                        Side(kinds.IMPORT, own, first),
                        Side(kinds.IMPORT, other, second),
                    )

    def _ever_added(self, import_id: int, other: int) -> bool:
        """Whether a row came in on the way to this version that the other's never had, even if it has gone since."""
        return any(
            set(ours) - set(twins.with_twins(self.store, kind, theirs))
            for kind in CATCH_KINDS
            for ours, theirs in [
                [
                    claims.claimed_ids(self.store, kind, self.versions.ancestry([own]))
                    for own in (import_id, other)
                ]
            ]
        )

    def _copied_elsewhere(self, ours: list[int], theirs: list[int], first: Rows, second: Rows) -> bool:
        """Whether a set with fish that no answer has covered was written down under two dates or places."""
        from fieldkit.records import matching  # numpy would delay every summary
        from fieldkit.store.as_read import as_read

        fish, fields = kinds.FISH, ["set_id", *likeness.TELLING["fish"]]
        read = [
            as_read(
                self.store,
                fish,
                claims.claimed_ids(self.store, fish, own),
                fields,
                self.versions.ancestry(own),
            ).read
            for own in (ours, theirs)
        ]
        telling = likeness.telling_in_both(fish.name, matching.filled(read[0]), matching.filled(read[1]))
        keys: list[dict[int, list[object]]] = [defaultdict(list), defaultdict(list)]
        ids: list[dict[int, set[int]]] = [defaultdict(set), defaultdict(set)]
        leaders = twins.leaders(self.store, fish)
        for side, table in enumerate(read):
            once = {
                leaders.get(row[0], row[0]): row
                for row in matching.keys_of(table, ["id", "set_id", *telling])
            }
            for own, set_id, *key in once.values():
                keys[side][set_id].append(tuple(key))
                ids[side][set_id].add(own)
        live = [set(twins.with_twins(self.store, fish, _ids(rows))) for rows in (first, second)]
        seen = self._answered(live[0], live[1])
        for own, other in likeness.copied_sets(
            keys[0], keys[1], len(telling), likeness.least_elsewhere(len(telling))
        ).items():
            left = ids[0][own] & live[0], ids[1][other] & live[1]
            if own != other and all(left) and (left[0] | left[1]) - seen:
                return True
        return False

    def _unanswered(self, first: Rows, second: Rows, asked: set[frozenset[int]], named: bool) -> bool:
        """Whether rows that no answer has covered are much the same as the other side's."""
        seen = self._answered(_ids(first), _ids(second))
        for ours, theirs in ((first, second), (second, first))[: 2 if seen else 1]:
            for kind in CATCH_KINDS:
                fresh = [row for row in ours[kind] if row["id"] not in seen]
                if fresh and theirs[kind] and self._alike(kind, fresh, theirs[kind], asked, named):
                    return True
        return False

    def _alike(
        self, kind: Kind, first: list[Record], second: list[Record], asked: set[frozenset[int]], named: bool
    ) -> bool:
        telling = likeness.telling_in_both(kind.name, *map(likeness.filled_fields, (first, second)))

        def key(row: Record) -> tuple[object, ...]:
            return self.species.get(row["species_id"]), *(row[name] for name in telling)

        groups: list[dict[object, list[Record]]] = [defaultdict(list), defaultdict(list)]
        for by_place, rows in zip(groups, (first, second), strict=True):
            for row in rows:
                by_place[self._place(row["set_id"])].append(row)
        keys: list[list[object]] = [[], []]
        for place in groups[0].keys() & groups[1].keys():
            ours, theirs = groups[0][place], groups[1][place]
            sets = [Counter(row["set_id"] for row in rows) for rows in (ours, theirs)]
            if frozenset(sets[0] + sets[1]) in asked:
                continue
            shared = {key(row)[0] for row in ours} & {key(row)[0] for row in theirs}
            if named and shared and sets[0].keys() & sets[1].keys():
                return True
            here = [[(place, key(row)) for row in rows if key(row)[0] in shared] for rows in (ours, theirs)]
            if telling and likeness.beyond_chance(here[0], here[1]):
                return True
            keys = [keys[0] + here[0], keys[1] + here[1]]
        return bool(telling) and likeness.much_the_same(keys[0], keys[1])


def _ids(rows: Rows) -> set[int]:
    return {row["id"] for own in rows.values() for row in own}
