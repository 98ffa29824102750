"""Records in the order and range that a table on the screen asks for, read only as far as they are looked at."""

import json
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from fieldkit.records import kinds
from fieldkit.records.fields import Record, Value
from fieldkit.records.kinds import CATCH_KINDS, Kind
from fieldkit.records.vocabulary import sort_key
from fieldkit.store import listing, names
from fieldkit.store.file import Store
from fieldkit.store.selection import Selection, catch_condition

_OF_THE_SET = {"date": "date", "water": "water", "station": "station", "gear": "gear", "set": "label"}
_FIRST_IDS = 1000
_MANY_SETS = 2000
"""Beyond so many, reading the whole table is quicker than going through its index."""


@dataclass(frozen=True)
class Query:
    kind: Kind
    selection: Selection = field(default_factory=Selection)
    search: str = ""
    ranges: Mapping[str, tuple[float | None, float | None]] = field(default_factory=dict)
    sort: str = ""
    """A field, or the name of a parent. With none, the newest come first."""
    descending: bool = False
    deleted: bool = False


def rows(store: Store, query: Query) -> Iterator[Record]:
    kind = query.kind
    if kind in CATCH_KINDS and not query.deleted:
        return _catch(store, query)
    stored = (
        iter(listing.deleted_rows(store, kind))
        if query.deleted
        else listing.stored_rows(store, kind, query.selection, query.search, newest_first=True)
    )
    found = (
        row for row in stored if all(_within(row[name], *limits) for name, limits in query.ranges.items())
    )
    if not query.sort:
        return reversed(list(found)) if kind in kinds.BATCH_KINDS else found
    describe = listing.Describer(store)
    return iter(_sorted([(describe(kind, row).get(query.sort), row) for row in found], query.descending))


def _within(value: Value, least: float | None, most: float | None) -> bool:
    return value is not None and (least is None or value >= least) and (most is None or value <= most)


def _sorted(pairs: list[tuple[Value, Record]], descending: bool) -> list[Record]:
    """By the first of each pair, with the blanks last."""
    known = [
        (sort_key(value) if isinstance(value, str) else value, row)
        for value, row in pairs
        if value is not None
    ]
    known.sort(key=lambda pair: (isinstance(pair[0], str), pair[0]), reverse=descending)
    return [row for _, row in known] + [row for value, row in pairs if value is None]


def _catch(store: Store, query: Query) -> Iterator[Record]:
    kind, chosen = query.kind, query.selection.resolved(store)
    sets = listing.live_sets(store, chosen, True, f"id, {', '.join(_OF_THE_SET.values())}")
    terms, parameters = listing.search_terms(store, kind, query.search, sets)
    for n, (name, limits) in enumerate(query.ranges.items()):
        for sign, end, limit in zip((">=", "<="), ("least", "most"), limits, strict=True):
            terms += f" AND {kind.fields[name].name} {sign} :{end}{n}" * (limit is not None)
            parameters[f"{end}{n}"] = limit
    if query.sort in _OF_THE_SET:
        sets = _sorted([(found[_OF_THE_SET[query.sort]], found) for found in sets], query.descending)
    set_ids, parameters = [found["id"] for found in sets], parameters | chosen
    if query.sort in kind.fields:
        yield from _by_own_field(store, query, set_ids, terms, parameters)
    elif query.sort == "species" and "species_id" not in chosen:
        for species in _sorted(
            [(one["name"], one) for one in names.named(store, kinds.SPECIES)], query.descending
        ):
            yield from listing.rows_by_set(
                store, kind, set_ids, terms, parameters | {"species_id": species["id"]}
            )
    else:
        yield from listing.rows_by_set(store, kind, set_ids, terms, parameters)


def _by_own_field(
    store: Store, query: Query, set_ids: list[int], terms: str, parameters: Record
) -> Iterator[Record]:
    kind, parameters = query.kind, parameters | {"sets": json.dumps(set_ids)}
    live = catch_condition(kind, parameters, sets="SELECT value FROM json_each(:sets)")
    table = kind.table + " NOT INDEXED" * (len(set_ids) > _MANY_SETS)
    by = kind.fields[query.sort].name
    if kind.fields[by].type in ("text", "name"):
        store.define("sort_key", sort_key)
        by = f"iif({by} NOT NULL, sort_key({by}), NULL)"
    order = f"{by} {'DESC' if query.descending else ''} NULLS LAST, id"
    for part in (f"LIMIT {_FIRST_IDS}", f"LIMIT -1 OFFSET {_FIRST_IDS}"):
        row_ids = store.column(
            f"SELECT id FROM {table} WHERE 1 {terms} AND {live} ORDER BY {order} {part}", parameters
        )
        yield from (store.get(kind, row_id) for row_id in row_ids)
        if len(row_ids) < _FIRST_IDS:
            return
