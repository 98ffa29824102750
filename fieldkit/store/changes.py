"""Changing a row's fields. A deletion also notes what it knew of, and what it left alive."""

from collections.abc import Iterable

from fieldkit.records import kinds
from fieldkit.records.fields import Record
from fieldkit.records.kinds import CATCH_KINDS, KINDS, Kind
from fieldkit.records.likeness import TELLING, sketches_meet
from fieldkit.store import claims, edits, twins
from fieldkit.store.file import Store
from fieldkit.store.packing import AMONG, among, pack
from fieldkit.store.versions import Versions

_MOST_SPARED = 200
_LIVE_AT_THE_PLACE = (
    "SELECT beside.id FROM net_set own CROSS JOIN station st ON st.id = own.station_id "
    "CROSS JOIN live_sets beside ON beside.date = own.date AND beside.station_id = st.canonical_id "
    f"WHERE own.id {AMONG}"
)


def change(store: Store, kind: Kind, row: Record, given: Record) -> list[str]:
    """Returns the fields that changed. The caller brings what is derived up to date."""
    disputed = store.column(
        "SELECT field FROM conflict WHERE kind = ? AND row_id = ?", [kind.name, row["id"]]
    )
    changed = []
    for unit, columns in kind.units.items():
        if given.keys().isdisjoint(columns):
            continue
        value = edits.value_of(kind, row | given, unit)
        # Deleting again says that what has arrived under the row since may go too.
        if unit == "deleted" and value == 1:
            seen, spared = (
                pack(sorted(work_under(store, kind, row["id"]))),
                pack(_spared(store, kind, row["id"])),
            )
            edits.record_change(store, kind, row, unit, value, seen, spared)
        elif value != edits.value_of(kind, row, unit) or unit in disputed:
            edits.record_change(store, kind, row, unit, value)
        else:
            continue
        changed.append(unit)
    return changed


def work_under(store: Store, kind: Kind, row_id: int) -> dict[int, tuple[Kind, int]]:
    """The ids of the live rows below a row, and of users' edits to it and them, each with its row."""
    found: dict[int, tuple[Kind, int]] = {}
    level = list(catch_under(store, kind, row_id).items()) if kind is kinds.IMPORT else [(kind, [row_id])]
    if kind is kinds.IMPORT:
        found = {later: (kind, later) for later in Versions(store).holding(row_id)}
    while level:
        parent, ids = level.pop()
        parameter = among(twins.with_twins(store, parent, ids))
        for edit_id, edited in store.tuples(
            f"SELECT id, row_id FROM edit WHERE row_id {AMONG} AND kind = ? AND origin = 'user' AND field != 'deleted'",
            [parameter, parent.name],
        ):
            found[edit_id] = (parent, edited)
        for child in KINDS.values():
            for column in (name for name, above in child.parents.items() if above is parent):
                below = store.column(
                    f"SELECT id FROM {child.table} WHERE {column} {AMONG} "
                    f"AND NOT deleted {'AND NOT withdrawn' if child.claimed else ''}",
                    [parameter],
                )
                found.update({child_id: (child, child_id) for child_id in below})
                if below and parent is not kinds.GEAR:  # a set outlives its gear, and so do its fish
                    level.append((child, below))
    return found


def catch_under(store: Store, kind: Kind, row_id: int) -> dict[Kind, list[int]]:
    """The fish, counts and classes that go when this row is deleted."""
    if kind in CATCH_KINDS:
        return {kind: [row_id]}
    if kind is kinds.IMPORT:
        return {child: claims.claimed_ids(store, child, [row_id]) for child in CATCH_KINDS}
    query = "SELECT id FROM {} WHERE set_id = ? AND NOT (deleted OR withdrawn)"
    return (
        {c: store.column(query.format(c.table), [row_id]) for c in CATCH_KINDS} if kind is kinds.SET else {}
    )


def _spared(store: Store, kind: Kind, row_id: int) -> list[int]:
    """The live rows of the same place and day that look like those being deleted: the copy that is being kept."""
    found: list[int] = []
    for child, ids in catch_under(store, kind, row_id).items():
        size = TELLING[child.name][0]
        going = store.tuples(f"SELECT set_id, {size} FROM {child.table} WHERE id {AMONG}", [among(ids)])
        sets = set(store.column(_LIVE_AT_THE_PLACE, [among({set_id for set_id, _ in going})]))
        sizes, own = {value for _, value in going}, set(ids)
        if kind is kinds.IMPORT:
            own -= _claimed_by_others(store, child, row_id, own)
            sets |= _sets_of_lookalikes(store, row_id)
        query = f"SELECT id, {size} FROM {child.table} WHERE set_id {AMONG} AND NOT (deleted OR withdrawn)"
        found += [
            other
            for other, value in store.tuples(query, [among(sets)])
            if value in sizes and other not in own
        ][:_MOST_SPARED]
    if kind is kinds.SET and not found:
        found = [other for other in store.column(_LIVE_AT_THE_PLACE, [among([row_id])]) if other != row_id]
    return found


def _claimed_by_others(store: Store, kind: Kind, import_id: int, ids: set[int]) -> set[int]:
    others = store.column("SELECT id FROM import_batch WHERE NOT deleted AND id != ?", [import_id])
    sets = claims.sets_claimed(store, [import_id])[import_id]
    held: Iterable[int] = (own for claim in claims.claims_of(store, kind, others, sets) for own in claim.ids)
    return ids.intersection(twins.with_twins(store, kind, held))


def _sets_of_lookalikes(store: Store, import_id: int) -> set[int]:
    sketches = dict(store.tuples("SELECT id, sketch FROM import_batch WHERE sketch IS NOT NULL"))
    alike = [own for own, sketch in sketches.items() if sketches_meet(sketch, sketches.get(import_id, ""))]
    return set().union(*claims.sets_claimed(store, [own for own in alike if own != import_id]).values())
