"""Open conflicts and the history of a record, as users see them."""

from dataclasses import dataclass

from fieldkit.records.fields import Record, Value
from fieldkit.records.kinds import CATCH_KINDS, KINDS, SET, Kind, parse_id
from fieldkit.store import edits, writes
from fieldkit.store.file import Store
from fieldkit.store.listing import Describer


@dataclass(frozen=True)
class Change:
    field: str
    old: Value
    new: Value
    origin: str
    who: str | None
    when: str | None


@dataclass(frozen=True)
class Conflict:
    id: str
    record: str
    field: str
    values: list[Value]
    """The first is the one shown until someone picks."""
    edits: list[Change]


def disputes(store: Store) -> list[tuple[Kind, Record, str]]:
    """Each disputed field of a row that is not deleted, and each disputed deletion. Twins count once."""
    found, seen = [], set()
    for kind_name, row_id, unit in store.tuples("SELECT kind, row_id, field FROM conflict ORDER BY 1, 2, 3"):
        kind = KINDS[kind_name]
        row = store.find(kind, row_id)
        if row and not row.get("withdrawn") and (unit == "deleted" or not row["deleted"]):
            key = (kind, edits.sharers(store, kind, row_id, unit)[0], unit)
            found += [] if key in seen else [(kind, row, unit)]
            seen.add(key)
    return found


def places_as_read(store: Store, kind: Kind, row: Record, unit: str) -> list[int]:
    """The sets in dispute, if laptops read the row's date or place differently. That is a finding of its own."""
    sides = edits.rivals(edits.edits_of(store, kind, row["id"], unit)) if unit == "set_id" else []
    return [side.new for side in sides] if all(side.origin in edits.AS_WRITTEN for side in sides) else []


def open_conflicts(store: Store) -> list[tuple[Kind, Record, str]]:
    return [dispute for dispute in disputes(store) if not places_as_read(store, *dispute)]


def _shown(store: Store, kind: Kind, unit: str, value: Value) -> Value:
    field = kind.fields.get(unit)
    if value is None or field is None or field.type not in ("ref", "bool", "flag", "shoreline"):
        return value
    if field.type != "ref":
        return field.show(value)
    parent = KINDS[field.topic]
    return (store.find(parent, value) or {}).get("name") or parent.public_id(value)


def _change(store: Store, kind: Kind, edit: edits.Edit) -> Change:
    old, new = (_shown(store, kind, edit.field, value) for value in (edit.old, edit.new))
    return Change(edit.field.removesuffix("_id"), old, new, edit.origin, edit.who, edit.at)


def _side(store: Store, kind: Kind, edit: edits.Edit) -> Change:
    """A typed row's first values are those of the recorder of the set that it was typed into."""
    row = store.find(kind, edit.row_id) if edit.origin == "first" and kind in CATCH_KINDS else None
    if row and not row["imported"]:
        condition = "row_id = ? AND kind = ? AND field = 'set_id' AND origin = 'first'"
        moved = edits.edits_where(store, condition, [row["id"], kind.name])
        typed_into = store.find(SET, moved[0].new if moved else row["set_id"]) or {}
        edit = edit._replace(who=typed_into.get("recorder"))
    return _change(store, kind, edit)


def conflicts(store: Store) -> list[Conflict]:
    describe = Describer(store)
    found = []
    for kind, row, unit in open_conflicts(store):
        sides = [_side(store, kind, e) for e in edits.rivals(edits.edits_of(store, kind, row["id"], unit))]
        title = describe.title(kind, row)
        found.append(
            Conflict(kind.public_id(row["id"]), title, sides[0].field, [side.new for side in sides], sides)
        )
    return found


def settle(store: Store, conflict: Conflict, choice: int) -> None:
    """Keep `conflict.values[choice]`."""
    kind, row_id = parse_id(conflict.id)
    unit = conflict.field if conflict.field in kind.units else f"{conflict.field}_id"
    picked = edits.rivals(edits.edits_of(store, kind, row_id, unit))[choice]
    writes.edit(store, kind, row_id, edits.columns_of(kind, unit, picked.new))


def history(store: Store, kind: Kind, row_id: int) -> list[Change]:
    """Every change, oldest first. A first value shows only where no change gives it as its old one."""
    store.get(kind, row_id)
    ordered = edits.in_order(edits.edits_of(store, kind, row_id))
    told = {(edit.field, str(edit.old)) for edit in ordered if edit.parents}
    return [
        _change(store, kind, e) for e in ordered if e.origin != "first" or (e.field, str(e.new)) not in told
    ]
