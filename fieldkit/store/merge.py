"""Pulling another file into this one: one transaction that adds what is missing and mints nothing random."""

import json
import sqlite3
import struct
import tempfile
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack, closing, contextmanager
from contextvars import copy_context
from dataclasses import dataclass, field
from itertools import chain
from pathlib import Path

from fieldkit.errors import FileError
from fieldkit.progress import Progress, silent
from fieldkit.records.fields import Record
from fieldkit.records.ids import normal_name
from fieldkit.records.kinds import CATCH_KINDS, FISH, KINDS, Kind
from fieldkit.store import claims, edits, migrations, names, twins, uniting
from fieldkit.store.connection import (
    address,
    check_header,
    check_integrity,
    connect,
    explained,
    triggers_suspended,
)
from fieldkit.store.file import Store
from fieldkit.store.packing import AMONG, among
from fieldkit.store.second_connection import queried_beside
from fieldkit.wording import say

_ROWS_AT_A_TIME = 100_000
_ROWS_HELD = 500_000
_CACHE_KIB = 100_000
_SIDES = ("main", "other")
# The tables that are only ever added to, so that merging them is taking their union.
_LOGS = {
    "edit": f"{edits.COLUMNS}, kind, seen, spared",
    "claim": "set_id, kind, import_id, overrides, row_ids, places",
    "link": "kind, row_id, other_id, step_id",
    "answered": "step_id, side, row_ids",
}
_GARBLED = (ValueError, LookupError, TypeError, AttributeError, OverflowError, RecursionError, struct.error)


@dataclass(frozen=True)
class Other:
    """A file that has been found sound, and where to read it in the current format."""

    path: Path
    readable: Path
    simulated: bool
    backup: bool
    waters: dict[str, str]
    """Each name in its normal form, with its spelling."""


@dataclass
class Pulled:
    added: dict[str, int] = field(default_factory=dict)
    edits: int = 0


def waters_of(connection: sqlite3.Connection) -> dict[str, str]:
    """Former names count too, so that a renamed water is still recognised."""
    rows = connection.execute(
        "SELECT name FROM main.water UNION "
        "SELECT json_extract(new, '$') FROM main.edit WHERE kind = 'water' AND field = 'name'"
    )
    return {normal_name(str(name)): str(name) for (name,) in rows}


@contextmanager
def examined(path: Path, integrity: bool = True) -> Iterator[Other]:
    """Refuse by name a file that is foreign, newer, locked or damaged. One of an older format is read from a copy."""
    check_header(path)
    with ExitStack() as stack:
        with explained(path), ExitStack() as opened:
            readable, connection = path, opened.enter_context(closing(connect(path)))
            version = migrations.format_of(connection, path)
            if integrity:
                check_integrity(connection, path)
            if version < len(migrations.scripts()):
                readable = Path(stack.enter_context(tempfile.TemporaryDirectory())) / "older.db"
                older, connection = connection, opened.enter_context(closing(connect(readable, "rwc")))
                older.backup(connection)
                migrations.migrate(connection, version)
            migrations.check_tables(connection, path)
            info = dict(connection.execute("SELECT key, value FROM main.file_info"))
            other = Other(
                path,
                readable,
                info.get("simulated") == "yes",
                info.get("backup") == path.name,
                waters_of(connection),
            )
        yield other


def pull(
    store: Store, other: Other, progress: Progress = silent, on_change: Callable[[], object] | None = None
) -> Pulled:
    """`on_change` is called once if the pull changes anything, in a thread, while the disk holds the file as it was."""
    if other.simulated != store.simulated:
        simulated, real = (other.path, store.name) if other.simulated else (store.name, other.path)
        raise FileError(say("error.simulated-and-real", simulated=simulated, real=real))
    with explained(other.path):
        store.connection.execute("ATTACH ? AS other", [address(other.readable, "ro")])
    try:
        store.run(f"PRAGMA main.cache_size = -{_CACHE_KIB}")
        with (
            store.writing(),
            triggers_suspended(store.connection),
            _watching(store, progress, on_change) as watched,
        ):
            return _merge(store, watched)
    except (FileError, *_GARBLED) as error:
        if isinstance(error, FileError) and not isinstance(
            error.__cause__, sqlite3.IntegrityError | sqlite3.DataError
        ):
            raise
        raise FileError(say("error.history-unreadable", path=other.path)) from error
    except sqlite3.ProgrammingError as error:
        raise FileError(say("error.history-impossible", path=other.path)) from error
    finally:
        with explained(store.name):
            store.connection.execute("DETACH other")


@contextmanager
def _watching(store: Store, progress: Progress, on_change: Callable[[], object] | None) -> Iterator[Progress]:
    """Start `on_change` at the first report of progress after a change, and hold changes in memory until it ends."""
    unchanged, pool = store.connection.total_changes, ThreadPoolExecutor(1)
    running: Future[object] | None = None

    def look(wait: bool = False) -> None:
        nonlocal running
        changes = store.connection.total_changes - unchanged
        if on_change and changes and not running:
            progress(say("step.backing-up"), 0)
            running = pool.submit(copy_context().run, on_change)
        if running and (wait or running.done() or changes > _ROWS_HELD):
            running.result()
            store.run("PRAGMA main.cache_spill = 1")

    def watched(step: str, share: float) -> None:
        look()
        progress(step, share)

    if on_change:
        # A number of pages, because OFF has no effect inside a transaction.
        store.run(f"PRAGMA main.cache_spill = {2**31 - 1}")
    try:
        yield watched
        look(wait=True)
    finally:
        pool.shutdown()
        store.run("PRAGMA main.cache_spill = 1")


def _merge(store: Store, progress: Progress) -> Pulled:
    pulled = Pulled()
    kinds = "SELECT kind FROM other.edit UNION SELECT kind FROM other.claim UNION SELECT kind FROM other.link"
    if not set(store.column(kinds)) <= KINDS.keys():
        raise LookupError("unknown kind")
    if store.value(
        "SELECT 1 FROM other.claim WHERE length(row_ids) % 8 OR length(places) != length(row_ids) "
        "UNION SELECT 1 FROM other.edit WHERE length(seen) % 8 OR length(spared) % 8 "
        "UNION SELECT 1 FROM other.answered WHERE length(row_ids) % 8"
    ):
        raise ValueError("a list of ids is cut short")
    before = store.connection.total_changes
    ours, theirs = (set(store.column(f"SELECT id FROM {schema}.import_batch")) for schema in _SIDES)
    touched = {}
    for kind in KINDS.values():
        progress(say("step.comparing", plural=kind.plural_in_words), 0)
        new, differing = _compare(store, kind)
        touched[kind] = _account_for_differences(store, kind, differing)
        _add_rows(store, kind, new, progress)
        if added := _live_among(store, kind, new):
            pulled.added[kind.plural] = added
    pulled.edits = store.value(
        "SELECT count(*) FROM other.edit WHERE origin NOT IN ('first', 'outside') "
        "AND id NOT IN (SELECT id FROM main.edit)"
    )
    for table, columns in _LOGS.items():
        store.run(f"INSERT OR IGNORE INTO main.{table} ({columns}) SELECT {columns} FROM other.{table}")
    for kind, fields in touched.items():
        for row_id, unit in sorted(fields):
            edits.show_heads(store, kind, row_id, unit)
    if store.connection.total_changes != before:
        progress(say("step.uniting"), 0)
        names.refresh_canonical(store)
        uniting.unite(store, ours - theirs, theirs - ours)
        twins.regroup(store)
        claims.refresh(store)
    store.run("DELETE FROM main.file_info WHERE key = 'backup'")
    return pulled


def _unhistoried(kind: Kind) -> list[str]:
    return ["imported", "seq"] if kind in CATCH_KINDS else ["imported"] if kind.claimed else []


def _compare(store: Store, kind: Kind) -> tuple[list[int], list[int]]:
    """The ids of the other file's rows that are new, and of those that differ. The table is not yet changed."""
    # With the last column first, SQLite reads each row's layout in one go.
    compared = reversed([*_unhistoried(kind), *kind.fields])
    differs = " OR ".join(f"o.{name} IS NOT m.{name} COLLATE BINARY" for name in compared)
    query = (
        "SELECT json_group_array(o.id) FILTER (WHERE m.id IS NULL), "
        "json_group_array(o.id) FILTER (WHERE m.id NOT NULL) "
        f"FROM other.{kind.table} o LEFT JOIN main.{kind.table} m ON m.id = o.id WHERE (m.id IS NULL OR {differs})"
    )
    if kind is FISH:
        middle = store.value(
            "SELECT id FROM other.fish ORDER BY id LIMIT 1 OFFSET (SELECT count(*) / 2 FROM other.fish)"
        )
        with queried_beside(store, f"{query} AND o.id >= {middle or 0}", as_on_disk=True) as upper:
            halves = store.tuples(f"{query} AND o.id < {middle or 0}") + upper()
    else:
        halves = store.tuples(query)
    new, differing = (
        sorted(chain.from_iterable(map(json.loads, lists))) for lists in zip(*halves, strict=True)
    )
    return new, differing


def _account_for_differences(store: Store, kind: Kind, differing: list[int]) -> set[tuple[int, str]]:
    """Give an edit to every value that differs without one, and return the fields whose heads may have moved."""
    compared = [*kind.fields, *_unhistoried(kind)]
    histories = [edits.all_edits(store, kind, schema) for schema in _SIDES]
    fields = histories[0].keys() | histories[1].keys()
    ids = json.dumps(sorted({*differing, *(row_id for row_id, _ in fields)}))
    query = f"SELECT id, {', '.join(compared)} FROM {{}}.{kind.table} WHERE id IN (SELECT value FROM json_each(?))"
    sides: list[dict[int, Record]] = [
        {row["id"]: row for row in store.rows(query.format(schema), [ids])} for schema in _SIDES
    ]
    for row_id in differing:
        mine, theirs = sides[0][row_id], sides[1][row_id]
        fields |= {
            (row_id, u)
            for u in kind.units
            if edits.value_of(kind, mine, u) != edits.value_of(kind, theirs, u)
        }
        for name in _unhistoried(kind):
            if theirs[name] < mine[name]:
                store.run(f"UPDATE main.{kind.table} SET {name} = ? WHERE id = ?", [theirs[name], row_id])
    twinned = [
        set(store.column(f"SELECT row_id FROM {schema}.twin WHERE kind = ?", [kind.name]))
        for schema in _SIDES
    ]
    # Found before any is stored, so that each file's values are judged by its own history alone.
    missing: list[edits.Edit] = []
    touched = set(store.tuples("SELECT row_id, field FROM main.conflict WHERE kind = ?", [kind.name]))
    for row_id, unit in fields:
        known = [history.get((row_id, unit), []) for history in histories]
        found = [
            edits.unrecorded(
                kind,
                rows[row_id],
                unit,
                edits.edits_of(store, kind, row_id, unit, schema) if row_id in paired else own,
            )
            for schema, rows, own, paired in zip(_SIDES, sides, known, twinned, strict=True)
            if row_id in rows
        ]
        missing += filter(None, found)
        if found and (any(found) or known[0] != known[1] or row_id not in sides[0]):
            touched.add((row_id, unit))
    for edit in missing:
        edits.append(store, kind, edit)
    return touched


def _add_rows(store: Store, kind: Kind, new: list[int], progress: Progress) -> None:
    columns = ", ".join(["id", *kind.fields, *_unhistoried(kind)])
    copy = f"INSERT INTO main.{kind.table} ({columns}) SELECT {columns} FROM other.{kind.table} WHERE id"
    for done in range(0, len(new), _ROWS_AT_A_TIME):
        progress(say("step.merging", plural=kind.plural_in_words), done / len(new))
        ids = new[done : done + _ROWS_AT_A_TIME]
        span = [ids[0], ids[-1]]
        if store.value(f"SELECT 1 FROM main.{kind.table} WHERE id BETWEEN ? AND ? LIMIT 1", span):
            store.run(f"{copy} {AMONG}", [among(ids)])
        else:
            store.run(f"{copy} BETWEEN ? AND ?", span)


def _live_among(store: Store, kind: Kind, new: list[int]) -> int:
    """The other file's deleted and withdrawn rows come in too, but nobody would count them."""
    if not new:
        return 0
    gone = "deleted OR withdrawn" if kind.claimed else "deleted"
    hidden = store.column(
        f"SELECT id FROM other.{kind.table} WHERE id BETWEEN ? AND ? AND ({gone})", [new[0], new[-1]]
    )
    return len(new) - len(set(hidden).intersection(new) if hidden else ())
