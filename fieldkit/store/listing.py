"""Records as users see them: with names for parents, and public ids."""

import json
from collections.abc import Iterator, Sequence
from itertools import compress

from fieldkit.records import kinds
from fieldkit.records.fields import Record, Value
from fieldkit.records.flags import worded_flag
from fieldkit.records.kinds import CATCH_KINDS, KINDS, Kind
from fieldkit.records.protocol import Protocol
from fieldkit.records.rules import fate_of, query_on
from fieldkit.records.vocabulary import fold
from fieldkit.store import names
from fieldkit.store.connection import quoted
from fieldkit.store.file import Store
from fieldkit.store.packing import AMONG, among
from fieldkit.store.selection import Selection, catch_condition, set_condition
from fieldkit.wording import day, decimal, say

_DERIVED = ("deleted", "withdrawn", "canonical_id", "seq", "same_as", "joined_to")
_INTERNAL = ("digest", "cells", "salt", "reading", "replaces", "sketch", "headers", "mended")
_SETS_AT_A_TIME = 50


class Describer:
    """Adds the names of a row's water, station, gear and species, and the date of its set."""

    def __init__(self, store: Store) -> None:
        self._store = store
        self._known: dict[tuple[str, int], Record] = {}

    def _context(self, kind: Kind, row_id: int) -> Record:
        if (kind.name, row_id) not in self._known:
            row = self._store.find(kind, row_id)
            if row and kind.named:
                row = self._store.find(kind, row["canonical_id"]) or row
            context = self._parents(kind, row) if row else {}
            if row and kind.named:
                context[kind.name] = row["name"]
            elif row and kind is kinds.SET:
                context = {"date": row["date"], **context, "set": row["label"]}
            self._known[kind.name, row_id] = context
        return self._known[kind.name, row_id]

    def _parents(self, kind: Kind, row: Record) -> Record:
        context: Record = {}
        for column, parent in kind.parents.items():
            context |= {parent.name: None} if row[column] is None else self._context(parent, row[column])
        return context

    def __call__(self, kind: Kind, row: Record) -> Record:
        own = {name: row[name] for name in kind.fields if name not in (*_DERIVED, *_INTERNAL, *kind.parents)}
        links = {c: parent.public_id(row[c]) for c, parent in kind.parents.items() if not parent.named}
        if kind is kinds.FISH:
            own["fate"] = fate_of(row)
        if "unread" in own:
            own["flag"] = query_on(kind, row)
        return {"id": kind.public_id(row["id"]), **self._parents(kind, row), **own, **links}

    def title(self, kind: Kind, row: Record) -> str:
        """A few words by which a person knows the record."""
        shown = self(kind, row)
        parts = [
            shown.get(name)
            for name in ("name", "file", "action", "citation", "date", "station", "set", "label", "species")
        ]
        parts += [
            f"{decimal(kind.fields[name].show(row[name]))} {unit}"
            for name, unit in (("length_cm", "cm"), ("weight_g", "g"), ("count", say("kind.fish")))
            if row.get(name) is not None
        ]
        return ", ".join(day(str(part)) for part in parts if part) or str(
            shown.get("water") or shown.get("gear") or ""
        )


def live_sets(store: Store, chosen: Record, newest_first: bool = False, columns: str = "*") -> list[Record]:
    order = "date DESC" if newest_first else "date"
    query = f"SELECT {columns} FROM live_sets WHERE {set_condition(chosen)} ORDER BY {order}, water, station, label, id"
    return store.rows(query, chosen)


def stored_rows(
    store: Store, kind: Kind, selection: Selection, search: str = "", newest_first: bool = False
) -> Iterator[Record]:
    """The live rows in order, read as they are needed. Every word of `search` must be in each."""
    chosen = selection.resolved(store)
    if kind in CATCH_KINDS:
        sets = live_sets(store, chosen, newest_first)
        terms, parameters = search_terms(store, kind, search, sets)
        yield from rows_by_set(store, kind, [found["id"] for found in sets], terms, chosen | parameters)
        return
    if kind is kinds.SET:
        rows = _sets(store, [found["id"] for found in live_sets(store, chosen, newest_first, "id")])
    elif kind.of_a_fish:
        fish = f"SELECT id FROM fish WHERE id = fish_id AND {catch_condition(kinds.FISH, chosen)}"
        rows = (r for r in store.rows(f"SELECT * FROM live_{kind.plural} WHERE EXISTS ({fish})", chosen))
    else:
        rows = (row for row in _small_table(store, kind) if _is_chosen(kind, row, chosen))
    describe, wanted = Describer(store), [fold(word) for word in search.split()]
    for row in rows:
        text = (
            fold(" ".join(str(v) for name, v in describe(kind, row).items() if v and not name.endswith("id")))
            if wanted
            else ""
        )
        if all(word in text for word in wanted):
            yield row


def _sets(store: Store, ids: list[int]) -> Iterator[Record]:
    for start in range(0, len(ids), _SETS_AT_A_TIME):
        some = ids[start : start + _SETS_AT_A_TIME]
        rows = {
            row["id"]: row for row in store.rows(f"SELECT * FROM net_set WHERE id {AMONG}", [among(some)])
        }
        yield from (rows[own] for own in some)


def _small_table(store: Store, kind: Kind) -> list[Record]:
    if kind.named:
        return names.named(store, kind)
    order = "at" if kind in kinds.BATCH_KINDS else ", ".join(kind.key or ("id",))
    rows = store.rows(f"SELECT * FROM {kind.table} WHERE NOT deleted ORDER BY {order}, id")
    for column, parent in kind.parents.items():
        leaders = {row["id"]: row["canonical_id"] for row in names.live_rows(store, parent)} | {None: None}
        rows = [{**row, column: leaders[row[column]]} for row in rows if row[column] in leaders]
    return rows


def _is_chosen(kind: Kind, row: Record, chosen: Record) -> bool:
    ids = {**row, f"{kind.name}_id": row["id"]}
    return all(ids.get(name) in (None, value) for name, value in chosen.items() if name.endswith("_id"))


def search_terms(store: Store, kind: Kind, search: str, sets: list[Record]) -> tuple[str, Record]:
    """SQL, with its parameters, for the rows of a catch that hold every word, or whose set or species does."""
    species = names.live_rows(store, kinds.SPECIES)
    own = [
        name
        for name, field in kind.fields.items()
        if field.type in ("text", "name", "tag", "real", "int", "choice", "maturity", "extra")
    ]
    worded = [name for name in own if kind.fields[name].type in ("text", "name", "extra")]
    terms, parameters = [], Record()
    if search:
        store.define("fold", fold)
    for n, word in enumerate(search.split()):
        in_sets = [
            s["id"] for s in sets if fold(word) in _text(s, "date", "water", "station", "gear", "label")
        ]
        in_species = [s["id"] for s in species if fold(word) in _text(s, "name", "local_name", "code")]
        parameters |= {
            f"w{n}": word.lower(),
            f"f{n}": fold(word),
            f"s{n}": json.dumps(in_sets),
            f"p{n}": json.dumps(in_species),
        }
        terms.append(
            f"AND (set_id IN (SELECT value FROM json_each(:s{n})) OR species_id IN (SELECT value FROM json_each(:p{n}))"
            + "".join(f" OR ({name} NOT NULL AND instr(lower({name}), :w{n}))" for name in own)
            + "".join(
                f" OR ({name} NOT NULL AND instr(fold({name}), :f{n}))" for name in worded if fold(word)
            )
            + ")"
        )
    return " ".join(terms), parameters


def _columns(store: Store, kind: Kind) -> list[str]:
    """Led by those that put a set's rows in order."""
    stored = store.column("SELECT name FROM pragma_table_info(?)", [kind.table])
    return list(dict.fromkeys(["set_id", "seq", "id", *stored]))


def _by_set(
    store: Store, kind: Kind, fields: list[str], set_ids: list[int], terms: str, parameters: Record
) -> Iterator[list[tuple[Value, ...]]]:
    in_chunk = catch_condition(kind, parameters, sets="SELECT value FROM json_each(:sets)")
    query = f"SELECT {', '.join(map(quoted, fields))} FROM {kind.table} WHERE {in_chunk} {terms}"
    for start in range(0, len(set_ids), _SETS_AT_A_TIME):
        rows: dict[int, list[tuple[Value, ...]]] = {
            own: [] for own in set_ids[start : start + _SETS_AT_A_TIME]
        }
        for row in store.tuples(query, parameters | {"sets": json.dumps(list(rows))}):
            rows[row[0]].append(row)
        yield [row for of_set in rows.values() for row in sorted(of_set)]


def rows_by_set(
    store: Store, kind: Kind, set_ids: list[int], terms: str, parameters: Record
) -> Iterator[Record]:
    """The catch of these sets, in their order. `parameters` holds what was chosen, and those of `terms`."""
    fields = _columns(store, kind)
    for rows in _by_set(store, kind, fields, set_ids, terms, parameters):
        yield from (dict(zip(fields, row, strict=True)) for row in rows)


def catch_columns(store: Store, kind: Kind, selection: Selection) -> Iterator[dict[str, Sequence[Value]]]:
    """The rows of `stored_rows`, some sets at a time and column by column. Columns never used are left out."""
    chosen = selection.resolved(store)
    set_ids = [found["id"] for found in live_sets(store, chosen, columns="id")]
    stored = _columns(store, kind)
    [filled] = store.tuples(
        f"SELECT {', '.join(f'count({quoted(name)})' for name in stored)} FROM {kind.table}"
    )
    fields = list(compress(stored, filled))
    for rows in _by_set(store, kind, fields, set_ids, "", chosen) if fields else ():
        if rows:
            yield dict(zip(fields, zip(*rows, strict=True), strict=True))


def _text(row: Record, *fields: str) -> str:
    return fold(" ".join(row[name] or "" for name in fields))


def deleted_rows(store: Store, kind: Kind) -> list[Record]:
    gone = "deleted OR (withdrawn AND joined_to IS NOT NULL)" if kind is kinds.SET else "deleted"
    copy = "AND NOT (withdrawn AND id IN (SELECT row_id FROM twin))" if kind in CATCH_KINDS else ""
    return store.rows(f"SELECT * FROM {kind.table} WHERE ({gone}) {copy} ORDER BY id")


def catch_of(store: Store, set_id: int) -> list[tuple[Kind, Record]]:
    """A set's live fish, counts and classes, in the order they were entered."""
    found = [
        (kind, row | {"flag": worded_flag(row["flag"])} if row.get("flag") else row)
        for kind in CATCH_KINDS
        for row in store.rows(
            f"SELECT * FROM {kind.table} WHERE set_id = ? AND NOT (deleted OR withdrawn)", [set_id]
        )
    ]
    return sorted(found, key=lambda entry: (entry[1]["seq"], entry[1]["id"]))


def records(store: Store, kind_name: str, **chosen: int | None) -> list[Record]:
    """The live rows of a small table, such as the panels of one gear."""
    kind = KINDS[kind_name]
    return [row for row in _small_table(store, kind) if _is_chosen(kind, row, chosen)]


def protocol_of(store: Store) -> Protocol:
    return Protocol.from_record(next(iter(records(store, "protocol")), {}))
