"""Rows that are one fish. Links are stored and merged; the groups that they make are derived."""

from collections import defaultdict
from collections.abc import Iterable

from fieldkit.records.ids import natural_id
from fieldkit.records.kinds import CATCH_KINDS, FISH, LABORATORY_KINDS, Kind
from fieldkit.store import edits
from fieldkit.store.file import Store
from fieldkit.store.groups import Groups
from fieldkit.store.packing import AMONG, among, unpack

SAME_ROW = 0
"""In place of a step: the link joins two laptops' copies of one row of one sheet."""
_Twins = dict[int, tuple[int, int]]
"""For each row, the lowest of its copies and the lowest of all its twins."""


def link(store: Store, kind: Kind, pairs: Iterable[tuple[int, int]], step_id: int = SAME_ROW) -> None:
    store.connection.executemany(
        "INSERT OR IGNORE INTO main.link VALUES (?, ?, ?, ?)",
        ((kind.name, min(pair), max(pair), step_id) for pair in pairs if pair[0] != pair[1]),
    )


def leaders(store: Store, kind: Kind, column: str = "leader_id") -> dict[int, int]:
    """Of the rows that have twins; with `copy_of`, of those that have copies."""
    return dict(store.tuples(f"SELECT row_id, {column} FROM main.twin WHERE kind = ?", [kind.name]))


def with_twins(store: Store, kind: Kind, ids: Iterable[int]) -> list[int]:
    own = list(ids)
    others = store.column(
        "SELECT u.row_id FROM main.twin t CROSS JOIN main.twin u ON u.leader_id = t.leader_id AND u.kind = t.kind "
        f"WHERE t.row_id {AMONG} AND t.kind = ?",
        [among(own), kind.name],
    )
    return list(dict.fromkeys([*own, *others]))


def some_links_failed(store: Store) -> bool:
    """A quick sieve. Each link that is neither refused nor a repeat puts one row behind another."""
    links = f"SELECT count(*) FROM main.link WHERE kind != 'import' AND step_id = {SAME_ROW}"
    behind = "SELECT count(*) FROM main.twin WHERE row_id != copy_of AND kind NOT IN ('reading', 'ageing')"
    return bool(store.value(f"SELECT ({links}) != ({behind})"))


def regroup(store: Store) -> None:
    """Bring the groups into line with the links, and each changed group's values into line with its history."""
    for kind in (*CATCH_KINDS, *LABORATORY_KINDS):
        groups = _of_catch(store, kind) if kind in CATCH_KINDS else _of_laboratory(store, kind)
        query = "SELECT row_id, copy_of, leader_id FROM main.twin WHERE kind = ?"
        before = {row[0]: row[1:] for row in store.tuples(query, [kind.name])}
        changed = sorted(own for own in groups.keys() | before.keys() if groups.get(own) != before.get(own))
        if changed:
            store.run(f"DELETE FROM main.twin WHERE row_id {AMONG} AND kind = ?", [among(changed), kind.name])
            store.connection.executemany(
                "INSERT INTO main.twin VALUES (?, ?, ?, ?)",
                ((own, kind.name, *groups[own]) for own in changed if own in groups),
            )
            left = {before[own][1] for own in changed if own in before}
            _share_values(store, kind, with_twins(store, kind, [*changed, *left]))


def _of_catch(store: Store, kind: Kind) -> _Twins:
    links = store.tuples(
        "SELECT row_id, other_id, step_id FROM main.link LEFT JOIN main.step s ON s.id = step_id "
        f"WHERE kind = ? AND (step_id = {SAME_ROW} OR NOT s.deleted) ORDER BY step_id != {SAME_ROW}, 1, 2",
        [kind.name],
    )
    if not links:
        return {}
    lists = _lists_holding(store, kind, {own for pair in links for own in pair[:2]})
    copies, twins = Groups(), Groups()
    for first, second, step_id in links:
        ours, theirs = twins.leader(first), twins.leader(second)
        # Two laptops may pair equal rows crosswise. Two rows of one list are never one fish.
        if ours != theirs and not lists[ours] & lists[theirs]:
            lists[twins.join(ours, theirs)] = lists[ours] | lists[theirs]
            if step_id == SAME_ROW:
                copies.join(first, second)
    return {own: (copies.leader(own), leader) for leader, group in twins.members().items() for own in group}


def _lists_holding(store: Store, kind: Kind, ids: set[int]) -> dict[int, int]:
    """For each row, one bit for each import and each side of an answer that holds it."""
    found = dict.fromkeys(ids, 0)
    bits: dict[tuple[int, int], int] = defaultdict(lambda: 1 << len(bits))
    for holder, side, blob in store.tuples(
        "SELECT import_id, 0, row_ids FROM main.claim WHERE kind = ? AND NOT overrides UNION ALL "
        "SELECT step_id, side, row_ids FROM main.answered JOIN main.step s ON s.id = step_id WHERE NOT s.deleted",
        [kind.name],
    ):
        for own in ids.intersection(unpack(blob)):
            found[own] |= bits[holder, side]
    return found


def _of_laboratory(store: Store, kind: Kind) -> _Twins:
    """The readings of twin fish are twins, where they are the same reading."""
    alike = defaultdict(list)
    for row in store.rows(
        f"SELECT r.*, leader_id FROM main.twin CROSS JOIN main.{kind.table} r ON r.fish_id = row_id WHERE kind = ?",
        [FISH.name],
    ):
        key = [row[name] for name in kind.key or ()]
        if row["id"] == natural_id(kind.name, key):
            alike[row["leader_id"], *key[1:]].append(row["id"])
    return {own: (min(ids), min(ids)) for ids in alike.values() if len(ids) > 1 for own in ids}


def _share_values(store: Store, kind: Kind, ids: list[int]) -> None:
    parameters = [among(ids), kind.name]
    fields = set(
        store.tuples(
            f"SELECT DISTINCT row_id, field FROM main.edit WHERE row_id {AMONG} AND kind = ?", parameters
        )
    )
    names = [name for name in kind.fields if name not in ("fish_id", "deleted")]
    differences = [f"own.{name} IS NOT leader.{name}" for name in names]
    for row_id, *differs in store.tuples(
        f"SELECT leader_id, {', '.join(differences)} FROM main.twin t "
        f"CROSS JOIN main.{kind.table} own ON own.id = t.row_id "
        f"CROSS JOIN main.{kind.table} leader ON leader.id = leader_id "
        f"WHERE t.row_id {AMONG} AND t.kind = ? AND ({' OR '.join(differences)})",
        parameters,
    ):
        fields.update((row_id, name) for name, differing in zip(names, differs, strict=True) if differing)
    for row_id, unit in sorted(fields):
        edits.show_heads(store, kind, row_id, unit)
