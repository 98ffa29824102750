"""Answering a finding with "these are the same fish" or "different", as one step that can be undone."""

from collections import Counter
from dataclasses import dataclass

from fieldkit.errors import InputError
from fieldkit.records import kinds, matching
from fieldkit.records.fields import Record
from fieldkit.records.ids import hashed_id
from fieldkit.records.kinds import CATCH_KINDS, Kind, parse_id
from fieldkit.store import claims, doubles, edits, losses, steps, twins, writes
from fieldkit.store.as_read import Meant
from fieldkit.store.changes import change
from fieldkit.store.conflicts import open_conflicts
from fieldkit.store.doubles import Double, Side
from fieldkit.store.file import Store
from fieldkit.store.packing import pack
from fieldkit.store.versions import Versions
from fieldkit.wording import say


@dataclass(frozen=True)
class Settled:
    id: str
    """The step, which is undone by deleting it."""
    finding: str
    same: bool
    rows: int
    """How many rows were made one with another, or were put in their place."""
    conflicts: int
    """The values in which rows that are now one disagree."""


def settle(store: Store, first_id: str, second_id: str, same: bool) -> Settled:
    """Where only one date, place or reading can stay, that of `first_id` does."""
    first, second = parse_id(first_id), parse_id(second_id)
    with steps.step(store, "same" if same else "different") as step:
        before = _disputes(store)
        pair = {first, second}
        if any({(own.kind, own.row["id"]) for own in both} == pair for both in losses.both_deleted(store)):
            code, rows = "both-deleted", _bring_back(store, step.id, first, second, same)
        elif double := _question(store, first, second):
            code, rows = double.code.partition("/")[0], _answer(store, step.id, double, same)
        else:
            raise InputError(say("error.no-such-question", first=first_id, second=second_id))
        step.rows = max(rows, 1)
        twins.regroup(store)
        claims.refresh(store)
        return Settled(kinds.STEP.public_id(step.id), code, same, rows, max(_disputes(store) - before, 0))


def _disputes(store: Store) -> int:
    return len(open_conflicts(store))


def _question(store: Store, first: tuple[Kind, int], second: tuple[Kind, int]) -> Double | None:
    """The open finding about the two. Two sets may be answered for without one."""
    for double in doubles.doubles(store):
        sides = {(side.kind, side.id): side for side in (double.first, double.second)}
        if sides.keys() == {first, second}:
            # Two crews who give one answer must arrive at one set, whichever they name first.
            either = double.code == "duplicate-set" and _agree(store, first[1], second[1])
            return double if either else Double(double.code, sides[first], sides[second])
    if first != second and first[0] is second[0] is kinds.SET:
        for own in (first, second):
            writes.refuse_deleted_parents(store, kinds.FISH, {"set_id": store.get(*own)["id"]})
        return Double(
            "duplicate-set", *(Side(*own, doubles.rows_in_sets(store, [own[1]])) for own in (first, second))
        )
    return None


def _agree(store: Store, first_id: int, second_id: int) -> bool:
    """Whether two sets differ only in blanks, and in who wrote them down."""
    first, second = store.get(kinds.SET, first_id), store.get(kinds.SET, second_id)
    told = kinds.SET.fields.keys() - {"recorder"}
    return all(len({first[name], second[name]} - {None}) < 2 for name in told)


def _answer(store: Store, step_id: int, double: Double, same: bool) -> int:
    code, first, second = double.code, double.first, double.second
    if code == "two-places":
        return _place(store, first, second, same)
    for n, side in enumerate((first, second)):
        ids = [row["id"] for rows in side.rows.values() for row in rows]
        ids += [side.id] if code in ("duplicate-set", "same-fish/siblings") else []
        store.insert("answered", {"step_id": step_id, "side": n, "row_ids": pack(ids)})
    if not same:
        return 0
    if code == "read-twice":
        for kind, rows in second.rows.items():
            for row in rows:
                change(store, kind, row, {"deleted": 1})
        return len(second)
    if code == "duplicate-set":
        writes.join_sets(store, store.get(kinds.SET, second.id), store.get(kinds.SET, first.id))
    return sum(_unite(store, step_id, kind, first, second) for kind in CATCH_KINDS)


def _unite(store: Store, step_id: int, kind: Kind, first: Side, second: Side) -> int:
    """Pair the rows by their likeness. Those with no pair stay as they are."""
    ours, theirs = ([store.get(kind, row["id"]) for row in side.rows[kind]] for side in (first, second))
    meant = Meant(store)
    before, after = (meant.table(matching.table_of(rows, kind.fields)) for rows in (ours, theirs))
    found = matching.match(kind.name, before, after, vouched=True)
    if not (found >= 0).any():  # they stand in two sets of one day, or under two dates
        nowhere = [{**table, "set_id": table["set_id"] * 0} for table in (before, after)]
        found = matching.match(kind.name, nowhere[0], nowhere[1])
    pairs = {int(old): new for new, old in enumerate(found) if old >= 0}
    both = [(ours[old], theirs[new]) for old, new in pairs.items()]
    emptied = Counter(
        (other["set_id"], own["set_id"]) for own, other in both if own["set_id"] != other["set_id"]
    )
    for own, other in both:
        # Two spellings of a species, or two sets, are no disagreement about the fish.
        spelled = meant.value("species_id", own["species_id"]) == meant.value(
            "species_id", other["species_id"]
        )
        change(
            store,
            kind,
            other,
            {"set_id": own["set_id"]} | ({"species_id": own["species_id"]} if spelled else {}),
        )
    twins.link(store, kind, ((own["id"], other["id"]) for own, other in both), step_id)
    twins.regroup(store)
    for own, other in both:
        if other["id"] not in edits.sharers(store, kind, own["id"]):  # some version has them as two rows
            blanks = {name: other[name] for name in kind.fields if own[name] is None}
            change(store, kind, store.get(kind, own["id"]), blanks)
            change(store, kind, store.get(kind, other["id"]), {"deleted": 1})
    for (left_id, into_id), _ in emptied.most_common():
        _retire_if_empty(store, left_id, into_id)
    return len(both)


def _retire_if_empty(store: Store, set_id: int, into_id: int) -> None:
    """Or it would count as a set that caught nothing."""
    row = store.get(kinds.SET, set_id)
    if not any(doubles.rows_in_sets(store, [set_id]).values()) and not row["joined_to"]:
        writes.join_sets(store, row, store.get(kinds.SET, into_id))


def _place(store: Store, first: Side, second: Side, same: bool) -> int:
    """The rows stay in the first set. If they are different fish, the second gets its own."""
    for kind, rows in first.rows.items():
        for row in rows:
            change(store, kind, store.get(kind, row["id"]), {"set_id": first.id})
            if not same:
                _copy(store, kind, row, second.id)
    if same:
        _retire_if_empty(store, second.id, first.id)
    return len(first)


def _copy(store: Store, kind: Kind, row: Record, set_id: int) -> None:
    """With an id that another laptop's same answer arrives at, and stored as deleted so that undoing deletes it."""
    row_id = hashed_id("copy", twins.with_twins(store, kind, [row["id"]])[0], set_id)
    values = {name: row[name] for name in (*kind.fields, "seq")}
    store.insert(kind.table, values | {"id": row_id, "set_id": set_id, "deleted": 1}, ignore=True)
    change(store, kind, store.get(kind, row_id), {"deleted": 0})


def _bring_back(
    store: Store, step_id: int, first: tuple[Kind, int], second: tuple[Kind, int], same: bool
) -> int:
    """Both come back, to be made one if they are the same. Where that cannot be done, the first alone does."""
    for own in (first, second):
        writes.edit(store, *own, {"deleted": 0})
    if double := _question(store, first, second):
        return _answer(store, step_id, double, same)
    if same and not (first[0] is second[0] is kinds.IMPORT and second[1] in Versions(store).equals(first[1])):
        writes.edit(store, *second, {"deleted": 1})
    return 1 if same else 2
