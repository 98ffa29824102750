"""The history of a field: edits that name their parents, and the value that their heads show.

A field that was never changed has no edits. Its value becomes a parentless "first" edit, with an id
hashed from its content, the moment it is changed or found to differ between two files. Rows that are
twins have one history, and each of them holds the value that it shows.
"""

import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

from fieldkit.records.fields import Record, Value
from fieldkit.records.ids import hashed_id, normal_name
from fieldkit.records.kinds import CATCH_KINDS, LABORATORY_KINDS, Kind
from fieldkit.store.file import Store, now

COLUMNS = "id, row_id, field, parents, old, new, origin, who, at, batch"
TWINNED = (*CATCH_KINDS, *LABORATORY_KINDS)
AS_WRITTEN = ("first", "import")
"""The origins of values that were read from a sheet, or stored with their row."""
_INSERT = f"INSERT OR IGNORE INTO main.edit ({COLUMNS}, kind, seen, spared) VALUES ({', '.join('?' * 13)})"
_encode = json.JSONEncoder(ensure_ascii=False).encode


class Edit(NamedTuple):
    id: int
    row_id: int
    field: str
    parents: tuple[int, ...]
    old: Value
    new: Value
    origin: str
    who: str | None = None
    at: str | None = None
    batch: int | None = None


@contextmanager
def acting(store: Store, origin: str, batch: int) -> Iterator[None]:
    """The edits made inside the block belong to this import or step."""
    before, store.batch = store.batch, (origin, batch)
    try:
        yield
    finally:
        store.batch = before


def value_of(kind: Kind, row: Mapping[str, Value], unit: str) -> Value:
    values = [row[column] for column in kind.units[unit]]
    return values[0] if len(values) == 1 else values if any(v is not None for v in values) else None


def columns_of(kind: Kind, unit: str, value: Value) -> Record:
    names = kind.units[unit]
    return dict(zip(names, [value] if len(names) == 1 else value or [None] * len(names), strict=True))


def sharers(
    store: Store, kind: Kind, row_id: int, unit: str | None = None, schema: str = "main"
) -> list[int]:
    """The rows that have this field in common. Only the copies of one sheet's row are deleted together."""
    if kind not in TWINNED or unit == "fish_id":
        return [row_id]
    return store.column(
        f"SELECT u.row_id FROM {schema}.twin t JOIN {schema}.twin u ON u.leader_id = t.leader_id AND u.kind = t.kind "
        f"WHERE t.row_id = ? AND t.kind = ? {'AND u.copy_of = t.copy_of' * (unit == 'deleted')} ORDER BY 1",
        [row_id, kind.name],
    ) or [row_id]


def edits_where(store: Store, condition: str, parameters: Sequence[Any], schema: str = "main") -> list[Edit]:
    found = store.tuples(f"SELECT {COLUMNS} FROM {schema}.edit WHERE {condition} ORDER BY id", parameters)
    return [
        Edit(own, row_id, field, tuple(json.loads(parents)), json.loads(old), json.loads(new), *rest)
        for own, row_id, field, parents, old, new, *rest in found
    ]


def edits_of(
    store: Store, kind: Kind, row_id: int, unit: str | None = None, schema: str = "main"
) -> list[Edit]:
    return _edits_on(store, kind, sharers(store, kind, row_id, unit, schema), unit, schema)


def _edits_on(
    store: Store, kind: Kind, rows: list[int], unit: str | None, schema: str = "main"
) -> list[Edit]:
    condition = f"row_id IN ({', '.join('?' * len(rows))}) AND kind = ? AND field = coalesce(?, field)"
    return edits_where(store, condition, [*rows, kind.name, unit], schema)


def all_edits(store: Store, kind: Kind, schema: str) -> dict[tuple[int, str], list[Edit]]:
    """By row and field."""
    found: dict[tuple[int, str], list[Edit]] = {}
    for edit in edits_where(store, "kind = ?", [kind.name], schema):
        found.setdefault((edit.row_id, edit.field), []).append(edit)
    return found


def heads(edits: list[Edit]) -> list[Edit]:
    superseded = {parent for edit in edits for parent in edit.parents}
    return [edit for edit in edits if edit.id not in superseded]


def _is_old_news(head: Edit, edits: list[Edit]) -> bool:
    """Whether another laptop read this same value from the sheet, and then went on from it."""
    if head.origin not in AS_WRITTEN:
        return False
    by_id = {edit.id: edit for edit in edits}
    own, waiting = {head.id}, list(head.parents)
    while waiting:
        if (parent := waiting.pop()) in by_id and parent not in own:
            own.add(parent)
            waiting += by_id[parent].parents
    passed = {parent for edit in edits if edit.origin != "undo" for parent in edit.parents} - own
    return any(e.id in passed and e.origin in AS_WRITTEN and e.new == head.new for e in edits)


def rivals(edits: list[Edit]) -> list[Edit]:
    """One head for each different value, the one that shows first. More than one is a conflict."""
    standing = sorted(heads(edits), key=lambda edit: edit.id)
    if len(standing) < 2:
        return standing
    standing = [edit for edit in standing if not _is_old_news(edit, edits)] or standing
    # Two laptops made this row separately; that one of them left a field blank is no disagreement.
    standing = [e for e in standing if not (e.origin == "first" and e.new is None)] or standing
    if standing[0].field == "flag":  # a query is advice, and not worth a dispute
        return [min(standing, key=lambda edit: edit.new is None)]
    if standing[0].field == "set_id":  # so that the fish of one sheet stay together meanwhile
        standing.sort(key=lambda edit: edit.new)
    distinct: dict[str, Edit] = {}
    for edit in standing:
        distinct.setdefault(normal_name(edit.new) if edit.field == "name" else json.dumps(edit.new), edit)
    return list(distinct.values())


def _first(kind: Kind, row_id: int, unit: str, value: Value) -> Edit:
    return Edit(hashed_id("first", kind.name, row_id, unit, value), row_id, unit, (), None, value, "first")


def unrecorded(kind: Kind, row: Mapping[str, Value], unit: str, edits: list[Edit]) -> Edit | None:
    """The edit that accounts for a stored value which the field's edits do not."""
    stored = value_of(kind, row, unit)
    if not any(edit.row_id == row["id"] for edit in edits):
        return _first(kind, row["id"], unit, stored)
    if any(edit.new == stored for edit in heads(edits)):
        return None
    after = sorted(edit.id for edit in heads(edits))
    own = hashed_id("outside", kind.name, row["id"], unit, stored, after)
    return Edit(own, row["id"], unit, (), rivals(edits)[0].new, stored, "outside")


def _as_row(
    kind: Kind, edit: Edit, seen: bytes | None = None, spared: bytes | None = None
) -> tuple[Any, ...]:
    return (*edit[:3], *map(_encode, edit[3:6]), *edit[6:], kind.name, seen, spared)


def append(store: Store, kind: Kind, edit: Edit) -> None:
    store.run(_INSERT, _as_row(kind, edit))


def _with_firsts(store: Store, kind: Kind, rows: list[int], unit: str) -> list[Edit]:
    """The field's edits, after giving each twin that has none its own first value."""
    edits = _edits_on(store, kind, rows, unit)
    for row_id in sorted(set(rows) - {edit.row_id for edit in edits}):
        edits.append(_first(kind, row_id, unit, value_of(kind, store.get(kind, row_id), unit)))
        append(store, kind, edits[-1])
    return edits


def _new_edit(store: Store, row_id: int, unit: str, parents: Iterable[Edit], old: Value, new: Value) -> Edit:
    origin, batch = store.batch or ("user", None)
    after = tuple(edit.id for edit in parents)
    return Edit(store.new_id(), row_id, unit, after, old, new, origin, store.who, now(), batch)


def record_change(
    store: Store,
    kind: Kind,
    row: Record,
    unit: str,
    value: Value,
    seen: bytes | None = None,
    spared: bytes | None = None,
    disputing: bool = False,
) -> None:
    """Change a field, superseding every head, which also settles a conflict; or, `disputing`, beside them."""
    rows = sharers(store, kind, row["id"], unit)
    edits = _with_firsts(store, kind, rows, unit)
    if outside := unrecorded(kind, row, unit, edits):
        append(store, kind, outside)
        edits.append(outside)
    change = _new_edit(
        store, row["id"], unit, [] if disputing else heads(edits), value_of(kind, row, unit), value
    )
    store.run(_INSERT, _as_row(kind, change, seen, spared))
    _show(store, kind, rows, unit, [*edits, change])


def record_first_changes(
    store: Store, kind: Kind, name: str, changes: Sequence[tuple[int, Value, Value]]
) -> None:
    """`record_change` for many rows, each with its old and new value. None may have a twin or an edit of the field."""

    def edits() -> Iterator[tuple[Any, ...]]:
        for row_id, old, new in changes:
            first = _first(kind, row_id, name, old)
            yield _as_row(kind, first)
            yield _as_row(kind, _new_edit(store, row_id, name, [first], old, new))

    store.connection.executemany(_INSERT, edits())
    store.connection.executemany(
        f"UPDATE main.{kind.table} SET {name} = ? WHERE id = ?", ((new, row_id) for row_id, _, new in changes)
    )


def show_heads(store: Store, kind: Kind, row_id: int, unit: str) -> None:
    """Put the value that the edits show into the row and its twins, and note whether it is in conflict."""
    rows = sharers(store, kind, row_id, unit)
    _show(store, kind, rows, unit, _with_firsts(store, kind, rows, unit))


def _show(store: Store, kind: Kind, rows: list[int], unit: str, edits: list[Edit]) -> None:
    standing = rivals(edits)
    columns = columns_of(kind, unit, standing[0].new)
    names, marks = ", ".join(columns), ", ".join(f":{name}" for name in columns)
    for row_id in rows:
        store.run(
            f"UPDATE main.{kind.table} SET ({names}) = ({marks}) WHERE id = :id AND ({names}) IS NOT ({marks})",
            {**columns, "id": row_id},
        )
        key = {"kind": kind.name, "row_id": row_id, "field": unit}
        if len(standing) > 1:
            store.insert("conflict", key, ignore=True)
        else:
            store.run(
                "DELETE FROM main.conflict WHERE kind = :kind AND row_id = :row_id AND field = :field", key
            )


def in_order(edits: list[Edit]) -> list[Edit]:
    """Parents before children; the clock only orders edits that did not know of each other."""
    waiting = sorted(edits, key=lambda edit: (edit.at or "", edit.id))
    ordered: list[Edit] = []
    while waiting:
        ids = {edit.id for edit in waiting}
        ordered.append(next((edit for edit in waiting if ids.isdisjoint(edit.parents)), waiting[0]))
        waiting.remove(ordered[-1])
    return ordered
