"""What an import asks of the store: the things and sets that a sheet means, and many rows at once."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from itertools import chain, islice
from typing import Any

from fieldkit.progress import Progress, silent
from fieldkit.records import kinds
from fieldkit.records.fields import Record
from fieldkit.records.ids import hashed_id, normal_name
from fieldkit.records.kinds import Kind
from fieldkit.store import names, writes
from fieldkit.store.file import Store
from fieldkit.wording import say

UNNAMED = "Unspecified"
_ROWS_AT_A_TIME = 200
"""To one statement, which takes a third less time than a statement for each."""


class NameFinder:
    """Gives the row that a sheet means by a name, adding it if it is new. It reads the known names only once."""

    def __init__(self, store: Store) -> None:
        self._store = store
        self._known: dict[tuple[Kind, int | None], dict[str, list[Record]]] = {}

    def __call__(self, kind: Kind, name: str, water_id: int | None = None) -> int:
        """An old sheet may use a name that has been corrected since, so a former name counts too."""
        found = self._names(kind, water_id).get(normal_name(name), [])
        if len({row["canonical_id"] for row in found}) == 1:
            return int(found[0]["id"])
        values: Record = {"name": name, **({"water_id": water_id} if water_id else {})}
        if self._store.find(kind, row_id := writes.key_id(kind, values)) or self.add_if_new(kind, values):
            return row_id
        self._known.clear()
        return writes.add(self._store, kind, values)

    def add_if_new(self, kind: Kind, given: Record) -> bool:
        """Stores a thing whose name is nothing else's. `writes.add` would search all the names for each."""
        store, known = self._store, self._names(kind, given.get("water_id"))
        record = writes.checked(store, kind, given)
        row_id, name = writes.key_id(kind, record), normal_name(record["name"])
        if name in known or row_id != writes.key_id(kind, given) or store.find(kind, row_id):
            return False
        known[name] = [{**record, "id": row_id, "canonical_id": row_id}]
        with store.writing():
            store.insert(kind.table, known[name][0])
        return True

    def _names(self, kind: Kind, water_id: int | None) -> dict[str, list[Record]]:
        scope = kind, water_id and self._store.get(kinds.WATER, water_id)["canonical_id"]
        if scope not in self._known:
            self._known[scope] = names.by_name(self._store, kind, water_id)
        return self._known[scope]


class SetFinder:
    """Gives the id of an imported set, which every laptop arrives at alone."""

    def __init__(self, store: Store, exported: Mapping[int, Record]) -> None:
        """The `exported` sets came with their ids, and take in the sheet's other rows of their places."""
        self._stations = names.canonical_ids(store, kinds.STATION)
        self._gears = names.canonical_ids(store, kinds.GEAR)
        query = "SELECT id, station_id, date, gear_id, label, crew, set_time, lift_time, deleted FROM net_set"
        self._stored = {row["id"]: row for row in store.rows(f"{query} ORDER BY id DESC")}
        claimed = set(store.column("SELECT set_id FROM claim WHERE kind = 'set'"))
        self._by_key = {
            self._key(row): own for own, row in self._stored.items() if own in claimed and not row["deleted"]
        }
        stations = store.rows("SELECT id, name, water_id FROM station")
        waters = names.canonical_ids(store, kinds.WATER)
        self._water = {row["id"]: waters.get(row["water_id"]) for row in stations}
        self._unnamed = {row["id"] for row in stations if row["name"] == UNNAMED}
        self._labelled = defaultdict(list)
        for own in self._by_key.values():
            self._labelled[self._event(self._stored[own])].append(own)
        self._exported = {self._key(row): own for own, row in exported.items()}

    def _key(self, row: Record) -> tuple[Any, ...]:
        label = normal_name(row.get("label") or "")
        return (
            self._stations.get(row["station_id"]),
            row.get("date"),
            self._gears.get(row.get("gear_id", 0)),
            label,
        )

    def _event(self, row: Record) -> tuple[Any, ...]:
        return self._water.get(row["station_id"]), row["date"], normal_name(row["label"] or "")

    def _same_event(self, row: Record) -> int | None:
        """The one stored set of that day and label, where it or the row leaves out the station or the gear."""

        def fits(stored: Record) -> bool:
            (station, _, gear, _), (own_station, _, own_gear, _) = self._key(stored), self._key(row)
            unnamed = {stored["station_id"], row["station_id"]} & self._unnamed
            return bool(station == own_station or unnamed) and (gear == own_gear or None in (gear, own_gear))

        found = (
            [own for own in self._labelled[self._event(row)] if fits(self._stored[own])]
            if row["label"]
            else []
        )
        return found[0] if len(found) == 1 else None

    def _plain(self, row: Record, alone: bool) -> int:
        own = hashed_id("set", row["station_id"], row.get("date"), row.get("gear_id"), self._key(row)[3])
        if alone and own not in self._stored and self._key(row) not in self._exported:
            own = self._same_event(row) or own
        # The last way finds a set whose station or date has been mended both here and in the sheet.
        return self._exported.get(self._key(row)) or (
            own if own in self._stored else self._by_key.setdefault(self._key(row), own)
        )

    def ids(self, wanted: Mapping[int, tuple[Record, Record]]) -> dict[int, int]:
        """Each is a place, with the boat and times that tell it from the sheet's other sets there.

        One set at a place keeps the plain id: the one that has it already, or else the first in order.
        """
        at_place = defaultdict(list)
        events = (
            Counter(event for event, _ in {(self._event(row), self._key(row)) for row, _ in wanted.values()})
            if self._labelled
            else Counter()
        )
        for n, (row, variety) in wanted.items():
            told = tuple(normal_name(value or "") for value in variety.values())
            at_place[self._plain(row, events[self._event(row)] == 1)].append((told, n))
        found: dict[int, int] = {}
        for plain, members in at_place.items():
            varieties = sorted({told for told, _ in members})
            if len(varieties) == 1:
                found |= {n: plain for _, n in members}
                continue
            stored = [
                normal_name(self._stored.get(plain, {}).get(name) or "") for name in wanted[members[0][1]][1]
            ]
            fitting = (
                told for told in varieties if all(a == b or not a for a, b in zip(told, stored, strict=True))
            )
            first = next(fitting, varieties[0])
            found |= {n: plain if told == first else hashed_id("set", plain, told) for told, n in members}
        return found


def insert_many(
    store: Store,
    kind: Kind,
    columns: list[str],
    rows: Iterable[Sequence[Any]],
    total: int,
    progress: Progress = silent,
) -> None:
    """Inside a transaction. An id that is taken fails the import, so a collision cannot cost a fish unseen."""
    remaining = iter(rows)
    marks = f"({', '.join('?' * len(columns))})"
    for done in range(0, total, _ROWS_AT_A_TIME):
        if done % (100 * _ROWS_AT_A_TIME) == 0:
            progress(say("step.storing", plural=kind.plural_in_words), done / total)
        values = list(chain.from_iterable(islice(remaining, _ROWS_AT_A_TIME)))
        several = ", ".join([marks] * (len(values) // len(columns)))
        store.run(f"INSERT OR FAIL INTO {kind.table} ({', '.join(columns)}) VALUES {several}", values)


def all_ids(store: Store, kind: Kind) -> list[int]:
    return store.column(f"SELECT id FROM {kind.table} WHERE NOT deleted")


def labels(store: Store) -> list[str]:
    return store.column("SELECT DISTINCT label FROM live_sets WHERE label IS NOT NULL AND date IS NOT NULL")


def earlier_mapping(store: Store, headers: str) -> Record | None:
    """The latest standing import of a sheet with these headers."""
    query = (
        "SELECT file, mapping FROM import_batch WHERE headers = ? AND NOT deleted ORDER BY at DESC LIMIT 1"
    )
    return next(iter(store.rows(query, [headers])), None)
