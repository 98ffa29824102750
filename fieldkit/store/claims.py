"""Which imports claim which rows. An imported row lives while an import that stands claims it."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from typing import NamedTuple

from fieldkit.records.fields import Record
from fieldkit.records.kinds import CATCH_KINDS, SET, Kind
from fieldkit.store.file import Store
from fieldkit.store.packing import AMONG, among, unpack
from fieldkit.store.versions import Versions, first_id

CARRIED = -1
"""The place of a row that is not in the sheet, and that the version carries on from the one before."""


class Claim(NamedTuple):
    import_id: int
    set_id: int
    ids: tuple[int, ...]
    places: bytes | None


def add_claims(
    store: Store, import_id: int, kind: Kind, claims: Iterable[tuple[int, bytes, bytes | None]]
) -> None:
    """Each is a set, with the packed ids and places of its rows."""
    store.connection.executemany(
        "INSERT INTO main.claim (import_id, kind, overrides, set_id, row_ids, places) VALUES (?, ?, 0, ?, ?, ?)",
        ((import_id, kind.name, *claim) for claim in claims),
    )


def claims_of(
    store: Store, kind: Kind, imports: Collection[int] | None = None, sets: Collection[int] | None = None
) -> Iterator[Claim]:
    """Without the rows that a later import of format 1 replaced."""
    terms = {f"import_id {AMONG}": imports, f"set_id {AMONG}": sets}
    where = " AND ".join(["kind = ?", *(term for term, ids in terms.items() if ids is not None)])
    parameters = [kind.name, *(among(ids) for ids in terms.values() if ids is not None)]
    lifted = _lifted(store, kind)
    query = f"SELECT import_id, set_id, row_ids, places FROM main.claim WHERE {where} AND NOT overrides ORDER BY 1, 2"
    for import_id, set_id, blob, places in store.tuples(query, parameters):
        gone = lifted.get((import_id, set_id))
        ids = tuple(i for i in unpack(blob) if i not in gone) if gone else unpack(blob)
        yield Claim(import_id, set_id, ids, places)


def _lifted(store: Store, kind: Kind) -> dict[tuple[int, int], set[int]]:
    found: dict[tuple[int, int], set[int]] = defaultdict(set)
    for earlier, set_id, blob in store.tuples(
        "SELECT overrides, set_id, row_ids FROM main.import_batch b CROSS JOIN main.claim ON b.id = import_id "
        "WHERE b.cells IS NULL AND NOT b.deleted AND overrides AND kind = ?",
        [kind.name],
    ):
        found[earlier, set_id].update(unpack(blob))
    return found


def claimed_ids(store: Store, kind: Kind, imports: Collection[int]) -> list[int]:
    return list(dict.fromkeys(row_id for claim in claims_of(store, kind, imports) for row_id in claim.ids))


def ids_by_place(store: Store, kind: Kind, version: Record) -> dict[int, int]:
    """The rows that stand in this import's sheet."""
    found: dict[int, int] = {}
    start = first_id(version)
    for claim in claims_of(store, kind, [version["id"]]):
        places = unpack(claim.places) or [row_id - start for row_id in claim.ids]
        found.update(zip(places, claim.ids, strict=True))
    found.pop(CARRIED, None)
    return found


def sets_claimed(store: Store, imports: Collection[int]) -> dict[int, set[int]]:
    """By import, the sets that it made or put rows into."""
    found: dict[int, set[int]] = {own: set() for own in imports}
    query = f"SELECT import_id, set_id FROM main.claim WHERE import_id {AMONG} AND NOT overrides"
    for import_id, set_id in store.tuples(query, [among(imports)]):
        found[import_id].add(set_id)
    return found


def refresh(store: Store) -> None:
    """Withdraw the rows that no import claims any longer or that a twin stands for, and bring back the others."""
    versions = Versions(store)
    for kind in CATCH_KINDS:
        _withdraw(store, kind, _unclaimed(store, kind, versions), "1", [])
    refresh_sets(store, versions=versions)


def refresh_twins(store: Store, kind: Kind, twins: Collection[int]) -> None:
    """`refresh` for one fish, after some of its twins were deleted or restored."""
    _withdraw(
        store, kind, _unclaimed(store, kind, Versions(store)) & set(twins), f"id {AMONG}", [among(twins)]
    )


def _unclaimed(store: Store, kind: Kind, versions: Versions) -> set[int]:
    undone = versions.records.keys() - set(versions.standing)
    ids = {row_id for lifted in _lifted(store, kind).values() for row_id in lifted}
    query = f"SELECT row_ids FROM main.claim WHERE kind = ? AND import_id {AMONG} AND NOT overrides"
    for blob in store.column(query, [kind.name, among(undone)]):
        ids.update(unpack(blob))
    for claim in claims_of(store, kind, versions.standing) if ids else ():
        ids.difference_update(claim.ids)
    return set(store.column(f"SELECT id FROM main.{kind.table} WHERE id {AMONG} AND imported", [among(ids)]))


def _withdraw(store: Store, kind: Kind, unclaimed: set[int], where: str, parameters: list[str]) -> None:
    """Of twins one shows: the lowest that is claimed, and if any is not deleted, the lowest of those."""
    hidden, shown = set(unclaimed), set()
    for row_id, leader in store.tuples(
        f"SELECT row_id, leader_id FROM main.twin CROSS JOIN main.{kind.table} t ON t.id = row_id "
        f"WHERE kind = '{kind.name}' AND {where} ORDER BY t.deleted, row_id",
        parameters,
    ):
        if leader in shown:
            hidden.add(row_id)
        elif row_id not in unclaimed:
            shown.add(leader)
    _set_withdrawn(store, kind, hidden, where, parameters)


def _set_withdrawn(store: Store, kind: Kind, hidden: set[int], where: str, parameters: list[str]) -> None:
    withdrawn = set(store.column(f"SELECT id FROM main.{kind.table} WHERE {where} AND withdrawn", parameters))
    if changed := sorted(withdrawn ^ hidden):
        store.run(
            f"UPDATE main.{kind.table} SET withdrawn = NOT withdrawn WHERE id {AMONG}", [among(changed)]
        )


def refresh_sets(store: Store, only: Collection[int] | None = None, versions: Versions | None = None) -> None:
    """An empty set is withdrawn once it is joined to another, or was imported and no current version claims it."""
    occupied = " OR ".join(
        f"EXISTS (SELECT 1 FROM main.{kind.table} c WHERE c.set_id = s.id AND NOT (c.withdrawn OR c.deleted))"
        for kind in CATCH_KINDS
    )
    where, parameters = ("1", []) if only is None else (f"id {AMONG}", [among(only)])
    empty = store.tuples(
        f"SELECT id, imported FROM main.net_set s WHERE {where} "
        f"AND (imported OR joined_to IS NOT NULL) AND NOT ({occupied})",
        parameters,
    )
    hidden = set()
    if empty:
        joins = joined_sets(store)
        claimed = store.column(
            f"SELECT set_id FROM main.claim WHERE kind = 'set' AND set_id {AMONG} AND import_id {AMONG}",
            [among(row[0] for row in empty), among((versions or Versions(store)).current)],
        )
        wanted = {*claimed, *joins.values()}
        hidden = {own for own, imported in empty if own in joins or (imported and own not in wanted)}
    _set_withdrawn(store, SET, hidden, where, parameters)


def joined_sets(store: Store) -> dict[int, int]:
    """Each set that was joined to another, with the one at the end of the chain. In a cycle the lowest id stays."""
    onto = dict(store.tuples("SELECT id, joined_to FROM main.net_set WHERE joined_to IS NOT NULL"))
    found = {}
    for own in onto:
        chain = [own]
        while chain[-1] in onto and onto[chain[-1]] not in chain:
            chain.append(onto[chain[-1]])
        end = min(chain[chain.index(onto[chain[-1]]) :]) if chain[-1] in onto else chain[-1]
        if end != own:
            found[own] = end
    return found
