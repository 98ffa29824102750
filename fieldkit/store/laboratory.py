"""A fish's scale reading and its further age readings, whichever of its twins they were added to."""

from collections import defaultdict
from collections.abc import Iterable

from fieldkit.records import kinds
from fieldkit.records.fields import Record
from fieldkit.records.kinds import Kind
from fieldkit.store import twins
from fieldkit.store.file import Store
from fieldkit.store.packing import AMONG, among


def by_number(rows: Iterable[Record]) -> dict[int, Record]:
    """One fish's readings by their numbers. Where two laptops gave the same number, the second takes the next."""
    found: dict[int, Record] = {}
    waiting = []
    for row in sorted(rows, key=lambda row: row["id"]):
        if found.setdefault(row.get("number") or 1, row) is not row:
            waiting.append(row)
    for row in waiting:
        found[max(found) + 1] = row
    return found


def readings_of(store: Store, kind: Kind, fish_ids: Iterable[int]) -> dict[int, dict[int, Record]]:
    """By fish and number, blank and deleted ones included. A scale reading is number 1."""
    if not store.value(f"SELECT 1 FROM main.{kind.table} LIMIT 1"):
        return {}
    ids = list(fish_ids)
    leaders, copies = twins.leaders(store, kinds.FISH), twins.leaders(store, kind)
    rows = defaultdict(list)
    query = f"SELECT * FROM main.{kind.table} WHERE fish_id {AMONG}"
    for row in store.rows(query, [among(twins.with_twins(store, kinds.FISH, ids))]):
        if copies.get(row["id"], row["id"]) == row["id"]:
            rows[leaders.get(row["fish_id"], row["fish_id"])].append(row)
    return {own: by_number(rows[leader]) for own in ids if (leader := leaders.get(own, own)) in rows}


def scale_reading(store: Store, fish_id: int) -> Record | None:
    return readings_of(store, kinds.READING, [fish_id]).get(fish_id, {}).get(1)
