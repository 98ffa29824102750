"""Waters, stations, species and gears: which rows are one thing, and finding them by name.

Rows are one when `same_as` joins them or their names have come to be equal. This is derived from the
stored values alone, so every file that holds the same rows arrives at the same answer.
"""

from fieldkit.errors import InputError, listed
from fieldkit.records.fields import Record
from fieldkit.records.ids import normal_name
from fieldkit.records.kinds import GEAR, SPECIES, STATION, WATER, Kind, parse_id
from fieldkit.records.vocabulary import fold
from fieldkit.store.file import Store
from fieldkit.wording import say


def refresh_canonical(store: Store) -> None:
    waters = _refresh(store, WATER, {})
    for kind in (STATION, SPECIES, GEAR):
        _refresh(store, kind, waters)


def _refresh(store: Store, kind: Kind, waters: dict[int, int]) -> dict[int, int]:
    rows = {row["id"]: row for row in store.rows(f"SELECT * FROM main.{kind.table} ORDER BY id")}
    live = {row_id: row for row_id, row in rows.items() if not row["deleted"]}
    groups = {row_id: {row_id} for row_id in rows}
    by_name: dict[tuple[int | None, str], int] = {}
    for row_id, row in live.items():
        namesake = by_name.setdefault((waters.get(row.get("water_id", 0)), normal_name(row["name"])), row_id)
        for other in (namesake, row["same_as"]):
            if other in live and groups[other] is not groups[row_id]:
                union = groups[other] | groups[row_id]
                groups.update(dict.fromkeys(union, union))
    # A row that points at no other leads its group; among equals, and in a cycle, the lowest id does.
    leaders = {i: min(group, key=lambda j: (rows[j]["same_as"] in live, j)) for i, group in groups.items()}
    for row_id, leader in leaders.items():
        if rows[row_id]["canonical_id"] != leader:
            store.run(f"UPDATE main.{kind.table} SET canonical_id = ? WHERE id = ?", [leader, row_id])
    return leaders


def canonical_ids(store: Store, kind: Kind) -> dict[int, int]:
    return dict(store.tuples(f"SELECT id, canonical_id FROM {kind.table}"))


def members(store: Store, kind: Kind, row_id: int) -> list[Record]:
    """Every row that is the same thing as this one, the leading row first."""
    return store.rows(
        f"SELECT * FROM {kind.table} WHERE canonical_id = (SELECT canonical_id FROM {kind.table} WHERE id = ?) "
        "ORDER BY id != canonical_id, id",
        [row_id],
    )


def live_rows(store: Store, kind: Kind, water_id: int | None = None) -> list[Record]:
    """Every live spelling, with a station's water resolved."""
    rows = store.rows(f"SELECT * FROM {kind.table} WHERE NOT deleted ORDER BY id != canonical_id, id")
    if kind is not STATION:
        return rows
    waters = {row["id"]: row["canonical_id"] for row in live_rows(store, WATER)}
    rows = [{**row, "water_id": waters[row["water_id"]]} for row in rows if row["water_id"] in waters]
    return [row for row in rows if water_id is None or row["water_id"] == waters.get(water_id)]


def named(store: Store, kind: Kind, water_id: int | None = None) -> list[Record]:
    """One record for each thing, by name, its blanks filled from the rows that were joined to it."""
    things: dict[int, Record] = {}
    for row in live_rows(store, kind, water_id):
        thing = things.setdefault(row["canonical_id"], row)
        thing.update(
            {name: value for name, value in row.items() if thing[name] is None and name != "same_as"}
        )
    return sorted(things.values(), key=lambda thing: (fold(thing["name"]), thing["id"]))


def by_name(store: Store, kind: Kind, water_id: int | None = None) -> dict[str, list[Record]]:
    """For each normal name, the rows called so, or failing that those with it as their code or local name."""
    rows = live_rows(store, kind, water_id)
    known: dict[str, list[Record]] = {}
    for field in ("local_name", "code", "name"):
        called: dict[str, list[Record]] = {}
        for row in rows:
            called.setdefault(normal_name(row.get(field) or ""), []).append(row)
        known |= called
    return known


def matching(store: Store, kind: Kind, name: str, water_id: int | None = None) -> list[Record]:
    return by_name(store, kind, water_id).get(normal_name(name), [])


def resolve(store: Store, kind: Kind, name: str, water_id: int | None = None) -> int:
    """The id of the one thing that a user means by a name, a code or an id."""
    if name.startswith(f"{kind.name}-") and len(name) == len(kind.public_id(0)):
        return int(store.get(kind, parse_id(name)[1])["canonical_id"])
    found = {row["canonical_id"] for row in matching(store, kind, name, water_id)}
    if len(found) > 1:
        key = "error.station-is-shared" if kind is STATION else "error.name-is-shared"
        raise InputError(say(key, kind=kind.in_words, name=name))
    if not found:
        known = listed(thing["name"] for thing in named(store, kind, water_id)) or say("join.none")
        raise InputError(
            say("error.unknown-name", file=store.name, kind=kind.in_words, name=name, known=known)
        )
    return int(found.pop())


def species_names(store: Store) -> dict[int, str]:
    """By the id that fish carry, which may be that of another spelling."""
    return dict(store.tuples("SELECT own_id, name FROM live_species"))
