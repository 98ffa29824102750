"""Work that a merge has hidden, though nobody asked for just that."""

from collections import defaultdict
from dataclasses import dataclass, field
from itertools import combinations

from fieldkit.records import kinds
from fieldkit.records.fields import Record
from fieldkit.records.ids import normal_name
from fieldkit.records.kinds import CATCH_KINDS, KINDS, Kind
from fieldkit.store import twins
from fieldkit.store.changes import catch_under, work_under
from fieldkit.store.doubles import Found
from fieldkit.store.file import Store
from fieldkit.store.listing import Describer
from fieldkit.store.packing import AMONG, among, unpack
from fieldkit.wording import say


@dataclass
class Deletion:
    kind: Kind
    row: Record
    seen: set[int] = field(default_factory=set)
    spared: set[int] | None = None
    """None where it was deleted in format 1, which did not note them."""
    who: str | None = None


def findings(store: Store) -> Found:
    deletions, describe = _deletions(store), Describer(store)
    for own in deletions:
        if unseen := _unseen_work(store, own):
            message = say("finding.under-deleted", kind=own.kind.in_words, n=len(unseen))
            others = sorted(kind.public_id(row_id) for kind, row_id in unseen if row_id != own.row["id"])
            yield "under-deleted", own.kind, own.row, message, others[:100]
    for first, second in both_deleted(store, deletions):
        message = say("finding.both-deleted", other=describe.title(second.kind, second.row))
        yield "both-deleted", first.kind, first.row, message, [second.kind.public_id(second.row["id"])]


def _deletions(store: Store) -> list[Deletion]:
    found: dict[tuple[str, int], Deletion | None] = {}
    history = store.tuples(
        "SELECT kind, row_id, seen, spared, who, id IN (SELECT j.value FROM edit later, json_each(later.parents) j "
        "WHERE later.row_id = e.row_id) FROM edit e WHERE seen IS NOT NULL ORDER BY 1, 2, id"
    )
    for kind_name, row_id, seen, spared, who, superseded in history:
        if (kind_name, row_id) not in found:
            row = store.find(KINDS[kind_name], row_id)
            found[kind_name, row_id] = Deletion(KINDS[kind_name], row) if row and row["deleted"] else None
        if own := found[kind_name, row_id]:
            own.seen.update(unpack(seen))
            if not superseded:
                own.who = who
                own.spared = own.spared if spared is None else {*(own.spared or ()), *unpack(spared)}
    return [own for own in found.values() if own]


def _unseen_work(store: Store, own: Deletion) -> set[tuple[Kind, int]]:
    if own.kind is kinds.STEP or (own.kind is kinds.IMPORT and own.spared is None):
        return set()
    unseen = {
        key: place for key, place in work_under(store, own.kind, own.row["id"]).items() if key not in own.seen
    }
    found = set()
    for key, (kind, row_id) in unseen.items():
        if key == row_id and not own.seen.isdisjoint(twins.with_twins(store, kind, [row_id])):
            continue  # another laptop's copy of a row that was known
        if kind is kinds.IMPORT:  # a later version builds on corrections that the undoing reversed
            if not store.value("SELECT 1 FROM edit WHERE batch = ? AND origin = 'undo'", [own.row["id"]]):
                continue
        elif own.kind is kinds.IMPORT or own.kind in CATCH_KINDS:
            row = store.get(kind, row_id)
            fish = (kinds.FISH, row["fish_id"]) if kind.of_a_fish else (kind, row_id)
            if _any_live(store, fish[0], [fish[1]]) or (
                own.kind is kinds.IMPORT and store.get(*fish)["deleted"]
            ):
                continue
        found.add((kind, row_id))
    return found


def _any_live(store: Store, kind: Kind, ids: list[int]) -> bool:
    query = f"SELECT 1 FROM live_{kind.plural} WHERE id {AMONG} LIMIT 1"
    return bool(store.value(query, [among(twins.with_twins(store, kind, ids))]))


def both_deleted(store: Store, deletions: list[Deletion] | None = None) -> list[tuple[Deletion, Deletion]]:
    """Pairs of deletions of which each was made while the other's copy was still there."""
    deletions = _deletions(store) if deletions is None else deletions
    sparing = [own for own in deletions if own.spared]
    taker = defaultdict(set)
    for n, own in enumerate(sparing):
        taker[own.row["id"]].add(n)
        for kind, ids in catch_under(store, own.kind, own.row["id"]).items():
            for row_id in twins.with_twins(store, kind, ids):
                taker[row_id].add(n)
    counted_on = [{m for row_id in own.spared or () for m in taker.get(row_id, ())} for own in sparing]
    pairs = []
    for n, own in enumerate(sparing):
        for other in (sparing[m] for m in sorted(counted_on[n]) if m > n and n in counted_on[m]):
            if not any(_still_live(store, a, b) for a, b in ((own, other), (other, own))):
                pairs.append((own, other))
    return pairs + _in_format_1(store, deletions)


def _still_live(store: Store, taking: Deletion, sparing: Deletion) -> bool:
    """Whether the rows that one spared live on, though the other took them, as under another import."""
    under = catch_under(store, taking.kind, taking.row["id"])
    spared = sparing.spared or set()
    return any(
        _any_live(store, kind, list(spared.intersection(twins.with_twins(store, kind, ids))))
        for kind, ids in under.items()
    )


def _in_format_1(store: Store, deletions: list[Deletion]) -> list[tuple[Deletion, Deletion]]:
    """Twin sets with fish, deleted by different people, with no set left in their place."""
    alike = defaultdict(list)
    for own in deletions:
        if (
            own.kind is kinds.SET
            and own.spared is None
            and any(catch_under(store, own.kind, own.row["id"]).values())
        ):
            alike[own.row["station_id"], own.row["date"], normal_name(own.row["label"] or "")].append(own)
    left = "SELECT 1 FROM net_set WHERE station_id = ? AND date = ? AND NOT (deleted OR withdrawn)"
    return [
        (first, second)
        for place, own in alike.items()
        for first, second in combinations(own, 2)
        if first.who != second.who and not store.value(left, place[:2])
    ]
