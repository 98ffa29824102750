"""Adding, changing, deleting and restoring records. Each call is one transaction."""

import itertools
import json
from collections import Counter
from collections.abc import Mapping

from fieldkit.errors import InputError
from fieldkit.records import kinds
from fieldkit.records.fields import Record, Value
from fieldkit.records.ids import natural_id, normal_name
from fieldkit.records.kinds import BATCH_KINDS, CATCH_KINDS, KINDS, Kind, parse_id
from fieldkit.records.rules import check_record, clean_values, unread_text
from fieldkit.store import claims, edits, laboratory, names, steps
from fieldkit.store.changes import change, work_under
from fieldkit.store.file import Store
from fieldkit.wording import say

# A flag is about these values, so it and its confirmation lapse when one of them changes.
JUDGED = {"species_id", "length_cm", "weight_g", "gonad_g", "tag", "tag2", "count"}

_GROUPING = {"name", "same_as", "water_id", "deleted"}
"""What decides which named rows are one thing."""


def add(store: Store, kind: Kind, values: Mapping[str, Value], row_id: int | None = None) -> int:
    """Add a record and return its id. One whose natural key exists is updated with what is given.

    With its `row_id` drawn beforehand, a write that failed can be tried again without doubling the record.
    """
    with store.writing():
        given = cleaned(store, kind, values)
        record = checked(store, kind, given)
        if kind.of_a_fish:
            row_id = _reading_id(store, kind, record)
        else:
            row_id = (row_id or store.new_id()) if kind.key is None else _natural_id(store, kind, record)
        if store.find(kind, row_id):
            known = {k: v for k, v in given.items() if v is not None and k not in (kind.key or ())}
            edit(store, kind, row_id, {**known, "deleted": 0})
            return row_id
        if kind in CATCH_KINDS:
            record["seq"] = next_seq(store, record["set_id"])
        elif kind is kinds.SET and not store.simulated:
            record["recorder"] = record["recorder"] or store.who
        store.insert(kind.table, {"id": row_id, **record})
        if kind.named:
            names.refresh_canonical(store)
        if kind in CATCH_KINDS:
            claims.refresh_sets(store, [record["set_id"]])
        return row_id


def checked(store: Store, kind: Kind, given: Mapping[str, Value]) -> Record:
    """A whole new record, if the rules allow it."""
    record = {name: field.clean(given.get(name)) for name, field in kind.fields.items()} | {"deleted": 0}
    check_record(kind, record)
    refuse_deleted_parents(store, kind, record)
    return record


def named_id(store: Store, kind: Kind, name: str, water_id: int | None = None) -> int:
    """The thing with this name or code, added if there is none."""
    if names.matching(store, kind, name, water_id):
        return names.resolve(store, kind, name, water_id)
    return add(store, kind, {"name": name, **({"water_id": water_id} if kind is kinds.STATION else {})})


def refuse_deleted_parents(store: Store, kind: Kind, values: Mapping[str, Value]) -> None:
    """Whatever is stored under a deleted record is hidden with it, and would be reported as saved."""
    for column, parent in kind.parents.items():
        row = store.find(parent, values[column]) if values.get(column) and parent is not kinds.GEAR else None
        if row and parent.named:
            row = store.get(parent, row["canonical_id"])
        if row and row["deleted"]:
            name = row.get("name") or row.get("date") or ""
            raise InputError(
                say("error.under-deleted", kind=parent.in_words, name=name, id=parent.public_id(row["id"]))
            )
        if row:
            refuse_deleted_parents(store, parent, row)


def _reading_id(store: Store, kind: Kind, record: Record) -> int:
    known = laboratory.readings_of(store, kind, [record["fish_id"]]).get(record["fish_id"], {})
    if kind is kinds.AGEING and record["number"] is None:
        # Another reader may be taking the same number on another laptop, so this id is not the number's.
        record["number"] = kind.fields["number"].clean(max(known, default=0) + 1)
        return store.new_id()
    number = record.get("number") or 1
    return int(known[number]["id"]) if number in known else key_id(kind, record)


def next_seq(store: Store, set_id: int) -> int:
    return 1 + max(
        int(store.value(f"SELECT coalesce(max(seq), 0) FROM {kind.table} WHERE set_id = ?", [set_id]))
        for kind in CATCH_KINDS
    )


def key_id(kind: Kind, record: Mapping[str, Value], salt: int = 0) -> int:
    key = [normal_name(record[name]) if name == "name" else record.get(name) for name in kind.key or ()]
    if kind is kinds.ACTIVITY and key[-2:] == [None, None]:
        del key[-2:]  # format 1 knew no gear or landing site
    return natural_id(kind.name, key, salt)


def _natural_id(store: Store, kind: Kind, record: Record) -> int:
    if kind.named:
        holder = store.find(kind, key_id(kind, record))
        if holder and not holder["deleted"] and key_id(kind, holder) == holder["id"]:
            return int(holder["canonical_id"])
        for row in names.live_rows(store, kind, record.get("water_id")):
            if normal_name(row["name"]) == normal_name(record["name"]):
                return int(row["canonical_id"])
    # A key used again after its row was renamed is salted, alike on every laptop.
    for salt in itertools.count():
        holder = store.find(kind, key_id(kind, record, salt))
        if holder is None or key_id(kind, holder) == key_id(kind, record):
            return key_id(kind, record, salt)
    raise AssertionError


def cleaned(store: Store, kind: Kind, values: Mapping[str, Value], row: Record | None = None) -> Record:
    """Clean values, in which a parent may be given by name (`species`) or by id (`species_id`)."""
    given = dict(values)
    water = given.pop("water", None) if "water_id" not in kind.fields and "station" in given else None
    for name, field in kind.fields.items():
        if field.type != "ref" or not {name, name.removesuffix("_id")} & given.keys():
            continue
        parent, value = KINDS[field.topic], given.pop(name.removesuffix("_id"), None) or given.get(name)
        if isinstance(value, str) and value.strip():
            if parent.named:
                near = row or (given if given.get("water_id") else None)
                value = names.resolve(store, parent, value, _water_meant(store, parent, water, value, near))
            else:
                value = parse_id(value)[1]
        if value not in (None, ""):
            store.get(parent, value)
        given[name] = value
    if isinstance(position := given.get("position"), str):
        given["position"] = position.replace(", ", " ").split() or None
    if "position" in given and "position" in kind.units:
        if len(given["position"] or "..") != 2:
            raise InputError(say("error.position-form"))
        given |= edits.columns_of(kind, "position", given.pop("position"))
    return clean_values(kind, given)


def _water_meant(store: Store, parent: Kind, water: str | None, name: str, row: Record | None) -> int | None:
    """A station's name means the one in the named water, or else in the record's own if it has one."""
    if parent is not kinds.STATION:
        return None
    if water:
        return names.resolve(store, kinds.WATER, water)
    own = row and (row.get("water_id") or store.get(parent, row["station_id"])["water_id"])
    return own if own and names.matching(store, parent, name, own) else None


def edit(store: Store, kind: Kind, row_id: int, changes: Mapping[str, Value]) -> list[str]:
    """Change fields, settling any conflict on them, and return the names of those that changed."""
    with store.writing():
        row = store.get(kind, row_id)
        given = cleaned(store, kind, changes, row)
        if "deleted" in given:
            given["deleted"] = given["deleted"] or 0
        given = lapsed_queries(row, given) | given
        if not given.keys() <= {"deleted", "confirmed"}:
            check_record(kind, row | given)
            refuse_deleted_parents(store, kind, {k: v for k, v in given.items() if v != row[k]})
        in_force = (
            steps.in_force(store, row_id if given.get("deleted") == 0 else None)
            if kind in BATCH_KINDS
            else None
        )
        changed = change(store, kind, row, given)
        if kind.named:
            shared = {name: value for name, value in given.items() if name != "same_as"}
            twins = names.members(store, kind, row_id)
            for twin in twins:
                namesake = normal_name(twin["name"]) == normal_name(row["name"])
                if twin["id"] != row_id:
                    change(store, kind, twin, {k: v for k, v in shared.items() if k != "name" or namesake})
            if len(twins) > 1 or _GROUPING & set(changed):
                names.refresh_canonical(store)
        if in_force is not None:
            steps.follow_undoing(store, in_force)
        elif kind in CATCH_KINDS and {"deleted", "set_id"} & set(changed):
            _follow_in_catch(store, kind, row, given)
        elif "joined_to" in changed:
            claims.refresh_sets(store)
        return changed


def lapsed_queries(row: Record, given: Record) -> Record:
    """What a change answers: a flag on the sizes, and the text of a cell that could not be read."""
    lapsed: Record = {}
    if "flag" in row and any(given[name] != row[name] for name in JUDGED & given.keys()):
        lapsed = {name: None for name in ("flag", "confirmed") if row[name] is not None}
    unread = unread_text(row.get("unread"))
    left = {name: text for name, text in unread.items() if given.get(name) is None}
    if left != unread:
        lapsed["unread"] = json.dumps(left, ensure_ascii=False, sort_keys=True) if left else None
    return lapsed


def _follow_in_catch(store: Store, kind: Kind, row: Record, given: Record) -> None:
    twins = edits.sharers(store, kind, row["id"])
    if "deleted" in given and len(twins) > 1:
        for twin in twins:
            if (stored := store.get(kind, twin))["deleted"] != given["deleted"]:
                change(store, kind, stored, {"deleted": given["deleted"]})
        claims.refresh_twins(store, kind, twins)
    claims.refresh_sets(store, {row["set_id"], (row | given)["set_id"]})


def delete(store: Store, kind: Kind, row_id: int) -> dict[str, int]:
    """Returns how many rows of each kind are hidden with it."""
    edit(store, kind, row_id, {"deleted": 1})
    below = [] if kind in (kinds.GEAR, *BATCH_KINDS) else work_under(store, kind, row_id).items()
    return dict(Counter(child.plural for key, (child, child_id) in below if key == child_id))


def restore(store: Store, kind: Kind, row_id: int) -> None:
    row = store.get(kind, row_id)
    shown = [own for own in edits.sharers(store, kind, row_id) if not store.get(kind, own).get("withdrawn")]
    if not shown and not row.get("joined_to"):
        raise InputError(say("error.restore-withdrawn", id=kind.public_id(row_id)))
    edit(store, kind, row_id, {"deleted": 0} | ({"joined_to": None} if kind is kinds.SET else {}))


def join(store: Store, kind: Kind, row_id: int, into_id: int) -> None:
    """Say that two rows are one: two spellings of a name, or two parts of one set."""
    if row_id == into_id:
        raise InputError(say("error.join-itself", plural=kind.plural_in_words))
    with store.writing():
        row, into = store.get(kind, row_id), store.get(kind, into_id)
        if into["deleted"]:
            raise InputError(say("error.join-deleted", id=kind.public_id(into_id)))
        if kind.named:
            if kind is kinds.STATION and row_id not in [
                s["id"] for s in names.live_rows(store, kind, into["water_id"])
            ]:
                raise InputError(say("error.join-across-waters"))
            edit(store, kind, row_id, {"same_as": into_id})
            if into["same_as"] == row_id:
                edit(store, kind, into_id, {"same_as": None})
        elif kind is kinds.SET:
            with steps.step(store, "join") as step:
                step.rows = 1 + join_sets(store, row, into)
        else:
            raise InputError(say("error.join-kinds"))


def join_sets(store: Store, row: Record, into: Record) -> int:
    """Returns how many rows moved. The emptied set is withdrawn, not deleted, so no fish that reaches it is hidden."""
    refuse_deleted_parents(store, kinds.SET, into)
    moved = 0
    for child in CATCH_KINDS:
        for child_id in store.column(f"SELECT id FROM {child.table} WHERE set_id = ?", [row["id"]]):
            moved += bool(change(store, child, store.get(child, child_id), {"set_id": into["id"]}))
    blanks = {name: row[name] for name in kinds.SET.fields if into[name] is None and row[name] is not None}
    change(store, kinds.SET, into, blanks | {"joined_to": None})
    change(store, kinds.SET, row, {"joined_to": into["id"]})
    claims.refresh_sets(store)
    return moved


def save_settings(store: Store, water_id: int, species_id: int, options: Mapping[str, Value]) -> list[str]:
    """Keep those of a method's options that are a stock's settings, and return their names."""
    settings = {
        name: value for name, value in options.items() if name in kinds.SETTINGS.fields and value is not None
    }
    if settings:
        add(store, kinds.SETTINGS, {"water_id": water_id, "species_id": species_id, **settings})
    return list(settings)
